/** `check --staged`: whether the next commit is worth a check, and which paths it has no part in. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { isWithin } from '../history/listing';
import type { Staged, StagedChange } from '../history/staged';
import { mayHoldQuery } from '../runners';
import {
  isInUsualFolder,
  isScript,
  isSql,
  isVersioned,
  looksLikeMigration,
} from '../runners/file-names';
import { decode } from '../source/decode';

/** A file from which this tool or a runner may take settings, or the list of migrations. */
const MAY_CONFIGURE =
  /\.(?:json|ya?ml|toml|conf|ini|hcl|sum|properties|plan)$|^\.\w+rc$|config|knexfile|migrat/i;
/** Any tag may be one that the `sqlTags` setting names. */
const TAGGED_TEMPLATE = /[\w$>)]`(?![\s,;).\]}])/;

function textOf(staged: Staged, file: string): string {
  const found = staged.at(file);
  return found?.kind === 'file' ? decode(found.bytes()) : '';
}

function mayMatter(staged: Staged, { file, isDeleted, isIndirect }: StagedChange): boolean {
  const inside = path.relative(staged.top, file);
  if (isIndirect || isSql(file) || MAY_CONFIGURE.test(path.basename(file))) return true;
  if (isInUsualFolder(inside)) return !/\.md$/i.test(file);
  if (!isScript(file)) return false;
  if (isDeleted || isVersioned(path.basename(file))) return true;
  const text = textOf(staged, file);
  return (
    looksLikeMigration(inside, text) ||
    mayHoldQuery(text, { sqlTags: [] }) ||
    TAGGED_TEMPLATE.test(text) ||
    /migrat/i.test(text)
  );
}

/** Whether a migration names one of the scripts, as it would to import it. */
function mayBeImported(staged: Staged, scripts: string[]): boolean {
  const endings = scripts.flatMap((file) => {
    const { dir, name } = path.parse(file);
    return name === 'index' ? ['/index', `/${path.basename(dir)}`] : `/${name}`;
  });
  if (endings.length === 0) return false;
  return [...staged.tree.files()].some(([file]) => {
    const isMigration =
      isVersioned(path.basename(file)) || isInUsualFolder(path.relative(staged.top, file));
    const text = isMigration && isScript(file) ? textOf(staged, file) : '';
    return endings.some((ending) => text.includes(ending));
  });
}

/** It goes by names and by a search of the text, so that no config is loaded and no history is read. */
export function isWorthChecking(staged: Staged): boolean {
  const { changes } = staged;
  return (
    changes.some((change) => mayMatter(staged, change)) ||
    mayBeImported(staged, changes.map(({ file }) => file).filter(isScript))
  );
}

/** A path that only the work tree has is no part of the commit, unless the commit deletes it. */
export function isUntracked(staged: Staged, written: string): boolean {
  const source = path.resolve(written);
  return (
    existsSync(source) &&
    staged.at(source)?.kind === 'nothing' &&
    !staged.changes.some(({ file }) => isWithin(file, source))
  );
}
