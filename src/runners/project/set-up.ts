/** The files that may start the tool or configure it. They are only searched, as text. */
import path from 'node:path';
import type { FoundFile } from '../../js/resolve';
import type { Files } from '../../source/files';
import { isScript, isVersioned } from '../file-names';
import { packageRoot, upFrom } from './manifests';

const COMMANDS =
  /^(?:package\.json|project\.json|\.sequelizerc|Makefile|[Jj]ustfile|Procfile|.*Dockerfile.*)$|^(?!.*lock).*\.(?:sh|ya?ml|toml|hcl)$|^ormconfig\./;
const SET_UP_SCRIPT =
  /migrat|kysely|knex|orm|umzug|sequelize|source|database|^(?:db|client|index|config)\b/i;
const SET_UP_FOLDER =
  /^(?:src|lib|app|server|\.?configs?|db|database|\w*orm|scripts?|bin|tools|docker|\.github|workflows)$/;
const MAX_DEPTH = 3;

function* usualPlaces(files: Files, folder: string, depth = 0): Generator<string> {
  yield folder;
  for (const name of depth < MAX_DEPTH ? (files.list(folder) ?? []) : []) {
    if (SET_UP_FOLDER.test(name)) yield* usualPlaces(files, path.join(folder, name), depth + 1);
  }
}

/** Without the lines that are comments. */
const uncommented = (text: string) => text.replace(/^[ \t]*(?:\/\/|#|\/?\*).*/gm, '');

/**
 * Those from the folder of migrations up to the root of its package, and in the usual places under
 * that root. Of the scripts, only those whose names suggest it are read, unless `everyScript` is set.
 */
export function setUpFiles(
  { files, folder }: { files: Files; folder: string },
  { everyScript = false } = {},
): FoundFile[] {
  const root = packageRoot(files, folder);
  const above = upFrom(folder);
  const folders = new Set([
    ...above.slice(0, root === undefined ? 3 : above.indexOf(root) + 1),
    ...usualPlaces(files, root ?? path.dirname(folder)),
  ]);
  const isWanted = (name: string) =>
    !isVersioned(name) &&
    (isScript(name)
      ? (everyScript && root !== undefined) || SET_UP_SCRIPT.test(name)
      : COMMANDS.test(name));
  return [...folders]
    .flatMap((each) =>
      (files.list(each) ?? []).filter(isWanted).map((name) => path.join(each, name)),
    )
    .map((file) => ({ file, text: uncommented(files.read(file) ?? '') }));
}

export const anyHas = (found: readonly FoundFile[], pattern: RegExp): boolean =>
  found.some(({ text }) => pattern.test(text));
