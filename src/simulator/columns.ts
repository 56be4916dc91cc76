import { alignTo } from './page';

/** How one column's values are stored. */
export interface Column {
  /** Bytes of a value that isn't null, with its length header if it has one. */
  readonly bytes: number;
  readonly alignment: number;
  readonly nullShare: number;
  /** Whether `bytes` is a guess: the type's length varies and nothing was measured. */
  readonly assumed: boolean;
  /** Whether equal values have equal bytes, without which a B-tree can't deduplicate them. */
  readonly deduplicates: boolean;
  /** Its values vary in length. */
  readonly varlena?: boolean;
}

export interface ColumnType {
  /** The name in pg_type, such as `int8` or `varchar`. An unknown type is sized like text. */
  readonly name: string;
  /** The numbers in parentheses: `[10, 2]` for numeric(10, 2). */
  readonly modifiers?: readonly number[];
  readonly isArray?: boolean;
  readonly isEnum?: boolean;
}

/** What ANALYZE found. */
export interface ColumnMeasurement {
  readonly averageBytes?: number;
  readonly nullShare?: number;
}

/** typlen and typalign of the fixed-length types. */
const FIXED_TYPES = new Map<string, readonly [bytes: number, alignment: number]>([
  ['bool', [1, 1]],
  ['char', [1, 1]],
  ['int2', [2, 2]],
  ['int4', [4, 4]],
  ['int8', [8, 8]],
  ['oid', [4, 4]],
  ['float4', [4, 4]],
  ['float8', [8, 8]],
  ['money', [8, 8]],
  ['date', [4, 4]],
  ['time', [8, 8]],
  ['timetz', [12, 8]],
  ['timestamp', [8, 8]],
  ['timestamptz', [8, 8]],
  ['interval', [16, 8]],
  ['uuid', [16, 1]],
  ['macaddr', [6, 4]],
  ['macaddr8', [8, 4]],
  ['pg_lsn', [8, 8]],
  ['xid8', [8, 8]],
  ['point', [16, 8]],
  ['name', [64, 1]],
]);

/** Data bytes assumed for variable-length types that aren't like a short string. */
const ASSUMED_DATA_BYTES = new Map([
  ['json', 100],
  ['jsonb', 100],
  ['xml', 100],
  ['tsvector', 100],
  ['numeric', 6],
  // The range's type, both bounds and a byte of flags.
  ['int4range', 13],
  ['daterange', 13],
  ['int8range', 21],
  ['tsrange', 21],
  ['tstzrange', 21],
  ['inet', 6],
  ['cidr', 6],
]);

/** The planner makes the same guess for a string that it has no statistics on. */
const ASSUMED_STRING_BYTES = 32;
const ASSUMED_ARRAY_ELEMENTS = 3;

/** Dimensions, flags, element type and bounds of a one-dimensional array. */
const ARRAY_HEADER_BYTES = 20;

/** VARATT_SHORT_MAX: up to this size a value has a one-byte header and no padding. */
const SHORT_VARLENA_MAX_BYTES = 127;

/** Types in which two equal values can differ in their bytes, as 1.0 and 1.00 do. */
const NOT_DEDUPLICATED = new Set(['numeric', 'float4', 'float8', 'jsonb', 'interval']);

/** A variable-length value of a known size, such as a string of so many ASCII characters. */
export function varlenaColumn(dataBytes: number): Column {
  return storedVarlena(dataBytes + (dataBytes < SHORT_VARLENA_MAX_BYTES ? 1 : 4));
}

function storedVarlena(bytes: number): Column {
  const alignment = bytes <= SHORT_VARLENA_MAX_BYTES ? 1 : 4;
  return { bytes, alignment, nullShare: 0, assumed: false, deduplicates: true, varlena: true };
}

/** A column's storage, from its type and whatever has been measured. */
export function columnOfType(type: ColumnType, measured: ColumnMeasurement = {}): Column {
  const nullShare = measured.nullShare ?? 0;
  const deduplicates = !type.isArray && !NOT_DEDUPLICATED.has(type.name);
  const fixed = type.isArray ? undefined : FIXED_TYPES.get(type.isEnum ? 'oid' : type.name);
  if (fixed) {
    const [bytes, alignment] = fixed;
    return { bytes, alignment, nullShare, assumed: false, deduplicates };
  }
  if (measured.averageBytes) {
    return { ...storedVarlena(measured.averageBytes), nullShare, deduplicates };
  }
  return { ...varlenaColumn(assumedDataBytes(type)), nullShare, assumed: true, deduplicates };
}

function assumedDataBytes(type: ColumnType): number {
  if (type.isArray) {
    const element = columnOfType({ ...type, isArray: false });
    return ARRAY_HEADER_BYTES + ASSUMED_ARRAY_ELEMENTS * alignTo(element.alignment, element.bytes);
  }
  const [length] = type.modifiers ?? [];
  if (length !== undefined && length > 0) {
    switch (type.name) {
      case 'bpchar':
        return length;
      case 'varchar':
        // A limit as tight as 36 or 64 is usually the length of the identifier or hash it holds.
        return length <= 64 ? length : ASSUMED_STRING_BYTES;
      case 'numeric':
        // A two-byte header, then two bytes for every four decimal digits.
        return 2 + 2 * Math.ceil(length / 4);
      case 'bit':
      case 'varbit':
        return 4 + Math.ceil(length / 8);
      case 'vector':
        return 4 + 4 * length;
    }
  }
  return ASSUMED_DATA_BYTES.get(type.name) ?? ASSUMED_STRING_BYTES;
}

/** Columns that stand for a row of which only the number of data bytes is known. */
export function rowOfBytes(dataBytes: number): Column[] {
  return [{ bytes: dataBytes, alignment: 1, nullShare: 0, assumed: false, deduplicates: true }];
}

/** Bytes that one value of each column takes, side by side with the padding between them. */
export function packedBytes(columns: readonly Column[]): number {
  return columns.reduce((offset, column) => alignTo(column.alignment, offset) + column.bytes, 0);
}
