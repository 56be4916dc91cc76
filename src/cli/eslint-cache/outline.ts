/**
 * The outline of an ESLint config: the patterns of its objects, without their contents. Two files
 * that match the same objects get the same config, so a new migration needs no more than this.
 */
import { createRequire } from 'node:module';
import path from 'node:path';
import { matcherOf, type Matcher } from '../../config/patterns';

/** The part of @eslint/config-array that is used. ESLint matches files with this class. */
interface ConfigArray extends Array<Record<string, unknown>> {
  basePath: string;
  getConfig(file: string): { places: number[] } | undefined;
}

interface ConfigArrayClass {
  prototype: ConfigArray;
  new (objects: unknown[], options: object): ConfigArray;
}

export interface Outline {
  /** The path of ESLint's own copy of the class. */
  library: string;
  basePath: string;
  /** As JSON. */
  objects: string;
}

const load = createRequire(__filename);
const classAt = (library: string) =>
  (load(library) as { ConfigArray: ConfigArrayClass }).ConfigArray;

function outlineOf(library: string, array: ConfigArray): Outline | undefined {
  const objects = Array.from(array, ({ files, ignores, basePath, ...rest }, place) => {
    // An object with nothing but `ignores` leaves files out altogether.
    const isGlobal = ignores && !files && Object.keys(rest).every((key) => key === 'name');
    return { files, ignores, basePath, places: isGlobal ? undefined : [place] };
  });
  const foreign: unknown[] = [];
  const text = JSON.stringify(objects, (_, value: unknown) => {
    if (typeof value !== 'function') return value;
    return (value as Matcher).madeFrom ?? foreign.push(value);
  });
  return foreign.length > 0 ? undefined : { library, basePath: array.basePath, objects: text };
}

/**
 * The outline of the config that ESLint consults during `ask`. It has no way to hand that over.
 * Undefined where a pattern is a function of the user's, or another version works otherwise.
 */
export async function outlineDuring(
  eslintPath: string,
  ask: () => Promise<unknown>,
): Promise<Outline | undefined> {
  const library = createRequire(eslintPath).resolve('@eslint/config-array');
  const { prototype } = classAt(library);
  const getConfig = Reflect.get(prototype, 'getConfig');
  let outline: Outline | undefined;
  prototype.getConfig = function (file) {
    outline = outlineOf(library, this);
    return getConfig.call(this, file);
  };
  await ask().finally(() => (prototype.getConfig = getConfig));
  return outline;
}

/** What ESLint ignores even when it is told to ignore nothing. */
const ALWAYS_IGNORED = /(?:^|[\\/])node_modules[\\/]|^\.git[\\/]/;

/** Gives a function that tells which objects a file matches, and whether it is ignored. */
export function matchingIn({ library, basePath, objects }: Outline): (file: string) => string {
  const revive = (_: string, value: unknown) => {
    const { patterns, root } = Object(value) as Partial<NonNullable<Matcher['madeFrom']>>;
    return patterns && root ? matcherOf(patterns, root) : value;
  };
  const merge = (a: number[] = [], b: number[] = []) => [...a, ...b];
  const options = { basePath, normalized: true, schema: { places: { merge, validate: 'array' } } };
  const all = JSON.parse(objects, revive) as { places?: number[] }[];
  const Matching = classAt(library);
  const ignoring = new Matching(all, options);
  const notIgnoring = new Matching(
    all.filter(({ places }) => places),
    options,
  );
  return (file) =>
    ignoring.getConfig(file)?.places.join() ??
    `ignored ${ALWAYS_IGNORED.test(path.relative(basePath, file))} ${notIgnoring.getConfig(file)?.places.join()}`;
}
