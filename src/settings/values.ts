/** A setting is wrong. The message names it and says what it takes. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}

/** One kind of setting. It takes a flag's text as well as a config's value. */
export interface ValueKind<Value> {
  /** Completes "takes …". */
  takes: string;
  /** The JSON Schema of the value as a config file has it. */
  schema: object;
  /** It names files, from the folder of the config that gives it. */
  isPath?: boolean;
  read(value: unknown): Value | undefined;
}

const COUNT_UNITS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, b: 1e9 };
const MEMORY_UNITS: Record<string, number> = {
  '': 1,
  b: 1,
  kb: 2 ** 10,
  mb: 2 ** 20,
  gb: 2 ** 30,
  tb: 2 ** 40,
};
const MAX_AMOUNT = 1e15;
/** The least that PostgreSQL takes for work_mem. A smaller number was meant in some other unit. */
const MIN_MEMORY_BYTES = 64 * 1024;
const OLDEST_VERSION = 12;
const AMOUNT = { type: ['number', 'string'], minimum: 0, pattern: '^[0-9.]' };

function amount(value: unknown, units: Record<string, number>, least = 0): number | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value)
    .toLowerCase()
    .replace(/[_,](?=\d{3})/g, '');
  const [, digits, unit = ''] = /^(\d*\.?\d+(?:e[+-]?\d+)?) ?([a-z]*)$/.exec(text) ?? [];
  const result = Number(digits) * (units[unit] ?? NaN);
  return result >= least && result <= MAX_AMOUNT ? result : undefined;
}

export const text: ValueKind<string> = {
  takes: 'a string',
  schema: { type: 'string', minLength: 1 },
  read: (value) => (typeof value === 'string' && value !== '' ? value : undefined),
};

export const texts: ValueKind<string[]> = {
  takes: 'a string or a list of strings',
  schema: { anyOf: [text.schema, { type: 'array', items: text.schema }] },
  read(value) {
    const list = [value].flat().map(text.read);
    return list.every((item) => item !== undefined) ? list : undefined;
  },
};

export const toggle: ValueKind<boolean> = {
  takes: 'true or false',
  schema: { type: 'boolean' },
  read: (value) => [true, false].find((choice) => value === choice || value === String(choice)),
};

export const count: ValueKind<number> = {
  takes: 'a number of rows, such as 50000 or 2M',
  schema: AMOUNT,
  read(value) {
    const rows = amount(value, COUNT_UNITS);
    return rows && Math.round(rows);
  },
};

export const cost: ValueKind<number> = {
  takes: 'a number, 0 or more',
  schema: AMOUNT,
  read: (value) => amount(value, { '': 1 }),
};

export const memory: ValueKind<number> = {
  takes: 'a size of 64kB or more, such as 128MB or 4GB (a bare number is bytes)',
  schema: { ...AMOUNT, minimum: MIN_MEMORY_BYTES },
  read: (value) => amount(value, MEMORY_UNITS, MIN_MEMORY_BYTES),
};

export const version: ValueKind<number> = {
  takes: `a PostgreSQL version, ${OLDEST_VERSION} or later`,
  schema: { ...AMOUNT, minimum: OLDEST_VERSION },
  read(value) {
    const number = amount(value, { '': 1 }, OLDEST_VERSION);
    return number && number < 100 ? Math.floor(number) : undefined;
  },
};

export function mapOf<Value>(kind: ValueKind<Value>, takes: string): ValueKind<Map<string, Value>> {
  return {
    takes,
    schema: { type: 'object', additionalProperties: kind.schema },
    read(value) {
      if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
      const map = new Map<string, Value>();
      for (const [key, written] of Object.entries(value)) {
        const item = kind.read(written);
        if (item === undefined) return undefined;
        map.set(key, item);
      }
      return map;
    },
  };
}
