/** Where older versions of node-pg-migrate compile a call to other SQL than the bundled one does. */
import type { Machine } from '../../js/machine';
import { usesVersion, type Compiler } from '../script/builder-calls';

export const NODE_PG_MIGRATE: Compiler = {
  title: 'node-pg-migrate',
  package: 'node-pg-migrate',
  alikeFrom: '9',
};

type Options = Record<string, unknown>;

const isOptions = (value: unknown): value is Options =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isFrom = (m: Machine, version: string) => usesVersion(m, NODE_PG_MIGRATE.package, version);

/** Options that are ignored before a version. A script that has one is otherwise taken to mean it. */
const ADDED_IN = Object.entries({ partition: '7', unlogged: '8', nulls: '9', array: '9' });

/** `generated` was another name for `sequenceGenerated` until version 8. */
function optionsAsRead(m: Machine, given: unknown): unknown {
  if (!isOptions(given)) return given;
  const ignored = ADDED_IN.filter(([key, version]) => key in given && isFrom(m, version) === false);
  return {
    ...(given.generated !== undefined && !isFrom(m, '8') && { sequenceGenerated: given.generated }),
    ...given,
    ...Object.fromEntries(ignored.map(([key]) => [key, undefined])),
  };
}

/** A call as the bundled builder has to get it, to do what the project's does. */
export interface Adapted {
  args: unknown[];
  /** The index's name in another version, where the project's isn't known. */
  otherName?: string;
}

const nameOf = (named: unknown) => String(isOptions(named) ? named.name : named);
const isSpecial = (key: unknown) => !(isOptions(key) && key.literal) && /[ ().]/.test(nameOf(key));

/** Such as `name gin_trgm_ops`, which version 9 puts in brackets, and the server then refuses. */
const hasTrailingWords = (key: unknown) =>
  /^(?:[\w"]+|.*\))(?:\s+[\w."]+)+$/.test(nameOf(key)) &&
  !/\s(?:is|and|or|end)\b/i.test(nameOf(key));

/**
 * Before version 9, a key that isn't a plain name went into the SQL, and into the index's default name,
 * as it was written. Before 8, `opclass` could be given for the last key among the index's options.
 */
function indexCall(m: Machine, [table, given, rest]: unknown[], decamelize: boolean): Adapted {
  const options = { ...(optionsAsRead(m, rest) as Options | undefined) };
  const keys: unknown[] = [given].flat();
  const last = keys.at(-1);
  if (options.opclass && !isFrom(m, '8'))
    keys.splice(-1, 1, { ...(isOptions(last) ? last : { name: last }), opclass: options.opclass });
  if (!keys.some(isSpecial)) return { args: [table, keys, options] };

  const isNew = isFrom(m, '9');
  // Such a key shows that the migration ran under an older version, whatever the project has now.
  if (isNew && !keys.some(hasTrailingWords)) return { args: [table, keys, options] };
  const cased = (text: string) =>
    decamelize ? text.replace(/(?<=[a-z\d])[A-Z]/g, '_$&').toLowerCase() : text;
  const named = (parts: string[]) =>
    cased([nameOf(table), ...parts, ...(options.unique ? ['unique'] : []), 'index'].join('_'));
  const asWritten = (key: unknown) => {
    const { opclass, sort }: Options = isOptions(key) ? key : {};
    const value = [cased(nameOf(key)), opclass && nameOf(opclass), sort].filter(Boolean).join(' ');
    return { literal: true, value, toString: () => value };
  };
  const bracketed = keys.map((key) =>
    nameOf(key).includes('(') ? `(${nameOf(key)})` : nameOf(key),
  );
  const name = options.name ?? named(keys.map(nameOf));
  const isOpen = isNew === undefined && !options.name && named(bracketed) !== name;
  return {
    args: [table, keys.map((key) => (isSpecial(key) ? asWritten(key) : key)), { ...options, name }],
    otherName: isOpen ? named(bracketed) : undefined,
  };
}

export function asInProject(
  m: Machine,
  method: string,
  args: unknown[],
  decamelize: boolean,
): Adapted {
  if (/^(?:create|add|drop)Index$/.test(method) && args[1]) return indexCall(m, args, decamelize);
  if (!/^(?:createTable|addColumns?)$/.test(method) || !isOptions(args[1])) return { args };
  const [table, columns, options] = args;
  const read = Object.entries(columns).map(([name, each]) => [name, optionsAsRead(m, each)]);
  return { args: [table, Object.fromEntries(read), optionsAsRead(m, options)] };
}
