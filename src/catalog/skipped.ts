/** Notices where IF NOT EXISTS finds its name taken by something other than what it defines. */
import { describeExpression, withoutCasts } from '../sql/expression';
import type {
  ColumnDefinition,
  Expression,
  IndexDefinition,
  Operation,
  OperationOf,
} from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import { keyColumn, keyNames } from './index-facts';
import type { Column, Site, Table } from './model';
import { relationCalled } from './new-relations';
import { named } from './records';
import type { Session } from './session';
import { resolveType, typeText } from './type-facts';

function skip(session: Session, what: string, differs: string, made?: Site, site = session.site()) {
  session.record({ kind: 'skipped', site, what, differs, made });
}

/** A definition that is run again after its column has been altered is only out of date. */
function typeDifference(session: Session, old: Column | undefined, { type }: ColumnDefinition) {
  if (!old?.type || !type || old.typeSite) return undefined;
  const wanted = resolveType(session, type);
  const isSame =
    old.type.array === wanted.array &&
    (old.type.id ?? old.type.name) === (wanted.id ?? wanted.name);
  const [has, wants] = [old.type, wanted].map((each) => typeText(session.catalog, each));
  return isSame || has === wants ? undefined : `${has ?? ''}, not ${wants ?? ''}`;
}

function noteTable(session: Session, { table: name, elements }: OperationOf<'createTable'>): void {
  const { catalog, knows } = session;
  const old = relationCalled(session, session.schemaFor(name), name.name);
  if (!old || catalog.facts.pathSetIn) return;
  const { table, what, site } = old;
  if (old.index || table.kind !== 'table') return skip(session, what, "isn't a table", site);
  for (const column of elements.filter((each) => 'name' in each)) {
    const wasRemoved = table.formerColumns?.some((former) => former.name === column.name);
    const type = typeDifference(session, knows.column(table, column.name), column);
    if (type) return skip(session, what, `has \`${column.name}\` as ${type}`, site);
    if (!wasRemoved && knows.lacksColumn(table, column.name)) {
      return skip(session, what, `has no column \`${column.name}\``, site);
    }
  }
}

/** A dump writes out casts that the author left out. */
function bare(expression: Expression): Expression {
  const inner = withoutCasts(expression);
  return 'args' in inner ? ({ ...inner, args: inner.args.map(bare) } as Expression) : inner;
}

function indexDifference(table: Table, old: IndexDefinition, wanted: IndexDefinition) {
  const keysOf = ({ keys }: IndexDefinition) =>
    keys.map((key) => keyColumn({ expression: bare(key.expression) })).join();
  const [has, wants] = [old, wanted].map(
    ({ predicate }) => predicate && describeExpression(bare(predicate)),
  );
  if (keysOf(old) !== keysOf(wanted)) return `is on ${named(table, ...keyNames(old))}`;
  if (wanted.unique && !old.unique) return "isn't unique";
  if (old.unique && !wanted.unique) return 'is unique';
  if (old.method !== wanted.method) return `is a ${old.method} index`;
  if (old.include.join() !== wanted.include.join()) return 'includes other columns';
  return has === wants ? undefined : has ? 'has another WHERE' : "isn't partial";
}

function noteIndex(session: Session, { table: name, index }: OperationOf<'createIndex'>): void {
  const table = session.findTable(name, true);
  const old = table && relationCalled(session, table.schema, index.name ?? '');
  if (!table || !old) return;
  const isElsewhere = old.table.id !== table.id;
  const differs = !old.index
    ? "isn't an index"
    : isElsewhere
      ? 'is on another table'
      : indexDifference(table, old.index, index);
  if (differs) skip(session, old.what, differs, old.site);
}

function noteColumns(
  session: Session,
  { table: name, alterations }: OperationOf<'alterTable'>,
): void {
  const dropped = alterations.flatMap((each) => (each.kind === 'dropColumn' ? each.column : []));
  for (const alteration of alterations) {
    if (alteration.kind !== 'addColumn' || !alteration.ifNotExists) continue;
    const { column, origin } = alteration;
    const table = session.findTable(name, true);
    const old =
      table && !dropped.includes(column.name)
        ? session.knows.column(table, column.name)
        : undefined;
    const type = typeDifference(session, old, column);
    if (!table || !type) continue;
    skip(
      session,
      `the column ${named(table, column.name)}`,
      `is ${type}`,
      old?.site,
      session.site(origin),
    );
  }
}

function noteEnum(session: Session, { type, values }: OperationOf<'createEnum'>): void {
  const old = session.catalog.typeNamed(session.schemaFor(type), type.name);
  if (old?.kind !== 'enum' || !session.knows.type(old) || [...values, ...old.values].some(isHidden))
    return;
  const labels = values.filter((label) => !old.values.includes(label));
  if (labels.length > 0)
    session.record({ kind: 'skippedEnum', site: session.site(), type: old.id, labels });
}

/** Records a creation that finds something different under its name. Call it before the operation is applied. */
export function noteSkipped(session: Session, operation: Operation): void {
  // `unordered` hides `duplicates`, as a statement keeps only its strictest guard.
  const mayBeCaught =
    session.running.guard === 'duplicates' || session.running.guard === 'unordered';
  if (mayBeCaught && operation.kind === 'createEnum') noteEnum(session, operation);
  if (session.running.guard !== undefined) return;
  if (operation.kind === 'alterTable') noteColumns(session, operation);
  if (operation.kind === 'createIndex' && operation.ifNotExists) noteIndex(session, operation);
  if (
    operation.kind === 'createTable' &&
    operation.ifNotExists &&
    operation.persistence !== 'temporary'
  ) {
    noteTable(session, operation);
  }
}
