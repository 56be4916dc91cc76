/** What came after PostgreSQL 12, and may stand anywhere in a statement. The parser takes it all. */
import type { Node } from 'libpg-query';
import { tokensOf, type Token } from './lexer';
import { findNodes, readType, unwrap } from './read-nodes';
import type { StatementText } from './statement-text';
import type { Survey } from './survey';

function byVersion(lists: Record<number, string>): Map<string, number> {
  return new Map(
    Object.entries(lists).flatMap(([version, names]) =>
      names.split(/\s+/).map((name) => [name, Number(version)] as const),
    ),
  );
}

/** The names that each version's pg_proc adds, less those for administration. */
const FUNCTIONS = byVersion({
  13: `gcd gen_random_uuid is_normalized jsonb_path_exists_tz jsonb_path_match_tz jsonb_path_query_tz
    jsonb_path_query_array_tz jsonb_path_query_first_tz jsonb_set_lax lcm min_scale normalize
    pg_current_snapshot pg_current_xact_id trim_scale`,
  14: `bit_count bit_xor date_bin datemultirange int4multirange int8multirange multirange range_agg
    nummultirange range_intersect_agg string_to_table trim_array tsmultirange tstzmultirange unistr`,
  15: 'regexp_count regexp_instr regexp_like regexp_substr',
  16: `any_value array_sample array_shuffle date_add date_subtract erf erfc json_agg_strict
    json_object_agg_strict json_object_agg_unique json_object_agg_unique_strict jsonb_agg_strict
    jsonb_object_agg_strict jsonb_object_agg_unique jsonb_object_agg_unique_strict
    pg_input_error_info pg_input_is_valid random_normal`,
  17: `jsonb_populate_record_valid pg_basetype to_bin to_oct unicode_assigned uuid_extract_timestamp
    uuid_extract_version xmltext json_exists json_query json_value`,
  18: 'array_reverse array_sort casefold crc32 crc32c gamma lgamma uuidv4 uuidv7',
});

const TYPES = byVersion({
  13: 'xid8 pg_snapshot regcollation',
  14: 'int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange',
});

/** Syntax that a node type or a field gives away. */
const KEYS: [key: string, feature: string, version: number][] = [
  ['compression', 'COMPRESSION', 14],
  ['sql_body', 'a function body outside quotes', 14],
  ['search_clause', 'SEARCH', 14],
  ['cycle_clause', 'CYCLE', 14],
  ['groupDistinct', 'GROUP BY DISTINCT', 14],
  ['join_using_alias', 'an alias for USING', 14],
  ['MergeStmt', 'MERGE', 15],
  ['nulls_not_distinct', 'NULLS NOT DISTINCT', 15],
  ['fk_del_set_cols', 'a column list after SET NULL or SET DEFAULT', 15],
  ['storage_name', 'STORAGE in a column definition', 16],
  ['JsonIsPredicate', 'IS JSON', 16],
  ['JsonArrayConstructor', 'JSON_ARRAY', 16],
  ['JsonArrayAgg', 'JSON_ARRAYAGG', 16],
  ['JsonObjectConstructor', 'JSON_OBJECT with keys and values', 16],
  ['JsonObjectAgg', 'JSON_OBJECTAGG', 16],
  ['JsonTable', 'JSON_TABLE', 17],
  ['MergeSupportFunc', 'merge_action()', 17],
  ['ReturningOption', 'RETURNING WITH', 18],
  ['without_overlaps', 'WITHOUT OVERLAPS', 18],
  ['fk_with_period', 'PERIOD in a foreign key', 18],
  ['alterEnforceability', 'ALTER CONSTRAINT … ENFORCED', 18],
];

const OPTIONS = new Map([
  ['deduplicate_items', 13],
  ['autovacuum_vacuum_insert_threshold', 13],
  ['autovacuum_vacuum_insert_scale_factor', 13],
  ['security_invoker', 15],
  ['autovacuum_vacuum_max_threshold', 18],
]);

/** The first version with that built-in function, if it came after 12. */
export const versionOfFunction = (name: string): number | undefined => FUNCTIONS.get(name);

export function rejectNewSyntax(source: StatementText, node: Node, { keys, types }: Survey): void {
  const { text } = source;
  for (const [key, feature, version] of KEYS)
    if (keys.has(key)) source.needsVersion(version, feature);
  for (const { name } of types.map(readType)) {
    const version = TYPES.get(name);
    if (version) source.needsVersion(version, `the type ${name}`);
  }
  for (const { defname = '' } of keys.has('DefElem') ? findNodes(node, 'DefElem') : []) {
    const version = OPTIONS.get(defname);
    if (version) source.needsVersion(version, `the option ${defname}`);
  }
  if (keys.has('RangeSubselect') && findNodes(node, 'RangeSubselect').some(({ alias }) => !alias))
    source.needsVersion(16, 'a subquery in FROM without an alias', 'Give it one.');
  if (unwrap(node, 'MergeStmt')?.returningClause) source.needsVersion(17, 'MERGE … RETURNING');

  const isNewNumber = ({ kind, start, end }: Token) =>
    kind === 'word' && /^(0[xob]|\d+_\d)/i.test(text.slice(start, end));
  if (!/\b(0[xob][\da-f]|\d+_\d)/i.test(text) || ![...tokensOf(text)].some(isNewNumber)) return;
  // Before version 15 the rest of it was a word, which in a select list names the column.
  const mayBeAlias = findNodes(node, 'SelectStmt').some(({ targetList }) => targetList);
  const versions = { acceptedFrom: 16, refusedFrom: mayBeAlias ? 15 : undefined };
  source.rejectOn(versions, 'a number with underscores or in another base needs version 16');
}
