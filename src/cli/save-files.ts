/** Writes several files, all or none. */
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from './flags';
import { relativePath } from './paths';

export interface FileChange {
  file: string;
  /** Undefined deletes the file. */
  text: string | undefined;
  /** A journal lists the other files, so it is written after them. */
  isJournal?: boolean;
  /** The bytes that it is meant to replace. Without them, only a journal may exist already. */
  replaces?: Buffer;
}

/** New files come first and deletions last, so that a kill in between loses no statement. */
const turnOf = ({ text, isJournal, replaces }: FileChange) =>
  text === undefined ? 3 : isJournal ? 2 : replaces ? 1 : 0;

/** Through a hidden file beside it, so that the file is never half written. */
function replace(file: string, contents: string | Buffer, mode?: number): void {
  const temporary = path.join(path.dirname(file), `.${path.basename(file)}.${process.pid}.tmp`);
  try {
    fs.writeFileSync(temporary, contents, { flag: 'wx', mode });
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Makes one change, and gives the way to take it back. */
function save({ file: given, text, isJournal, replaces }: FileChange): () => void {
  const exists = fs.existsSync(given);
  const file = exists && text !== undefined ? fs.realpathSync(given) : given;
  const old = exists ? fs.readFileSync(file) : undefined;
  if (replaces ? !old?.equals(replaces) : old && !isJournal)
    throw new UsageError(`${relativePath(given)} has changed meanwhile, so nothing was written.`);
  const mode = old && fs.statSync(file).mode;
  if (old) fs.accessSync(file, fs.constants.W_OK);
  const folder = fs.mkdirSync(path.dirname(file), { recursive: true });
  if (text === undefined) fs.rmSync(file);
  else replace(file, text, mode);
  return () => (old ? replace(file, old, mode) : fs.rmSync(folder ?? file, { recursive: true }));
}

export function saveFiles(changes: readonly FileChange[]): void {
  const undoing: (() => void)[] = [];
  try {
    for (const change of changes.toSorted((a, b) => turnOf(a) - turnOf(b)))
      undoing.unshift(save(change));
  } catch (error) {
    for (const undo of undoing) undo();
    throw error;
  }
  // A runner may take an empty folder for a migration.
  for (const folder of new Set(changes.map(({ file }) => path.dirname(file))))
    if (fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}
