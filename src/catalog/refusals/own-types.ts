/** The history's types: what kind each is, what holds one, and what keeps one from being dropped. */
import { UNKNOWN } from '../../source/sql-text';
import type { DemandOf } from '../../sql/demands/model';
import type { Name } from '../../sql/operations';
import { isBuiltInType } from '../built-ins/other-types';
import type { ColumnType, Id, Table } from '../model';
import { domainsOf } from '../type-facts';
import { named, type Hearing } from './hearing';
import { keyOf } from './ledger';
import { requireType } from './lookups';
import { didYouMean, nearest } from './nearest';
import { doubtStored } from './objects/cascade';
import { isIdentical, knownType } from './typing/types';

/** Whether a value of the type has one of the other inside it, or is one. */
export function contains(
  { catalog, knows }: Hearing,
  outer: ColumnType | undefined,
  id: Id,
): boolean {
  const reached = new Set(outer?.id === undefined ? [] : [outer.id]);
  for (const each of reached) {
    const [type, row] = [catalog.type(each), catalog.table(each)];
    const inner = type
      ? 'base' in type && knows.type(type)
        ? [type.base]
        : []
      : (row?.columns.map(({ name }) => knows.column(row, name)?.type) ?? []);
    for (const part of inner) if (part?.id !== undefined) reached.add(part.id);
  }
  return reached.has(id);
}

