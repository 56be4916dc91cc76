/** The parameters in WITH (…) and SET (…), as reloptions.c lists them. */
import type { Node } from 'libpg-query';
import { repeatedIn, type Fault } from './faults';
import { isHidden } from './placeholders';
import { nodesOf, readOption } from './read-nodes';
import type { StatementText } from './statement-text';

export interface StorageOption {
  namespace?: string;
  name: string;
  value: string;
}

/** A number's least and greatest value, or the words that it may be. */
type Allowed = readonly [number, number] | RegExp;

/** What the server takes as true or false, as in parse_bool. */
export const BOOLEAN_TEXT = /^(t(r(ue?)?)?|f(a(l(se?)?)?)?|y(es?)?|no?|on|off?|[01])$/i;
const OR_AUTO = new RegExp(`${BOOLEAN_TEXT.source}|^auto$`, 'i');
const COUNT = [-1, 2 ** 31] as const;
const FILLFACTOR = { fillfactor: [10, 100] } as const;

const each = (names: string, allowed: Allowed): Record<string, Allowed> =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, allowed]));

const TOAST = {
  ...each('autovacuum_enabled vacuum_truncate', BOOLEAN_TEXT),
  ...each(
    `autovacuum_vacuum_threshold autovacuum_vacuum_max_threshold autovacuum_vacuum_insert_threshold
    autovacuum_freeze_min_age autovacuum_freeze_max_age autovacuum_freeze_table_age
    autovacuum_multixact_freeze_min_age autovacuum_multixact_freeze_max_age
    autovacuum_multixact_freeze_table_age log_autovacuum_min_duration`,
    COUNT,
  ),
  ...each(
    'autovacuum_vacuum_scale_factor autovacuum_vacuum_insert_scale_factor autovacuum_vacuum_cost_delay',
    [0, 100],
  ),
  autovacuum_vacuum_cost_limit: [1, 10_000],
  vacuum_max_eager_freeze_failure_rate: [0, 1],
  vacuum_index_cleanup: OR_AUTO,
} as const;

/** By kind of relation, index method or operator class. */
const OPTIONS = new Map<string, Record<string, Allowed>>(
  Object.entries<Record<string, Allowed>>({
    toast: TOAST,
    table: {
      ...TOAST,
      ...FILLFACTOR,
      ...each(
        'autovacuum_analyze_threshold log_autoanalyze_min_duration autovacuum_parallel_workers',
        COUNT,
      ),
      autovacuum_analyze_scale_factor: [0, 100],
      parallel_workers: [0, 1024],
      // The limit is that of the largest page size.
      toast_tuple_target: [128, 32_768],
      user_catalog_table: BOOLEAN_TEXT,
      oids: BOOLEAN_TEXT,
    },
    view: {
      ...each('security_barrier security_invoker', BOOLEAN_TEXT),
      check_option: /^(local|cascaded)$/i,
    },
    btree: {
      ...FILLFACTOR,
      deduplicate_items: BOOLEAN_TEXT,
      vacuum_cleanup_index_scale_factor: [0, 1e10],
    },
    hash: FILLFACTOR,
    spgist: FILLFACTOR,
    gist: { ...FILLFACTOR, buffering: /^(on|off|auto)$/i },
    gin: { fastupdate: BOOLEAN_TEXT, gin_pending_list_limit: [64, 2 ** 31] },
    brin: { pages_per_range: [1, 131_072], autosummarize: BOOLEAN_TEXT },
    tsvector_ops: { siglen: [1, 2024] },
    gist_trgm_ops: { siglen: [1, 2024] },
  } as const),
);

export function readStorageOptions(list: Node[] | undefined): StorageOption[] {
  return nodesOf(list, 'DefElem').map((option) => ({
    namespace: option.defnamespace,
    name: option.defname ?? '',
    value: readOption([{ DefElem: option }], option.defname ?? '') ?? '',
  }));
}

function fits(value: string, allowed: Allowed): boolean {
  if (allowed instanceof RegExp) return allowed.test(value);
  // A number may have a unit.
  const number = Number(value);
  return Number.isNaN(number) ? /\d/.test(value) : number >= allowed[0] && number <= allowed[1];
}

/**
 * What is wrong with the parameters of a relation, index method or operator class. An unlisted
 * `target`, or an extension's namespace, may take any.
 */
export function optionFault(target: string, options: StorageOption[]): Fault | undefined {
  if (!OPTIONS.has(target) || options.some(({ namespace = 'toast' }) => namespace !== 'toast'))
    return undefined;
  const twice = repeatedIn(
    options.map(({ namespace, name }) => (namespace ? `toast.${name}` : name)),
  );
  if (twice !== undefined) return { problem: `the parameter \`${twice}\` is given twice` };
  for (const { namespace = target, name, value } of options.filter(
    (option) => !isHidden(option.name + option.value),
  )) {
    // These are read only for a table that has a TOAST table.
    if (namespace !== target && target !== 'table') continue;
    const known = OPTIONS.get(namespace) ?? {};
    const allowed = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!allowed) return { problem: `\`${name}\` is no ${namespace} parameter` };
    if (name === 'oids' && /^(t|y|on|1)/i.test(value))
      return { problem: 'tables WITH OIDS went in version 12' };
    if (fits(value, allowed)) continue;
    return allowed instanceof RegExp || allowed === COUNT
      ? { problem: `\`${value}\` is no value for ${name}` }
      : { problem: `${name} must be from ${allowed[0]} to ${allowed[1]}` };
  }
  return undefined;
}

export function validateStorageOptions(
  source: StatementText,
  target: string,
  list: Node[] | undefined,
): void {
  const fault = list && optionFault(target, readStorageOptions(list));
  if (fault) source.reject(fault.problem);
}
