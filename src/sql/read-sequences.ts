/** Reads CREATE and ALTER SEQUENCE. */
import type { AlterSeqStmt, CreateSeqStmt } from 'libpg-query';
import { partsOf } from './object-names';
import type { Operation, SequenceChange } from './operations';
import { validatePlace } from './read-create-table';
import { findOption, optionNames, readRelation, toName } from './read-nodes';
import { readSequenceOptions, validateNewSequence } from './sequence-options';
import type { StatementText } from './statement-text';

function readSequenceChange(
  source: StatementText,
  { sequence, options: list }: AlterSeqStmt,
): SequenceChange {
  const table = readRelation(sequence);
  const parts = partsOf(findOption(list, 'owned_by'));
  const column = parts.at(-1) ?? '';
  source.rejectRepeat(
    optionNames(list),
    (twice) => `${twice.replace('_', ' ').toUpperCase()} is given twice`,
  );
  if (parts.length === 1 && column !== 'none')
    source.reject('OWNED BY takes `table.column`, or NONE');
  // It now goes when its column does, or no longer does.
  if (parts.length > 0) source.mayChange('sequences', [table.name]);
  const owner = parts.length > 1 ? { table: toName(parts.slice(0, -1)), column } : undefined;
  return { table, options: readSequenceOptions(list), owner };
}

export function readCreateSequence(source: StatementText, create: CreateSeqStmt): Operation[] {
  validatePlace(source, create.sequence);
  const change = readSequenceChange(source, create);
  validateNewSequence(source, change.options);
  const temporary = create.sequence?.relpersistence === 't';
  return [
    {
      kind: 'createSequence',
      relation: 'sequence',
      ifNotExists: create.if_not_exists ?? false,
      temporary,
      ...change,
    },
  ];
}

export function readAlterSequence(source: StatementText, alter: AlterSeqStmt): Operation[] {
  return [
    {
      kind: 'alterSequence',
      ifExists: alter.missing_ok ?? false,
      ...readSequenceChange(source, alter),
    },
  ];
}
