/** What the code around a folder of Kysely migrations says of how they run. */
import path from 'node:path';
import type { Files } from '../../source/files';
import { isScript, isVersioned, stemOf } from '../file-names';
import { byStem } from '../ordering';
import type { Entry, Given, Placement } from '../runner';
import { nearestMatch, type Survey } from '../survey';

/** The scripts that may set up the Migrator: those without a version in the folder and the two above, and the config. */
function setUpTexts(files: Files, folder: string): string[] {
  const near = [folder, path.dirname(folder), path.resolve(folder, '../..')].flatMap((each) =>
    (files.list(each) ?? [])
      .filter(
        (name) =>
          isScript(name) &&
          /migrat|kysely|^(?:db|database|client|index)\./i.test(name) &&
          !isVersioned(name),
      )
      .map((name) => files.read(path.join(each, name)) ?? ''),
  );
  const configs = ['kysely.config.ts', '.config/kysely.config.ts'].map(
    (name) => nearestMatch(files, folder, name, /[^]+/)?.[0] ?? '',
  );
  return [...near, ...configs];
}

function setUpOf({ files, folder }: Survey): Given {
  const texts = setUpTexts(files, folder);
  return {
    snakeCase: texts.some((text) => /\bnew CamelCasePlugin\b/.test(text)),
    transaction: !texts.some((text) => /^[^/\n]*\bdisableTransactions:\s*true/m.test(text)),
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
