/** Where an ORM's config says that its schema is, and the files there. */
import { createRequire } from 'node:module';
import path from 'node:path';
import type Picomatch from 'picomatch';
import { moduleAt, nameOf, partsOf } from '../../js/declarations';
import type { Files } from '../../source/files';
import { packageRoot, upFrom } from './manifests';

const MAX_DEPTH = 5;
/** Generated clients hold a copy of the schema, which may be stale. */
const NO_SOURCES = /^(node_modules|migrations|generated|dist|build)$|\./;

/** The paths under `schema` in the configs of this name, from the folder up to its package's root. */
export function configuredSchemas(files: Files, folder: string, configName: RegExp): string[] {
  const above = upFrom(folder);
  const root = above.indexOf(packageRoot(files, folder) ?? path.dirname(folder));
  return above.slice(0, root + 1).flatMap((home) =>
    (files.list(home) ?? [])
      .filter((name) => configName.test(name))
      .flatMap((name) => schemaPathsIn(files, path.join(home, name)))
      .map((written) => path.join(home, written)),
  );
}

function schemaPathsIn(files: Files, config: string): string[] {
  const module = moduleAt(files, config);
  if (!module) return [];
  const properties = [...partsOf({ module, node: module.program }, false)].flatMap(({ node }) =>
    node.type === 'Property' ? node : [],
  );
  return properties.flatMap((node) => {
    // Within another option, `schema` names one of the database's.
    const isNested = properties.some(({ start, end }) => start < node.start && node.end <= end);
    if (isNested || nameOf(node.key) !== 'schema') return [];
    const strings = [...partsOf({ module, node: node.value }, true)].flatMap(
      (part) => (part.node.type === 'Literal' && nameOf(part.node)) || [],
    );
    // Several strings are a list of paths, or else the arguments of path.join.
    return node.value.type === 'ArrayExpression' || strings.length === 0
      ? strings
      : path.join(...strings);
  });
}

/** The files with such a name that a file's path, a folder's or a glob stands for. The shallowest come first. */
export function filesAt(
  files: Files,
  place: string,
  fileName: RegExp,
  depth = MAX_DEPTH,
): string[] {
  const start = place.replace(/[\\/][^\\/]*[*{].*/, '');
  if (fileName.test(start)) return [start];
  const names = files.list(start)?.toSorted() ?? [];
  const within = (name: string) => path.join(start, name);
  const all = [
    ...names.filter((name) => fileName.test(name)).map(within),
    ...names
      .filter((name) => depth > 0 && !NO_SOURCES.test(name))
      .flatMap((name) => filesAt(files, within(name), fileName, depth - 1)),
  ];
  if (start === place) return all;
  const picomatch = createRequire(__filename)('picomatch') as typeof Picomatch;
  const slashed = (file: string) => file.slice(start.length + 1).replaceAll(path.sep, '/');
  return all.filter((file) => picomatch.isMatch(slashed(file), slashed(place)));
}
