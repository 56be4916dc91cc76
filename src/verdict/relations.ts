/** The commands that take a relation as a whole: RENAME, SET SCHEMA, TRUNCATE, REFRESH and CLUSTER. */
import { keyColumn } from '../catalog/index-facts';
import { keysReferencing } from '../catalog/knowledge';
import type { Table } from '../catalog/model';
import { named } from '../catalog/records';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import { columnsIn } from '../sql/expression';
import type { OperationOf } from '../sql/operations';
import { requireOwnColumn, requireUntyped } from './columns';
import { checkPendingEvents, describeKey } from './dependants';
import { refuseIf } from './family';
import { checkSoleSource } from './inheritance';
import type { Judge } from './judge';
import { checkConstraintName, findConstraint, requireOwnCheck } from './keys';
import { checkRelation, findColumn, findRelation, findTable, requireSchema } from './lookups';
import { checkIndexName, checkNewName, refuseDuplicate } from './names';

export function checkRefresh(
  judge: Judge,
  { view: name, concurrent }: OperationOf<'refresh'>,
): void {
  const view = checkRelation(judge, name, { expects: ['materializedView'] })?.table;
  const hasKey = view?.indexes.some(
    ({ unique, predicate, keys }) =>
      unique && (!predicate || columnsIn(predicate).length === 0) && keys.every(keyColumn),
  );
  if (!concurrent || !view || hasKey || !judge.knows.allKeys(view)) return;
  judge.refuse(
    `${named(view)} has no unique index on plain columns, which a concurrent refresh needs`,
  );
}

/** `name` is missing for a bare CLUSTER. */
export function checkClustering(judge: Judge, table: Table, name: string | undefined): void {
  const { knows } = judge;
  if (name === undefined) {
    const isMarked = table.indexes.some(({ id }) => id === table.clusteredOn);
    if (!isMarked && knows.allKeys(table))
      judge.refuse(`${named(table)} has no index that it was clustered on`, 'Name one with USING.');
    return;
  }
  const { table: owner, index } =
    findRelation(judge, { schema: table.schema, name }, { noun: 'index' }) ?? {};
  if (!owner || !index || !knows.key(owner, index)) return;
  const flaw =
    owner.id !== table.id
      ? 'is on another table'
      : index.predicate
        ? 'is partial'
        : index.invalid
          ? 'is invalid'
          : /^(hash|gin|brin|spgist)$/.test(index.method) && 'keeps no order';
  if (flaw)
    judge.refuse(`the index \`${name}\` ${flaw}, so ${named(table)} can't be clustered on it`);
}

export function checkRenameRelation(
  judge: Judge,
  { relation, name, to, ifExists }: OperationOf<'renameRelation'>,
) {
  // ALTER TABLE and ALTER INDEX rename a relation of any kind.
  const expects = relation === 'table' ? undefined : [relation];
  const found =
    relation === 'index'
      ? findRelation(judge, name, { optional: ifExists, noun: relation })
      : checkRelation(judge, name, { expects, ifExists });
  if (!found) return;
  const { table, index } = found;
  const types = relation === 'table' && !index && table.kind !== 'sequence';
  if (index ? judge.knows.key(table, index) : judge.knows.table(table)) {
    checkNewName(judge, { schema: table.schema, name: to }, { relations: true, types }, true);
  }
  if (index?.constraint) checkConstraintName(judge, table, to);
}

export function checkRenameInTable(
  judge: Judge,
  operation: OperationOf<'renameColumn' | 'renameConstraint'>,
) {
  const { kind, name, to, ifExists, only, attribute } = operation;
  const table = findTable(judge, operation.table, ifExists || attribute !== undefined);
  if (!table || table.kind === 'sequence') return;
  const isShared =
    kind === 'renameColumn' || table.checks.some((each) => each.name === name && !each.noInherit);
  if (attribute && !attribute.cascade)
    refuseIf(judge, table, 'rowType', 'a change without CASCADE');
  if (!attribute && only && isShared) refuseIf(judge, table, 'parent', 'RENAME with ONLY');
  if (kind === 'renameConstraint') {
    const found = findConstraint(judge, table, name);
    if (found && 'expression' in found) requireOwnCheck(judge, table, name, 'Rename');
    checkConstraintName(judge, table, to);
    if (found && 'method' in found) checkIndexName(judge, table, to);
    return;
  }
  requireUntyped(judge, table);
  findColumn(judge, table, name);
  requireOwnColumn(judge, table, name, 'Rename');
  checkSoleSource(judge, table, name);
  const old = judge.knows.column(table, to);
  if (old) refuseDuplicate(judge, `the column ${named(table, to)}`, to, old.site);
  if (SYSTEM_COLUMNS.has(to) && /able$/.test(table.kind))
    judge.refuse(`\`${to}\` is the name of a system column`);
}

export function checkMove(
  judge: Judge,
  { relation, name, schema, ifExists }: OperationOf<'moveRelation'>,
) {
  if (relation !== 'table') checkRelation(judge, name, { expects: [relation], ifExists });
  const table = findTable(judge, name, ifExists);
  if (table ?? !ifExists) requireSchema(judge, schema);

  if (!table || table.schema === schema || !judge.knows.table(table)) return;
  for (const each of [table, ...table.indexes.filter((index) => judge.knows.key(table, index))]) {
    const other =
      judge.catalog.owner(schema, each.name) ?? judge.catalog.typeNamed(schema, each.name);
    if (other?.schemaIsKnown)
      checkNewName(
        judge,
        { schema, name: each.name },
        { relations: true, types: each === table && table.kind !== 'sequence' },
        true,
      );
  }
}

export function checkTruncate(
  judge: Judge,
  { tables: names, only, cascade }: OperationOf<'truncate'>,
): void {
  for (const table of only.flatMap((name) => findTable(judge, name, true) ?? []))
    refuseIf(judge, table, 'partitioned', 'TRUNCATE ONLY');
  const tables = names.flatMap((name) => findTable(judge, name) ?? []);
  const emptied = new Set(
    tables.flatMap((table) => judge.catalog.family(table)).map(({ id }) => id),
  );
  for (const table of tables.filter((each) => judge.knows.table(each))) {
    const user = keysReferencing(judge, table).find(({ from }) => !emptied.has(from.id));
    if (!/^(table|foreignTable)$/.test(table.kind)) judge.refuse(`${named(table)} isn't a table`);
    if (user && !cascade) {
      judge.refuse(
        `${describeKey(user)} refers to ${named(table)}`,
        'Truncate both in one statement, or use DELETE.',
      );
    }
    checkPendingEvents(judge, table);
  }
}

/** For COMMENT ON CONSTRAINT. A constraint trigger is a constraint too. */
export function checkUseConstraint(
  judge: Judge,
  { table: owner, name }: OperationOf<'useConstraint'>,
): void {
  const table = findTable(judge, owner);
  if (table?.kind === 'table' && !judge.catalog.object('trigger', name, table.id))
    findConstraint(judge, table, name);
}
