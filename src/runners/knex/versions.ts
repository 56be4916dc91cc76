/** Where older versions of Knex compile a call to other SQL than the bundled one does. */
import type { Machine } from '../../js/machine';
import { usesVersion, type Compiler } from '../script/builder-calls';

export const KNEX: Compiler = { title: 'Knex', package: 'knex', alikeFrom: '0.95' };

/** A script that uses a newer option is taken to have it, unless its project says otherwise. */
export const isBefore = (m: Machine, version: string): boolean =>
  usesVersion(m, 'knex', version) === false;

const ADDED_IN: [RegExp, string][] = [
  [/^(?:check\w*|dropChecks)$/, '1.0.1'],
  [/^drop(?:Primary|Unique|Foreign)IfExists$/, '3.2'],
];

type Options = Record<string, unknown>;

const isOptions = (value: unknown): value is Options =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * The arguments that make the bundled Knex do what the project's does with a method of a table or
 * column builder. It throws where the project's has no such method.
 */
export function asInProject(m: Machine, method: string, args: unknown[]): unknown[] {
  const addedIn = ADDED_IN.find(([methods]) => methods.test(method))?.[1];
  if (addedIn && isBefore(m, addedIn)) throw new Error(`\`${method}\` needs Knex ${addedIn}`);
  const [first, second, third] = args;
  switch (method) {
    case 'alter':
      return first !== undefined && isBefore(m, '1.0.2') ? [] : args;
    case 'timestamps':
      return (isOptions(first) || third) && isBefore(m, '1.0') ? [first === true, second] : args;
    case 'dropTimestamps':
      return first && isBefore(m, '1.0') ? [] : args;
    case 'uuid':
      return second && isBefore(m, '2.2') ? [first] : args;
    case 'unique':
      return args.map((arg, at) =>
        at > 0 && isOptions(arg) && isBefore(m, '2.4')
          ? { indexName: arg.indexName, deferrable: arg.deferrable }
          : arg,
      );
    case 'index':
      return args.map((arg, at) => (at > 0 && isOptions(arg) ? indexOptions(m, arg) : arg));
    default:
      return args;
  }
}

/** Before 2.5, `indexType` named the method. Since then it counts only as `unique`. */
function indexOptions(m: Machine, options: Options): Options {
  const { indexType, storageEngineIndexType, ...others } = options;
  const namesMethod = typeof indexType === 'string' && !/^unique$/i.test(indexType);
  const isNew = usesVersion(m, 'knex', '2.5') ?? (!namesMethod || storageEngineIndexType);
  return isNew ? options : { ...others, storageEngineIndexType: indexType };
}
