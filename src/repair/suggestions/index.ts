import type { Migration } from '../../history/migration';
import type { Replacements } from '../../source/replacements';
import { timestamptz, uuidv7 } from './columns';
import type { Edit } from './edit';
import type { EditedFile } from './edited-file';
import { addIndex, analyze, changeMethod, makePartial, removeIndex } from './indexes';
import { concurrently, dropBeforeRetry, notValid, usingIndex } from './locks';
import { Place } from './place';

import { liftTimeout, lockTimeout } from './timeouts';
import { leaveTransaction } from './transactions';

export interface Suggestion {
  desc: string;
  /** One replacement in the linted file, which spans all that changes. */
  fix: { range: [number, number]; text: string };
}

/** A longer file is a dump. Nobody edits one by suggestions, and each would have to search it. */
const MAX_FILE_LENGTH = 1_000_000;

const KEPT = { true: 'true', false: 'false', notNull: 'not null' };

function plan(place: Place, edit: Edit): [string, Replacements] {
  switch (edit.kind) {
    case 'concurrently':
      return ['Run it CONCURRENTLY, outside a transaction.', concurrently(place, edit)];
    case 'leaveTransaction':
      return ['Run this migration outside a transaction.', leaveTransaction(place, edit.step)];
    case 'dropBeforeRetry':
      return ['Drop the index first.', dropBeforeRetry(place, edit)];
    case 'notValid':
      return ['Add it NOT VALID, to be validated later.', notValid(place, edit)];
    case 'usingIndex':
      return ['Build the index concurrently, then adopt it.', usingIndex(place, edit)];
    case 'lockTimeout':
      return ['Set a lock_timeout first.', lockTimeout(place, edit)];
    case 'liftTimeout':
      return ['Lift the lock_timeout for the build.', liftTimeout(place, edit.build)];
    case 'analyze':
      return ['Analyse the table afterwards.', analyze(place, edit)];
    case 'addIndex':
      return ['Index the foreign key.', addIndex(place, edit)];
    case 'removeIndex':
      return ['Leave this index out.', removeIndex(place, edit)];
    case 'makePartial':
      return [`Index only the rows where it is ${KEPT[edit.keep]}.`, makePartial(place, edit)];
    case 'changeMethod':
      return [`Make it a ${edit.method} index.`, changeMethod(place, edit)];
    case 'uuidv7':
      return ['Default to uuidv7().', uuidv7(place, edit)];
    case 'timestamptz':
      return ['Declare it timestamptz.', timestamptz(place, edit)];
  }
}

/** Undefined wherever the edit isn't known to be right. */
export function suggestionFor(
  edit: Edit,
  migration: Migration,
  analysis: EditedFile,
): Suggestion | undefined {
  if (analysis.text.length > MAX_FILE_LENGTH) return undefined;
  const [desc, replacements = []] = plan(new Place(analysis, migration), edit);
  const [first] = replacements.sort((a, b) => a.start - b.start || a.end - b.end);
  if (!first) return undefined;
  let text = '';
  let at = first.start;
  for (const replacement of replacements) {
    text += analysis.text.slice(at, replacement.start) + replacement.text;
    at = replacement.end;
  }
  return { desc, fix: { range: [first.start, at], text } };
}
