/** The types of sequences, which limit a column's values whatever the column's own type. */
import { limitsOf } from '../sql/demands/read-sequences';
import { bareConstant } from '../sql/expression';
import { splitQualifiedName } from '../sql/lexer';
import type { Operation } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Column, Table } from './model';
import { defaultSequenceName } from './names';
import { keyOf } from './refusals/ledger';
import type { Session } from './session';

/** Call it once the operation has been applied. */
export function noteSequences(session: Session, operation: Operation): void {
  const { sequences, removals } = session.catalog.ledger;
  if (operation.kind === 'renameRelation') {
    const old = sequences.get(operation.name.name);
    sequences.set(operation.name.name, undefined);
    if (old) sequences.set(operation.to, old);
    removals.set(keyOf('sequence', operation.to), undefined);
  }
  if (operation.kind !== 'createTable' && operation.kind !== 'alterTable') return;
  const table = session.findTable(operation.table);
  for (const { name, generation, site, type } of table?.columns ?? []) {
    if (!table || !type || generation !== 'serial' || site?.step !== session.step) continue;
    const limits = limitsOf({ type: type.name });
    sequences.set(defaultSequenceName(table, name), {
      type: type.name,
      column: site,
      limits: typeof limits === 'string' ? undefined : limits,
    });
  }
}

/** The sequence that fills a column, where the history tells its type. */
export function sequenceOf({ ledger }: Catalog, table: Table, column: Column) {
  const { default: value, generation, site } = column;
  const written = value?.kind === 'call' && value.name === 'nextval' && bareConstant(value.args[0]);
  const wanted = typeof written === 'string' ? splitQualifiedName(written).at(-1) : undefined;
  const found = ledger.sequences
    .entries()
    .find(([name, each]) => (generation === 'serial' ? each.column === site : name === wanted));
  const unread = Math.max(ledger.fog.get('sequences') ?? 0, ledger.fog.get('everything') ?? 0);
  if (!found || unread > (column.typeSite?.order ?? 0)) return undefined;
  return { schema: table.schema, name: found[0], type: found[1].type };
}
