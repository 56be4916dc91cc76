/** Where versions are consecutive numbers, later pending migrations move up to make room for new ones. */
import path from 'node:path';
import { versionKey } from '../../runners/ordering';
import { nextVersion, parseName } from '../../runners/writing/naming';
import type { DraftedFiles } from '../../source/drafted-files';
import { folderOf, versionIn } from '../author';

function move(files: DraftedFiles, from: string, to: string, moves: Map<string, string>): void {
  const names = files.list(from);
  if (names)
    return names.forEach((name) => move(files, path.join(from, name), path.join(to, name), moves));
  moves.set(from, to);
}

/** Gives each file that has moved with its new path. `later` are the migrations after `after`, in order. */
export function makeRoom(
  files: DraftedFiles,
  after: string,
  later: readonly string[],
  room: number,
) {
  const next = (version: string) => nextVersion(version, new Date(0));
  const folder = folderOf(after);
  const names = files.list(folder) ?? [];
  const moves = new Map<string, string>();
  let last = parseName(after)?.version ?? '0';
  for (let left = room; left > 0; left--) last = next(last);
  for (const file of later) {
    const { version = '' } = parseName(file) ?? {};
    if (versionKey(version) > versionKey(last)) break;
    last = next(last);
    // Its down file and its settings have the same version.
    for (const name of names.filter((each) => versionIn(each)?.version === version))
      move(files, path.join(folder, name), path.join(folder, name.replace(version, last)), moves);
  }
  const texts = Array.from(moves, ([from, to]) => [to, files.read(from)] as const);
  for (const from of moves.keys()) files.set(from, undefined);
  for (const [to, text] of texts) files.set(to, text);
  return moves;
}
