import { existsSync } from 'node:fs';
import path from 'node:path';
import { mayHoldQuery } from '../runners';
import { historyFolderOf, isDownFile, isScript, isSql, usualFolderOf } from '../runners/file-names';
import { SettingsError, type Settings } from '../settings';
import { running } from './arrangement';
import { History, type Linted } from './history';
import { expandPatterns } from './listing';
import { isRetired, isRetiredFolder } from './passed-over';

/** A monorepo has a few histories, and an editor visits one at a time. */
const MAX_HISTORIES = 16;

const histories = new Map<string, History>();

function cached(key: string, settings: Settings, create: () => History): History {
  let history = histories.get(key);
  histories.delete(key);
  if (history?.settings !== settings) history = create();
  histories.set(key, history);
  for (const oldest of histories.keys())
    if (histories.size > MAX_HISTORIES) histories.delete(oldest);
  return history;
}

export function historyOfFolder(folder: string, settings: Settings): History {
  // Folders that run together share one history.
  const shared = () =>
    [...histories.values()].find(
      (each) => each.settings === settings && !each.options.named && each.sources.includes(folder),
    );
  const known = histories.get(folder);
  if (known?.settings !== settings || !known.sources.includes(folder)) histories.delete(folder);
  return cached(
    folder,
    settings,
    () => shared() ?? new History({ findSources: () => [folder], named: false }, settings),
  );
}

/** The one that the `migrations` setting names; without the setting it is empty. */
export function namedHistory(settings: Settings): History {
  const { migrations, cwd } = settings;
  return cached(JSON.stringify([cwd, migrations]), settings, () => {
    const findSources = () => expandPatterns(migrations, cwd);
    const history = new History({ findSources, named: true }, settings);
    if (migrations.length === 0 || findSources().some((source) => existsSync(source)))
      return history;
    throw new SettingsError(
      `The pg-migrations setting "migrations" matches nothing in ${cwd}: ${migrations.join(', ')}.`,
    );
  });
}

/** The history above, if one of its scripts sends this file, as from a folder named `sqls`. */
function sendingHistory(file: string, text: string, above: History): History | undefined {
  above.refresh(file);
  if (!above.entries.some(({ name }) => isScript(name))) return undefined;
  above.replay({ file, text, isMigration: true, alone: false });
  return above.isSentByScript(file) ? above : undefined;
}

/** The history, or its alternative for a file that doesn't run on a new database. */
function replayedWith(history: History, linted: Linted): History | undefined {
  const entry = history.entryOf(linted.file);
  if (entry?.forOtherDatabase) return undefined;
  if (entry && isRetired(entry)) {
    history.replay();
    return history;
  }
  const isAside = entry !== undefined && running([entry]).length === 0;
  if (!isAside || isSql(linted.file)) history.replay({ ...linted, alone: !isAside });
  if (!isAside || history.isSentByScript(linted.file)) return history;
  history.alternative.refresh(linted.file);
  history.alternative.replay(linted);
  return history.alternative;
}

const withoutSince = new WeakMap<Settings, Settings>();

/** The file's own folder, or the one above if that has a runner which skips this subfolder. */
function answeringFolder(file: string, folder: string, settings: Settings): string {
  const parent = path.dirname(folder);
  if (usualFolderOf(folder) === folder || (!usualFolderOf(parent) && !isRetiredFolder(folder)))
    return folder;
  // `since` may name a version that only the subfolder has.
  const whole = withoutSince.get(settings) ?? { ...settings, since: undefined };
  withoutSince.set(settings, whole);
  const findSources = () => [parent];
  const above = cached(
    `${parent}\0`,
    whole,
    () => new History({ findSources, named: false }, whole),
  );
  above.refresh(file);
  return above.entryOf(file)?.skipped ? parent : folder;
}

function ownHistory({ file, text }: Linted, settings: Settings): History | undefined {
  const folder = historyFolderOf(file);
  const mayBeSent = isSql(file) && /^(sqls?|scripts|queries|up)$/.test(path.basename(folder));
  const sender =
    mayBeSent && sendingHistory(file, text, historyOfFolder(path.dirname(folder), settings));
  if (sender) return sender;
  const history = historyOfFolder(answeringFolder(file, folder, settings), settings);
  history.refresh(file);
  return replayedWith(history, { file, text, isMigration: true });
}

/** The file's history, replayed with its text. Undefined where there is nothing to lint. */
export function historyWith(linted: Linted, settings: Settings): History | undefined {
  const { file, text } = linted;
  if (isDownFile(file, (name) => existsSync(path.join(path.dirname(file), name)))) return undefined;
  if (linted.isMigration && settings.migrations.length === 0) return ownHistory(linted, settings);
  const named = namedHistory(settings);
  if (!linted.isMigration && !named.covers(file) && !mayHoldQuery(text, settings)) return undefined;
  named.refresh(file);
  const isNamed = named.covers(file);
  if (linted.isMigration && !isNamed) return ownHistory(linted, settings);
  return replayedWith(named, { file, text, isMigration: isNamed });
}
