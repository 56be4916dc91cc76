/** Syntax and functions that came after PostgreSQL 12. The parser takes them all. */
import type { Node } from 'libpg-query';
import { tokensOf } from './lexer';
import { findNodes, nodesOf, readStrings, unwrap } from './read-nodes';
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

const SUBCOMMANDS = new Map<string | undefined, [string, number]>([
  ['AT_DropExpression', ['DROP EXPRESSION', 13]],
  ['AT_SetCompression', ['SET COMPRESSION', 14]],
  ['AT_DetachPartitionFinalize', ['DETACH PARTITION … FINALIZE', 14]],
  ['AT_SetAccessMethod', ['SET ACCESS METHOD', 15]],
  ['AT_SetExpression', ['SET EXPRESSION', 17]],
]);

const OPTIONS = new Map([
  ['deduplicate_items', 13],
  ['autovacuum_vacuum_insert_threshold', 13],
  ['autovacuum_vacuum_insert_scale_factor', 13],
  ['security_invoker', 15],
  ['autovacuum_vacuum_max_threshold', 18],
]);

type Feature = [feature: string, version: number, remedy?: string, refusedFrom?: number];

function* constraintFeatures(node: Node, text: string): Generator<Feature> {
  for (const constraint of findNodes(node, 'Constraint')) {
    const { contype, keys, generated_kind: storage } = constraint;
    if (storage === 'v') yield ['a generated column that is not STORED', 18, 'Add STORED'];
    if (contype === 'CONSTR_NOTNULL' && keys) {
      yield ['NOT NULL as a table constraint', 18, 'Use CHECK (… IS NOT NULL)'];
    }
    const mayBeLax = contype === 'CONSTR_CHECK' || contype === 'CONSTR_FOREIGN';
    const isLax = mayBeLax && !constraint.is_enforced && /\bnot\s+enforced\b/i.test(text);
    if (isLax || /_ENFORCED$/.test(contype ?? '')) yield ['NOT ENFORCED', 18];
  }
}

function* features(node: Node, { keys, types }: Survey, text: string): Generator<Feature> {
  for (const [key, feature, version] of KEYS) if (keys.has(key)) yield [feature, version];
  for (const { names } of types) {
    const name = readStrings(names).at(-1) ?? '';
    const version = TYPES.get(name);
    if (version) yield [`the type ${name}`, version];
  }
  if (keys.has('Constraint') && /generated|enforced|not\s+null\s+["\w]/i.test(text)) {
    yield* constraintFeatures(node, text);
  }
  for (const { subtype, def } of nodesOf(unwrap(node, 'AlterTableStmt')?.cmds, 'AlterTableCmd')) {
    const feature = SUBCOMMANDS.get(subtype);
    if (feature) yield feature;
    if (unwrap(def, 'PartitionCmd')?.concurrent) yield ['DETACH PARTITION … CONCURRENTLY', 14];
  }
  for (const { defname = '' } of keys.has('DefElem') ? findNodes(node, 'DefElem') : []) {
    const version = OPTIONS.get(defname);
    if (version) yield [`the option ${defname}`, version];
  }
  if (keys.has('RangeSubselect') && findNodes(node, 'RangeSubselect').some(({ alias }) => !alias)) {
    yield ['a subquery in FROM without an alias', 16, 'Give it one'];
  }
  if (
    /\b(0[xob][\da-f]|\d+_\d)/i.test(text) &&
    [...tokensOf(text)].some(
      ({ kind, start, end }) => kind === 'word' && /^(0[xob]|\d+_\d)/i.test(text.slice(start, end)),
    )
  ) {
    // Before version 15 the rest of it was a word, which in a select list names the column.
    const mayBeAlias = findNodes(node, 'SelectStmt').some(({ targetList }) => targetList);
    yield [
      'a number with underscores or in another base',
      16,
      undefined,
      mayBeAlias ? 15 : undefined,
    ];
  }
  if (unwrap(node, 'CreateTrigStmt')?.replace) {
    yield ['CREATE OR REPLACE TRIGGER', 14, 'Use DROP TRIGGER IF EXISTS and then CREATE TRIGGER'];
  }
  if (unwrap(node, 'RenameStmt')?.relationType === 'OBJECT_VIEW') {
    yield ['ALTER VIEW … RENAME COLUMN', 13, 'Use ALTER TABLE'];
  }
  if (unwrap(node, 'MergeStmt')?.returningClause) yield ['MERGE … RETURNING', 17];
  for (const { pubobjtype, pubtable } of keys.has('PublicationObjSpec')
    ? findNodes(node, 'PublicationObjSpec')
    : []) {
    if (pubobjtype?.includes('SCHEMA')) yield ['publishing the tables in a schema', 15];
    if (pubtable?.whereClause ?? pubtable?.columns) yield ['publishing some rows or columns', 15];
  }
}

export function rejectNewSyntax(source: StatementText, node: Node, found: Survey): void {
  for (const [feature, version, remedy, refusedFrom] of features(node, found, source.text))
    source.rejectOn(
      { acceptedFrom: version, refusedFrom },
      `${feature} needs version ${version}`,
      remedy && `${remedy}.`,
    );
}

/** The first version with that built-in function, if it came after 12. */
export const versionOfFunction = (name: string): number | undefined => FUNCTIONS.get(name);
