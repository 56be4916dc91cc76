/** What a call of a function, or an extension, may do to the schema. */
import type { Obscurity } from '../../../sql/demands/model';
import { builtInRoutines } from '../../built-ins';
import type { Hearing } from '../hearing';

/** Extensions that bring no table or view of their own, and only types that are known. */
export const MODEST_EXTENSIONS = new Set(
  `plpgsql pgcrypto uuid-ossp citext hstore ltree pg_trgm btree_gin btree_gist unaccent cube
  earthdistance fuzzystrmatch intarray isn moddatetime pg_stat_statements vector bloom`.split(
    /\s+/,
  ),
);

/** What the functions, and those that they call in turn, may change. */
function effectsOf({ ledger }: Hearing, names: readonly string[]): Obscurity[] {
  const reached = new Set(ledger.functions.size > 0 ? names : []);
  const all: Obscurity[] = [];
  for (const name of reached) {
    for (const { effects, words } of ledger.functions.get(name) ?? []) {
      if (effects) all.push(effects);
      for (const word of words) if (ledger.functions.get(word)) reached.add(word);
    }
  }
  return all;
}

export function noteCalls(hearing: Hearing, names: readonly string[]): void {
  for (const effects of effectsOf(hearing, names)) hearing.knows.obscure(effects);
}

/** For the function of an event trigger. */
export function noteHook(hearing: Hearing, name: string): void {
  const isIdle = hearing.ledger.functions.get(name) && effectsOf(hearing, [name]).length === 0;
  if (!isIdle) hearing.knows.obscure({ aspects: ['everything'] });
}

/** A function from elsewhere that is called for its own sake may make anything, or alter what it is given. */
export function noteForeignCall(
  { ledger, knows }: Hearing,
  name: string,
  strings: readonly string[],
): void {
  if (ledger.functions.get(name) || name.startsWith('pg_') || builtInRoutines(name).length > 0)
    return;
  knows.doubtUnseen();
  for (const text of strings) knows.doubtName(text.replace(/^.*\./, '').replaceAll('"', ''));
}
