/** Names of types that pg_type doesn't have. */
import { SERIAL_TYPES } from '../../sql/column-types';
import { builtInType } from '.';

const words = (text: string) => text.trim().split(/\s+/);

/** Whether PostgreSQL has a type of that name, counting `serial` and the like. */
export function isBuiltInType(name: string): boolean {
  return builtInType(name) !== undefined || SERIAL_TYPES.has(name);
}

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
