/** The history's functions: their signatures, what depends on them, and what a call may do. */
import type { DemandOf } from '../../sql/demands/model';
import { functionsIn } from '../../sql/expression';
import type { Name, TypeReference } from '../../sql/operations';
import { isVolatileBuiltIn } from '../../sql/volatility';
import { expressionsOf } from '../index-facts';
import { BUILT_IN_TYPES } from './built-in-types';
import { describeDefinition, refuseDrop } from './dependants';
import { named, type Hearing } from './hearing';
import { keyOf, type Overload } from './ledger';
import { missing, noteRecurrence, requireSchema } from './lookups';
import { refuseDuplicate } from './names';

/** Trigger functions of PostgreSQL and of its contrib extensions. */
const KNOWN_TRIGGERS =
  /^(tsvector_update_trigger(_column)?|suppress_redundant_updates_trigger|moddatetime|autoinc|insert_username|check_(primary|foreign)_key|lo_manage|triggered_change_notification)$/;
/** Built-in functions that migrations call for their effect, which is never on the schema. */
const HARMLESS =
  /^(pg_\w+|setval|nextval|set_config|count|max|min|sum|lower|upper|btrim|replace|concat|substring|split_part|md5|to_\w+|regexp_\w+|gen_random_uuid|format|now|generate_series|unnest|\w*json\w*|\w+_agg)$/;
/** Extensions that bring no table or view of their own, and only types that are known. */
export const MODEST_EXTENSIONS = new Set(
  `plpgsql pgcrypto uuid-ossp citext hstore ltree pg_trgm btree_gin btree_gist unaccent cube
  earthdistance fuzzystrmatch intarray isn moddatetime pg_stat_statements vector bloom`.split(
    /\s+/,
  ),
);

/** Undefined where a type's name may not be the same from one statement to the next. */
function signatureOf({ session }: Hearing, types: readonly TypeReference[]): string | undefined {
  const names = types.map((type) => {
    const name = BUILT_IN_TYPES.has(type.name) ? type.name : session.findType(type, true)?.id;
    return name && `${name}${type.array ? '[]' : ''}`;
  });
  return names.includes(undefined) ? undefined : names.join();
}

function isSure({ knows }: Hearing, { name, site }: Overload): boolean {
  return knows.name(name.name) && knows.clearSince(site, 'functions');
}

export function vetCreateFunction(
  hearing: Hearing,
  { definition, replace }: DemandOf<'createFunction'>,
): void {
  const { ledger, session, knows } = hearing;
  const { name, inputs, inputNames, returns } = definition;
  const schema = session.schemaFor(name);
  const signature = signatureOf(hearing, inputs);
  const all = ledger.functions.get(name.name) ?? [];
  const old = all.find((each) => each.schema === schema && each.signature === signature);
  const what = `the function \`${name.name}\``;
  requireSchema(hearing, name.schema);
  if (
    old &&
    isSure(hearing, old) &&
    old.name.schema === name.schema &&
    !ledger.latest.get('searchPath')
  ) {
    const [before, after] = [old.returns, returns].map(
      (type) => type && signatureOf(hearing, [type]),
    );
    const renamed = old.inputNames.find(
      (each, at) => each !== undefined && each !== inputNames[at],
    );
    if (!replace) refuseDuplicate(hearing, what, name.name, old.site);
    if (before && after && (before !== after || old.returns?.set !== returns?.set)) {
      hearing.refuse(`OR REPLACE can't change what ${what} returns`, 'Drop it first.');
    } else if (renamed !== undefined) {
      hearing.refuse(
        `OR REPLACE can't rename the parameter \`${renamed}\` of ${what}`,
        'Drop it first.',
      );
    }
  }
  if (signature === undefined) knows.doubtName(name.name, ['functions']);
  const overload = { ...definition, schema, signature: signature ?? '?', site: session.site() };
  ledger.functions.set(name.name, [...all.filter((each) => each !== old), overload]);
  ledger.removals.set(keyOf('function', undefined, name.name), undefined);
}

function functionNames({ ledger }: Hearing): string[] {
  return ledger.functions.entries().map(([name]) => name);
}

