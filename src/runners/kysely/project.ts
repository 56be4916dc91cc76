/** What the code around a folder of Kysely migrations says of how they run. */
import path from 'node:path';
import type { FoundFile } from '../../js/resolve';
import { isVersioned, stemOf } from '../file-names';
import { byStem } from '../ordering';
import { upFrom } from '../project/manifests';
import { anyHas, setUpFiles } from '../project/set-up';
import { hasVersionFrom } from '../project/versions';
import type { Entry, Given, Placement } from '../runner';
import type { Survey } from '../survey';

const MODE = /\btransactionMode:\s*['"]([\w-]+)/;
const OWN_TRANSACTION = /\bconfig\b[^=\n]*=\s*\{\s*transaction:/;

/** Only the scripts close by, and the config, count for plugins: the application's client may have others. */
function isSnakeCased(folder: string, setUp: FoundFile[]): boolean {
  const near = upFrom(folder).slice(0, 3);
  const own = setUp.filter(({ file }) => {
    const name = path.basename(file);
    const isClose = /migrat|kysely|^(?:db|database|client|index)\./i.test(name);
    return name.startsWith('kysely.config.') || (isClose && near.includes(path.dirname(file)));
  });
  return anyHas(own, /\bnew CamelCasePlugin\b/);
}

function setUpOf(survey: Survey): Given {
  const { files, folder } = survey;
  const setUp = setUpFiles(survey);
  const mode = setUp.map(({ text }) => MODE.exec(text)?.[1]).find(Boolean);
  // From 0.30 a migration may set its own `transaction`, but only in the mode `per-migration`.
  const isImplied = () =>
    !anyHas(setUp, /\bnew Migrator\(|['"]kysely-ctl['"]/) &&
    survey.entries.some(({ file }) => OWN_TRANSACTION.test(files.read(file) ?? '')) &&
    hasVersionFrom(files, folder, 'kysely', '0.30') !== false;
  return {
    snakeCase: isSnakeCased(folder, setUp),
    transaction: mode !== 'none' && !anyHas(setUp, /^[^/\n]*\bdisableTransactions:\s*true/m),
    perFile: mode === undefined ? isImplied() : mode === 'per-migration',
  };
}

/** Kysely sorts by name. Where an index file lists the migrations, the others don't run. */
export function arrangeFiles(survey: Survey): (entry: Entry) => Placement {
  const place = byStem(survey);
  const given = setUpOf(survey);
  const index = survey.read('index.ts') ?? survey.read('index.js') ?? '';
  const imports = index.matchAll(
    /^[^/\n]*(?:from|import\(|require\()\s*['"]\.\/(.+?)(?:\.[cm]?[jt]s)?['"]/gm,
  );
  const listed = new Set([...imports].map(([, stem]) => stem));
  const isList = survey.entries.some(({ name }) => isVersioned(name) && listed.has(stemOf(name)));
  return (entry) => {
    const isLeftOut = isList && isVersioned(entry.name) && !listed.has(stemOf(entry.name));
    return {
      ...place(entry),
      given,
      skipped: isLeftOut ? "the index file beside it doesn't list it" : undefined,
    };
  };
}
