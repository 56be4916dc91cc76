/** Reads the server's catalogs into the model that the deploy is followed on. */
import { wordsIn } from '../sql/effects';
import { bind, nameAsSql, storedColumn, UNREAD } from './formulas';
import {
  formulaOf,
  newRelation,
  type Database,
  type DataType,
  type Index,
  type Relation,
} from './model';
import type { Query, Server } from './server';

const NOUNS: Record<string, string> = {
  v: 'view',
  m: 'materialized view',
  S: 'sequence',
  f: 'foreign table',
  c: 'type',
};

const SESSION = `
  SELECT pg_catalog.current_setting('server_version_num')::int / 10000 AS version,
    pg_catalog.current_schemas(false)::text[] AS path, pg_catalog.pg_is_in_recovery() AS "isReplica"`;

const RELATIONS = `
  SELECT c.oid, nspname AS schema, relname AS name, relkind AS kind,
    ARRAY(SELECT inhrelid FROM pg_inherits WHERE inhparent = c.oid) AS children,
    ARRAY(SELECT polname::text FROM pg_policy WHERE polrelid = c.oid) AS policies,
    ARRAY(SELECT ARRAY[tgname, proname]::text[] FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid
      WHERE tgrelid = c.oid AND NOT tgisinternal) AS triggers
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'v', 'm', 'S', 'f', 'c') AND relpersistence <> 't'
    AND nspname NOT IN ('pg_catalog', 'information_schema')`;

const COLUMNS = `
  SELECT attrelid AS relation, attnum AS number, attname AS name, attnotnull AS "notNull",
    attgenerated <> '' AS "isGenerated", e.oid IS NOT NULL AS "isArray",
    coalesce(e.typname, t.typname) AS type
  FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
    LEFT JOIN pg_type e ON e.oid = t.typelem AND t.typcategory = 'A'
  WHERE attrelid = ANY ($1) AND attnum > 0 AND NOT attisdropped`;

/** Printing an expression locks its table for a moment, so that is done only for the tables in $2. */
const INDEXES = `
  SELECT indrelid AS relation, relname AS name, indisunique AS unique,
    indisvalid OR relkind = 'I' AS valid, indkey::int2[] AS numbers, indnkeyatts AS "keyCount",
    coalesce(to_jsonb(i) ->> 'indnullsnotdistinct', 'false')::bool AS "nullsNotDistinct",
    contype, indpred IS NOT NULL AS "isPartial",
    ARRAY(SELECT oprname::text FROM unnest(conexclop) WITH ORDINALITY AS x (id, at)
      JOIN pg_operator o ON o.oid = id ORDER BY at) AS operators,
    CASE WHEN indrelid = ANY ($2) THEN pg_get_expr(indpred, indrelid) END AS predicate,
    CASE WHEN indrelid = ANY ($2) AND indexprs IS NOT NULL THEN ARRAY(
      SELECT pg_get_indexdef(indexrelid, at, false) FROM generate_series(1, indnkeyatts) AS at
    ) END AS keys
  FROM pg_index i JOIN pg_class c ON c.oid = indexrelid
    LEFT JOIN pg_constraint ON conindid = indexrelid AND contype IN ('p', 'u', 'x')
  WHERE indrelid = ANY ($1)`;

/** A foreign key to a partitioned table has a copy for each partition, which is left out. */
const CONSTRAINTS = `
  SELECT conrelid AS relation, conname AS name, contype, convalidated AS valid,
    connoinherit AS "noInherit", conkey AS numbers, confrelid AS parent, confkey AS "parentNumbers",
    confmatchtype = 'f' AS "matchesFully",
    confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd') AS acts,
    CASE WHEN conrelid = ANY ($2) THEN pg_get_expr(conbin, conrelid) END AS condition
  FROM pg_constraint
  WHERE conrelid = ANY ($1) AND (contype IN ('c', 'n') OR contype = 'f' AND conparentid = 0)`;