function dependantOf(
  hearing: Hearing,
  { name: { name }, inputs, returns }: Overload,
): string | undefined {
  const { ledger, knows, catalog } = hearing;
  // A call is known only by its name, which a built-in function may share.
  const isTrigger = returns?.name === 'trigger';
  if (!isTrigger && (inputs.length > 0 || isVolatileBuiltIn(name))) return undefined;
  const user = ledger.definitions
    .values()
    .find((each) => each.calls.includes(name) && knows.definition(each));
  if (user || isTrigger) return user && describeDefinition(hearing, user);
  for (const table of catalog.tables()) {
    const column = table.columns.find(
      (each) => each.default && functionsIn(each.default).includes(name),
    );
    const index = table.indexes.find((each) =>
      expressionsOf(each).flatMap(functionsIn).includes(name),
    );
    if (column && knows.column(table, column.name))
      return `the default of ${named(table, column.name)}`;
    if (index && knows.key(table, index)) return `the index \`${index.name}\``;
  }
  return undefined;
}

export function vetDropFunction(hearing: Hearing, drop: DemandOf<'dropFunction'>): void {
  const { ledger, session, knows } = hearing;
  const {
    name: { name },
    inputs,
    ifExists,
    cascade,
  } = drop;
  const all = ledger.functions.get(name) ?? [];
  const signature = inputs && signatureOf(hearing, inputs);
  const matches = all.filter((each) => !inputs || each.signature === signature);
  const [old, other] = matches;
  const isKnown = all.every(
    (each) => isSure(hearing, each) && each.schema === session.schemaFor(drop.name),
  );
  const what = `the function \`${name}\``;
  if (all.length === 0 && !ifExists)
    missing(hearing, 'function', drop.name, () => functionNames(hearing));
  else if (!isKnown || (inputs && signature === undefined)) knows.doubtName(name, ['functions']);
  else if (other)
    hearing.refuse(`there is more than one function \`${name}\``, 'Give its argument types.');
  else if (old && !cascade && all.length === 1)
    refuseDrop(hearing, what, dependantOf(hearing, old));
  else if (!old && !ifExists) {
    hearing.refuse(`${what} doesn't take those argument types`, undefined, {
      needsEmptyStart: true,
    });
  }
  if (cascade) {
    for (const [key, each] of ledger.definitions.entries()) {
      if (!each.calls.includes(name)) continue;
      const isGone = each.object === 'trigger' && isKnown && old;
      if (isGone) ledger.definitions.set(key, undefined);
      else if (each.object === 'view') knows.doubtSurvival('views');
      else knows.doubtName(each.name, ['attachments']);
    }
  }
  if (!old) return;
  const left = all.filter((each) => each !== old);
  ledger.functions.set(name, left.length > 0 ? left : undefined);
  if (left.length === 0)
    ledger.removals.set(keyOf('function', undefined, name), { site: session.site() });
}

export function vetTriggerFunction(hearing: Hearing, name: Name): void {
  const all = hearing.ledger.functions.get(name.name);
  if (KNOWN_TRIGGERS.test(name.name)) return;
  if (!all) {
    noteRecurrence(hearing, 'function', name.name);
    missing(hearing, 'function', name, () => functionNames(hearing));
  } else if (
    all.every((each) => isSure(hearing, each) && each.returns && each.returns.name !== 'trigger')
  ) {
    hearing.refuse(`the function \`${name.name}\` doesn't return trigger`, undefined, {
      needsEmptyStart: true,
    });
  }
}

export function vetNewFunction(hearing: Hearing, { name, version }: DemandOf<'newFunction'>): void {
  const { catalog, knows } = hearing;
  const provider = name === 'gen_random_uuid' ? 'pgcrypto' : undefined;
  if (catalog.function(name) || !knows.name(name) || !knows.seesAll('functions')) return;
  if (provider && catalog.facts.extensions.includes(provider)) return;
  hearing.refuse(
    `${name}() needs version ${version}`,
    provider && `Create the extension ${provider} first.`,
    {
      acceptedFrom: version,
      needsEmptyStart: true,
    },
  );
}

/** Doubts all that the functions, and those that they call in turn, may have changed. */
export function noteCalls({ ledger, knows }: Hearing, names: readonly string[]): void {
  const reached = new Set(ledger.functions.size > 0 ? names : []);
  for (const name of reached) {
    for (const { effects, words } of ledger.functions.get(name) ?? []) {
      if (effects) knows.obscure(effects);
      for (const word of words) if (ledger.functions.get(word)) reached.add(word);
    }
  }
}

/** A function from elsewhere that is called for its own sake may make anything, or alter what it is given. */
export function noteForeignCall(
  { ledger, knows }: Hearing,
  name: string,
  strings: readonly string[],
): void {
  if (ledger.functions.get(name) || HARMLESS.test(name)) return;
  knows.doubtUnseen();
  for (const text of strings) knows.doubtName(text.replace(/^.*\./, '').replaceAll('"', ''));
}
