/** Which column changes make PostgreSQL write the whole table anew. */
import { bareColumn, bareConstant, functionsIn } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { isVolatileBuiltIn } from '../sql/volatility';
import type { Catalog } from './catalog';
import type { RewriteCause } from './changes';
import type { Column, ColumnType } from './model';
import type { Session } from './session';
import { baseType, domainsOf, isBuiltIn, resolveType, typeText } from './type-facts';

/** Casts that pg_cast marks as binary-coercible, and citext's. */
const SAME_BYTES = new Set(
  `text>varchar varchar>text text>bpchar varchar>bpchar xml>text xml>varchar xml>bpchar cidr>inet
  bit>varbit varbit>bit int4>oid oid>int4 text>citext varchar>citext citext>text citext>varchar
  citext>bpchar`.split(/\s+/),
);

/** Types whose size limit can be raised without touching a value. */
const WIDENABLE = new Set(['varchar', 'varbit', 'numeric', 'interval']);
const WITH_PRECISION = new Set(['timestamp', 'timestamptz', 'time', 'timetz']);
/** MAX_TIMESTAMP_PRECISION: the digits of a second that are kept anyway. */
const FULL_PRECISION = 6;

const GENERATIONS = new Map([
  ['serial', 'a serial column'],
  ['identity', 'an identity column'],
  ['stored', 'a stored generated column'],
]);

function keepsValues(old: readonly number[], { name, modifiers }: ColumnType): boolean {
  const [size, scale = 0] = modifiers;
  const [oldSize = Infinity, oldScale = 0] = old;
  if (size === undefined || modifiers.join() === old.join()) return true;
  if (WITH_PRECISION.has(name)) return size >= Math.min(oldSize, FULL_PRECISION);
  return WIDENABLE.has(name) && size >= oldSize && scale === oldScale;
}

/** As ATColumnChangeRequiresRewrite decides for one cast. */
function castRewrites(catalog: Catalog, from: ColumnType, to: ColumnType): boolean | 'unlessUtc' {
  const same = (a: ColumnType, b: ColumnType) =>
    a.array === b.array &&
    (a.id !== undefined || b.id !== undefined ? a.id === b.id : a.name === b.name);
  if (same(from, to)) {
    const resized = to.modifiers.length > 0 && to.modifiers.join() !== from.modifiers.join();
    return to.array ? resized : !keepsValues(from.modifiers, to);
  }
  if (domainsOf(catalog, to).some(({ constrained }) => constrained)) return true;
  const [old, next] = [baseType(catalog, from), baseType(catalog, to)];
  // A value that changes its type forgets the size that it was known to fit.
  if (!keepsValues(old === from && same(old, next) ? old.modifiers : [], next)) return true;
  if (same(old, next)) return false;
  if (old.array || next.array) return true;
  if ([old, next].every((type) => isBuiltIn(type, 'timestamp', 'timestamptz'))) return 'unlessUtc';
  return !SAME_BYTES.has(`${old.name}>${next.name}`);
}

/** `column AT TIME ZONE 'UTC'` */
function isUtcConversion(using: Expression | undefined, column: string): boolean {
  const [zone, value] = using?.kind === 'call' && using.name === 'timezone' ? using.args : [];
  return /^utc$/i.test(String(bareConstant(zone))) && bareColumn(value) === column;
}

function addedLabels(catalog: Catalog, from: ColumnType | undefined, to: ColumnType) {
  const [old, next] = [catalog.type(from?.id), catalog.type(to.id)];
  if (old?.kind !== 'enum' || next?.kind !== 'enum' || from?.array !== to.array) return undefined;
  const added = next.values.filter((value) => !old.values.includes(value));
  const keepsAll = next.values.length - added.length === old.values.length;
  return keepsAll && added.length > 0 ? added : undefined;
}

export function typeChangeRewrite(
  session: Session,
  column: string,
  from: ColumnType | undefined,
  to: ColumnType,
  using: Expression | undefined,
): RewriteCause | undefined {
  const { catalog } = session;
  const casts = [to];
  let source = using;
  for (; source?.kind === 'cast'; source = source.args[0]) {
    casts.unshift(resolveType(session, source.type));
  }
  let verdicts: (boolean | 'unlessUtc')[];
  if (source && (source.kind !== 'column' || source.name !== column)) {
    verdicts = [true];
  } else if (from) {
    verdicts = casts.map((type, at) => castRewrites(catalog, casts[at - 1] ?? from, type));
  } else {
    // With the old type unknown, only a target that no common type reaches for free is certain.
    const free = WIDENABLE.has(to.name) || WITH_PRECISION.has(to.name);
    verdicts = [to.array || !(free || isBuiltIn(to, 'text', 'citext', 'inet'))];
  }
  const always =
    verdicts.includes(true) || (session.utc === false && verdicts.includes('unlessUtc'));
  if (!always && (session.utc || !verdicts.includes('unlessUtc'))) return undefined;
  return {
    kind: 'type',
    column,
    from: from && typeText(catalog, from),
    to: typeText(catalog, to),
    unlessUtc: !always,
    readsAsUtc:
      isUtcConversion(source, column) &&
      from !== undefined &&
      castRewrites(catalog, from, to) === 'unlessUtc',
    addedLabels: source?.kind === 'column' ? addedLabels(catalog, from, to) : undefined,
  };
}

export function newColumnRewrite(catalog: Catalog, column: Column): RewriteCause | undefined {
  const domains = domainsOf(catalog, column.type);
  const value = column.default ?? domains.find((domain) => domain.default)?.default;
  const volatile = (value ? functionsIn(value) : []).find(
    (name) => catalog.function(name)?.volatile ?? isVolatileBuiltIn(name),
  );
  let because = GENERATIONS.get(column.generation ?? '');
  if (volatile) because ??= `a column with the volatile default ${volatile}()`;
  if (domains.some(({ constrained }) => constrained))
    because ??= 'a column of a constrained domain';
  return because === undefined ? undefined : { kind: 'column', column: column.name, because };
}