const VIEW_READS = `
  SELECT DISTINCT ev_class AS relation, refobjid AS read, refobjsubid AS number
  FROM pg_depend JOIN pg_rewrite r ON r.oid = objid AND classid = 'pg_rewrite'::regclass
  WHERE refclassid = 'pg_class'::regclass AND refobjid <> ev_class AND ev_type = '1'
    AND ev_class = ANY ($1)`;

const TYPES = `
  SELECT nspname AS schema, t.typname AS name, t.typcategory = 'S' AS "isString",
    ARRAY(SELECT typname::text FROM pg_cast JOIN pg_type target ON target.oid = casttarget
      WHERE castsource = t.oid AND castcontext <> 'e') AS "assignsTo",
    CASE WHEN t.typtype = 'e' THEN
      ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid) END AS labels,
    CASE WHEN t.typtype = 'd' THEN jsonb_strip_nulls(jsonb_build_object(
      'base', b.typname, 'default', t.typdefault,
      'length', information_schema._pg_char_max_length(b.oid, t.typtypmod))) END AS domain
  FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
    LEFT JOIN pg_type b ON b.oid = t.typbasetype
  WHERE t.typrelid = 0 AND t.typisdefined`;

const ROUTINES = `
  SELECT proname AS name, bool_or(provolatile = 'v' AND lanname IN ('internal', 'c')) AS "isUnsafe",
    string_agg(prosrc, ' ') FILTER (WHERE lanname NOT IN ('internal', 'c')
      AND pronamespace <> 'pg_catalog'::regnamespace) AS body
  FROM pg_proc JOIN pg_language l ON l.oid = prolang GROUP BY proname`;

const EXTENSIONS = `
  SELECT name, installed_version IS NOT NULL AS "isInstalled" FROM pg_available_extensions`;

interface OfRelation {
  relation: number;
  name: string;
}

interface RelationRow extends Pick<Relation, 'schema' | 'name'> {
  oid: number;
  kind: string;
  children: number[];
  policies: string[];
  triggers: [string, string][];
}

interface IndexRow extends OfRelation, Pick<Index, 'unique' | 'valid' | 'nullsNotDistinct'> {
  numbers: number[];
  keyCount: number;
  contype: 'p' | 'u' | 'x' | null;
  isPartial: boolean;
  operators: string[];
  predicate: string | null;
  keys: string[] | null;
}

interface ConstraintRow extends OfRelation {
  contype: 'c' | 'n' | 'f';
  valid: boolean;
  noInherit: boolean;
  numbers: number[] | null;
  parent: number;
  parentNumbers: number[] | null;
  matchesFully: boolean;
  acts: boolean;
  condition: string | null;
}

const KEY_KINDS = { p: 'primary', u: 'unique', x: 'exclusion' } as const;

