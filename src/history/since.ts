import { isVersioned, stemOf } from '../runners/file-names';
import { versionKey } from '../runners/ordering';
import type { Entry } from '../runners/runner';
import { SettingsError } from '../settings';

const versionOf = (name: string) => versionKey(name).split(' ')[0] ?? '';

/** The position of the migration that `since` names, or of the first with a later version. */
function findSince(entries: readonly Entry[], since: string): number | undefined {
  const wanted = since.replaceAll('\\', '/').replace(/\/$/, '');
  const named = entries.findIndex(({ name }) =>
    [name, stemOf(name), ...name.split('/').slice(0, -1)].some(
      (alias) => wanted === alias || wanted.endsWith(`/${alias}`),
    ),
  );
  if (named >= 0) return named;
  if (!isVersioned(wanted)) return undefined;
  const version = versionOf(wanted);
  const tests = [
    (name: string) => versionOf(name) === version,
    // A year or a month. Any shorter number is a version in its own right.
    (name: string) =>
      /^\d{4}/.test(wanted) && name.replaceAll('-', '').startsWith(wanted.replaceAll('-', '')),
    (name: string) => versionOf(name) > version,
  ];
  const positions = tests.map((test) => entries.findIndex(({ name }) => test(name)));
  return positions.find((position) => position >= 0) ?? entries.length;
}

/** The files that come before `since`. */
export function shippedFiles(entries: readonly Entry[], since: string | undefined): Set<string> {
  if (since === undefined || entries.length === 0) return new Set();
  const position = findSince(entries, since);
  if (position === undefined) {
    throw new SettingsError(
      `The pg-migrations setting "since" takes a migration's name or version, such as ` +
        `${JSON.stringify(entries.at(-1)?.name)}, and ${JSON.stringify(since)} is neither.`,
    );
  }
  return new Set(entries.slice(0, position).map(({ file }) => file));
}
