/** PostgreSQL's own types and the casts between them, as in pg_type and pg_cast. */
const words = (text: string) => text.trim().split(/\s+/);

export const BUILT_IN_TYPES = new Set(
  words(`aclitem bit bool box bpchar bytea char cid cidr circle date datemultirange daterange float4
  float8 gtsvector inet int2 int2vector int4 int4multirange int4range int8 int8multirange int8range
  interval json jsonb jsonpath line lseg macaddr macaddr8 money name numeric nummultirange numrange
  oid oidvector path point polygon refcursor regclass regcollation regconfig regdictionary
  regnamespace regoper regoperator regproc regprocedure regrole regtype text tid time timestamp
  timestamptz timetz tsmultirange tsquery tsrange tstzmultirange tstzrange tsvector txid_snapshot
  uuid varbit varchar xid xid8 xml unknown record cstring void trigger internal any anyarray
  anyelement anyenum smallserial serial bigserial serial2 serial4 serial8`),
);

/** Types of common extensions, which are often installed outside the history. */
export const EXTENSION_TYPES = new Set(
  words(`citext hstore ghstore ltree lquery ltxtquery cube earth seg lo isbn isbn13 ismn issn ean13 upc
  query_int geometry geography raster box2d box3d topogeometry vector halfvec sparsevec h3index hll
  ip4 ip4r ip6 ip6r ipaddress iprange semver ulid agtype tdigest roaringbitmap`),
);

/** Other databases' types, with what PostgreSQL has instead. */
export const FOREIGN_TYPES = new Map(
  Object.entries({
    timestamptz: 'datetime datetime2 datetimeoffset',
    smallint: 'tinyint',
    integer: 'mediumint',
    text: 'string tinytext mediumtext longtext clob nvarchar varchar2',
    bytea: 'blob tinyblob mediumblob longblob varbinary',
    'double precision': 'double',
    numeric: 'number',
    uuid: 'uniqueidentifier guid',
  }).flatMap(([instead, names]) => words(names).map((name) => [name, instead] as const)),
);

function pairs(targets: Record<string, string>): Set<string> {
  return new Set(
    Object.entries(targets).flatMap(([from, list]) => words(list).map((to) => `${from}>${to}`)),
  );
}

export const STRING_TYPES = new Set(['text', 'varchar', 'bpchar', 'name']);
export const NUMBER_TYPES = new Set(['int2', 'int4', 'int8', 'float4', 'float8', 'numeric']);

/** The types whose casts to each other are all listed here. */
export const PLAIN_TYPES = new Set([
  ...STRING_TYPES,
  ...NUMBER_TYPES,
  ...words(`bool bytea date time timetz timestamp timestamptz interval uuid json jsonb xml money inet
  cidr macaddr macaddr8 bit varbit tsvector point`),
]);

/** Casts that the server makes anywhere, beside those between strings. */
export const IMPLICIT_CASTS = pairs({
  int2: 'int4 int8 float4 float8 numeric',
  int4: 'int8 float4 float8 numeric',
  int8: 'float4 float8 numeric',
  numeric: 'float4 float8',
  float4: 'float8',
  date: 'timestamp timestamptz',
  timestamp: 'timestamptz',
  time: 'interval timetz',
  cidr: 'inet',
  bit: 'varbit',
  varbit: 'bit',
  macaddr: 'macaddr8',
  macaddr8: 'macaddr',
});

/** Casts that it also makes to store a value, beside those between numbers and those to a string. */
export const ASSIGNMENT_CASTS = pairs({
  timestamptz: 'date time timetz timestamp',
  timestamp: 'date time',
  timetz: 'time',
  interval: 'time',
  inet: 'cidr',
  json: 'jsonb',
  jsonb: 'json',
  int4: 'money',
  int8: 'money',
  numeric: 'money',
  money: 'numeric',
});

/** Casts that must be written out, beside those from a string. */
export const EXPLICIT_CASTS = pairs({
  bool: 'int4',
  int2: 'bytea',
  int4: 'bool bit bytea',
  int8: 'bit bytea',
  bit: 'int4 int8',
  bytea: 'int2 int4 int8',
  jsonb: 'bool int2 int4 int8 float4 float8 numeric',
});

/** Types that one B-tree operator family compares with each other. */
export const FAMILIES = [
  ['int2', 'int4', 'int8'],
  ['float4', 'float8'],
  ['date', 'timestamp', 'timestamptz'],
  ['inet', 'cidr'],
];