/** A stored column that holds the type or row type. With `onlyInside`, not one that is simply of it. */
export function holderOf(hearing: Hearing, id: Id, onlyInside = false): string | undefined {
  const { catalog, knows, ledger } = hearing;
  if (!catalog.type(id) && !ledger.rowTypes.get(id)) return undefined;
  const isPlain = (type: ColumnType | undefined) =>
    domainsOf(catalog, type).some((each) => each.id === id);
  for (const table of catalog.tables().filter(({ kind }) => kind === 'table')) {
    const column = table.columns.find(
      ({ type }) => contains(hearing, type, id) && !(onlyInside && isPlain(type)),
    );
    if (column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
  }
  return undefined;
}

/** The column or type that is of this type, or an array of it. `doomed` are dropped with it. */
export function directUserOf(
  { catalog, knows }: Hearing,
  id: Id,
  doomed?: ReadonlySet<Id>,
): string | undefined {
  for (const table of catalog.tables().filter((each) => !doomed?.has(each.id))) {
    const column = table.columns.find(({ type }) => type?.id === id);
    if (column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
    if (table.ofType === id && knows.table(table)) return named(table);
  }
  const type = catalog
    .types()
    .find(
      (each) =>
        'base' in each &&
        each.kind !== 'multirange' &&
        each.base.id === id &&
        !doomed?.has(each.id),
    );
  return type && knows.type(type) ? `the ${type.kind} \`${type.name}\`` : undefined;
}

/** The type, or the relation whose row type has that name, if it is sure to be meant. */
function findOwn({ session, knows }: Hearing, name: Name) {
  if (name.schema === undefined && isBuiltInType(name.name)) return undefined;
  const type = session.findType(name);
  if (type) return knows.type(type) ? type : undefined;
  const table = session.findTable(name);
  return table && table.kind !== 'sequence' && knows.table(table) ? table : undefined;
}

export function vetType(hearing: Hearing, { name, expects }: DemandOf<'type'>): void {
  const found = findOwn(hearing, name);
  requireType(hearing, name);
  if (!found) return;
  const kind = found.kind === 'compositeType' ? 'composite' : found.kind;
  hearing.needs.add(found.id);
  if (expects === 'defined' ? kind === 'shell' : expects && expects !== kind) {
    const problem =
      kind === 'shell'
        ? 'is only a shell'
        : expects === 'shell'
          ? 'already exists'
          : `is no ${expects ?? ''}${expects === 'composite' || expects === 'base' ? ' type' : ''}`;
    hearing.refuse(`the type \`${found.name}\` ${problem}`, undefined, {
      duplicate: expects === 'shell',
    });
  }
}

export function vetTypeDrop(
  hearing: Hearing,
  { names, cascade }: { names: Name[]; cascade: boolean },
): void {
  const { catalog, ledger, session, knows } = hearing;
  const types = names.flatMap((name) => findOwn(hearing, name) ?? []);
  const doomed = new Set(types.map(({ id }) => id));
  for (const type of types) {
    const what = `the type \`${type.name}\``;
    if ('columns' in type && type.kind !== 'compositeType')
      hearing.refuse(`${what} is that of the rows of ${named(type)}`, 'Drop that.');
    if (type.kind === 'multirange' && !doomed.has(type.base.id ?? 0))
      hearing.refuse(`${what} belongs to its range`, 'Drop that.', { refusedFrom: 14 });
    if (!cascade)
      hearing.dropped.set(type.id, { what, user: directUserOf(hearing, type.id, doomed) });
  }
  for (const name of names) {
    const [found, anywhere] = [false, true].map(
      (certain) => session.findType(name, certain) ?? session.findComposite(name, certain),
    );
    if (found) ledger.removals.set(keyOf('type', undefined, name.name), { site: session.site() });
    // The catalog drops a type only if it lies along the search path.
    else if (anywhere) knows.doubtName(name.name);
    if (!cascade) continue;
    if (!found && !(knows.name(name.name) && knows.seesAll() && !catalog.facts.hasOlderSchema))
      knows.doubtSurvival('everything');
    if (!found) continue;
    // The types over it go too, and a view may have it in a place that isn't followed.
    const gone = catalog
      .types()
      .filter(({ id }) =>
        contains(hearing, { id, name: '', modifiers: [], array: false }, found.id),
      );
    knows.doubtSurvival('views', 'attachments');
    doubtStored(
      hearing,
      (part) =>
        part.kind === 'cast' && [found, ...gone].some((each) => each.name === part.type.name),
    );
    // An expression may have the type under an older name.
    if (!doomed.has(found.id) || knows.wasRenamed(found.id)) knows.doubtSurvival('keys');
  }
}

export function vetLabels(
  hearing: Hearing,
  { type: name, present, absent }: DemandOf<'enumLabels'>,
): void {
  const type = hearing.session.findType(name, true);
  if (type?.kind !== 'enum' || !hearing.knows.type(type)) return;
  const { values } = type;
  if (values.some((value) => value.includes(UNKNOWN))) return;
  if (present !== undefined && !values.includes(present)) {
    const remedy = didYouMean('', nearest(present, values));
    hearing.refuse(`the enum \`${type.name}\` has no label \`${present}\``, remedy);
  } else if (absent !== undefined && values.includes(absent)) {
    hearing.refuse(`the enum \`${type.name}\` already has the label \`${absent}\``, undefined, {
      duplicate: true,
    });
  }
}

/** ALTER TABLE … OF needs the type's very columns, in its order. */
export function vetRowType(hearing: Hearing, table: Table, name: Name): void {
  const { knows } = hearing;
  vetType(hearing, { kind: 'type', name, expects: 'composite' });
  const type = hearing.session.findComposite(name);
  if (!type || !knows.allColumns(type) || !knows.allColumns(table)) return;
  if (table.inherits?.length)
    hearing.refuse("a table that inherits can't take its columns from a type");
  const differs = type.columns.some((wanted, at) => {
    const [own, other] = [table.columns[at], wanted].map((column) =>
      knownType(hearing, column?.type),
    );
    return table.columns[at]?.name !== wanted.name || (own && other && !isIdentical(own, other));
  });
  if (differs || table.columns.length !== type.columns.length)
    hearing.refuse(
      `${named(table)} must have exactly the columns of the type ${named(type)}, in their order`,
    );
}

/** From version 14 a range comes with a multirange, which needs a name too. */
export function vetMultirangeName(hearing: Hearing, name: Name): void {
  const taken = findOwn(hearing, name);
  if (taken && taken.kind !== 'shell' && taken.schema === hearing.session.schemaFor(name))
    hearing.refuse(
      `the name \`${name.name}\`, which its multirange needs, is taken`,
      'Set MULTIRANGE_TYPE_NAME.',
      { refusedFrom: 14 },
    );
}
