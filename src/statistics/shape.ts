/** Readers that check parsed JSON against a shape, and name the first place where it differs. */

export type Reader<Value> = (value: unknown, path: string) => Value;

export class ShapeError extends Error {
  constructor(path: string, expected: string) {
    super(`${path} should be ${expected}`);
  }
}

export const text: Reader<string> = (value, path) => {
  if (typeof value !== 'string') throw new ShapeError(path, 'a string');
  return value;
};

export const flag: Reader<boolean> = (value, path) => {
  if (typeof value !== 'boolean') throw new ShapeError(path, 'true or false');
  return value;
};

export const time: Reader<string> = (value, path) => {
  if (typeof value !== 'string' || !/^\d{4}-/.test(value) || Number.isNaN(Date.parse(value))) {
    throw new ShapeError(path, 'an ISO 8601 time');
  }
  return value;
};

export function between(min: number, max: number): Reader<number> {
  const expected =
    max >= Number.MAX_SAFE_INTEGER ? `a number, ${min} or more` : `a number from ${min} to ${max}`;
  return (value, path) => {
    if (typeof value !== 'number' || value < min || value > max) {
      throw new ShapeError(path, expected);
    }
    return value;
  };
}

export function nullable<Value>(read: Reader<Value>): Reader<Value | null> {
  return (value, path) => (value === null ? null : read(value, path));
}

export function optional<Value>(read: Reader<Value>): Reader<Value | undefined> {
  return (value, path) => (value === undefined ? undefined : read(value, path));
}

export function list<Item>(read: Reader<Item>): Reader<Item[]> {
  return (value, path) => {
    if (!Array.isArray(value)) throw new ShapeError(path, 'a list');
    return value.map((item, index) => read(item, `${path}[${index}]`));
  };
}

/** Fields that aren't listed are left out. */
export function object<Shape>(fields: { [Key in keyof Shape]: Reader<Shape[Key]> }): Reader<Shape> {
  return (value, path) => {
    if (typeof value !== 'object' || value === null) throw new ShapeError(path, 'an object');
    const entries = Object.entries<Reader<unknown>>(fields).map(([key, read]) => [
      key,
      read((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key),
    ]);
    return Object.fromEntries(entries.filter(([, field]) => field !== undefined)) as Shape;
  };
}