async function readRelations(query: Query, database: Database, names: ReadonlySet<string>) {
  const rows = await query<RelationRow>(RELATIONS);
  const byOid = new Map<number, Relation>();
  for (const { oid, schema, name, kind, policies, triggers } of rows) {
    const relation = newRelation({
      oid,
      schema,
      name,
      noun: NOUNS[kind] ?? 'table',
      stored: nameAsSql({ schema, name }),
      isPartitioned: kind === 'p',
      policies: new Set(policies),
      triggers: new Map(triggers),
    });
    byOid.set(oid, relation);
    database.relations.add(relation);
  }
  const relationAt = (oid: number) => byOid.get(oid) as Relation;
  for (const { oid, children } of rows)
    relationAt(oid).children = children.flatMap((child) => byOid.get(child) ?? []);

  const all = [...byOid.keys()];
  const named = rows.filter(({ name }) => names.has(name)).map(({ oid }) => oid);
  const byNumber = new Map<string, Relation['columns'][number]>();
  for (const row of await query<OfRelation & { number: number }>(COLUMNS, [all])) {
    const { relation, number, name, ...facts } = row;
    const column = storedColumn(name, facts);
    relationAt(relation).columns.push(column);
    byNumber.set(`${relation} ${number}`, column);
  }
  const columnsAt = (oid: number, numbers: number[] | null) =>
    (numbers ?? []).flatMap((number) => byNumber.get(`${oid} ${number}`) ?? []);
  const formula = (oid: number, text: string | null | undefined) =>
    text ? bind(database, relationAt(oid), text) : UNREAD;

  for (const row of await query<IndexRow>(INDEXES, [all, named])) {
    const { relation, name, unique, valid, nullsNotDistinct, numbers, keyCount, contype } = row;
    relationAt(relation).members.push({
      ...{ kind: 'index', name, unique, valid, nullsNotDistinct },
      keys: numbers
        .slice(0, keyCount)
        .map(
          (number, at) =>
            columnsAt(relation, [number]).map(formulaOf)[0] ?? formula(relation, row.keys?.[at]),
        ),
      predicate: row.isPartial ? formula(relation, row.predicate) : undefined,
      included: columnsAt(relation, numbers.slice(keyCount)),
      operators: row.operators.length > 0 ? row.operators : undefined,
      constraint: contype ? KEY_KINDS[contype] : undefined,
    });
  }
  for (const row of await query<ConstraintRow>(CONSTRAINTS, [all, named])) {
    const { relation, name, contype, valid, noInherit, matchesFully, acts } = row;
    const { members } = relationAt(relation);
    const columns = columnsAt(relation, row.numbers);
    const [column] = columns;
    const parent = byOid.get(row.parent);
    if (contype === 'c') {
      const condition = formula(relation, row.condition);
      members.push({ kind: 'check', name, valid, noInherit, condition });
    } else if (parent) {
      const parentColumns = columnsAt(row.parent, row.parentNumbers);
      members.push({
        kind: 'foreign',
        name,
        valid,
        columns,
        parent,
        parentColumns,
        matchesFully,
        acts,
      });
    } else if (column) {
      column.notNull = valid;
      members.push({ kind: 'notNull', name, valid, column });
    }
  }
  for (const row of await query<OfRelation & { read: number; number: number }>(VIEW_READS, [all])) {
    const read = [byOid.get(row.read) ?? [], columnsAt(row.read, [row.number])];
    relationAt(row.relation).reads.push(...read.flat());
  }
}

/** `names` are the words of the pending statements. Only the tables among them have their expressions read. */
export async function liveDatabase(server: Server, names: ReadonlySet<string>) {
  const [session] = await server.read(undefined, (query) =>
    query<{ version: number; path: string[]; isReplica: boolean }>(SESSION),
  );
  const { version = 0, path = [], isReplica = false } = session ?? {};
  return server.read(['pg_catalog'], async (query) => {
    const schemas = await query<{ name: string }>('SELECT nspname AS name FROM pg_namespace');
    const extensions = await query<{ name: string; isInstalled: boolean }>(EXTENSIONS);
    const routines = await query<{ name: string; isUnsafe: boolean; body: string | null }>(
      ROUTINES,
    );
    const types = await query<DataType>(TYPES);
    const database: Database = {
      isLive: true,
      version,
      searchPath: path,
      schemas: new Set(schemas.map(({ name }) => name)),
      extensions: new Map(extensions.map(({ name, isInstalled }) => [name, isInstalled])),
      routines: new Map(
        routines.map(({ name, isUnsafe, body }) => [
          name,
          { isUnsafe, words: wordsIn(body ?? '') },
        ]),
      ),
      types: new Set(
        types.map((type) => ({
          ...type,
          labels: type.labels ?? undefined,
          domain: type.domain ?? undefined,
        })),
      ),
      relations: new Set(),
    };
    await readRelations(query, database, names);
    return { database, isReplica };
  });
}
