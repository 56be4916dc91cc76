/** The transaction mode in which a project runs TypeORM. */
import type { FoundFile } from '../../js/resolve';
import { anyHas, setUpFiles } from '../project/set-up';
import type { Entry, Given } from '../runner';
import type { Survey } from '../survey';

export const OVERRIDE =
  /^[ \t]*(?:(?:public|readonly)\s+)*transaction\b[^=\n(]*=\s*(?:true|false)\b/m;
/** In a data source, in a call of `runMigrations`, or on the command line. */
const MODE =
  /\bmigrationsTransactionMode\b["']?(?:\s*:\s*["'](\w+))?|\brunMigrations\(\s*(?:\{[^}]*?\btransaction\b(?:\s*:\s*["'](\w+))?|\w)|\b(?:migration:run|typeorm)\b[^\n]*\s(?:-t|--transaction)[ =]["'\\]*(\w+)?/g;

const OVERRIDE_REFUSED = {
  problem: 'TypeORM refuses a migration that sets `transaction` under its default mode, `all`',
  remedy:
    "Set `migrationsTransactionMode: 'each'` in the data source, and pass no other mode to `runMigrations` or `--transaction`.",
};

/** Each mode that the files ask for. One that is computed is undefined. */
const modesIn = (setUp: FoundFile[]): (string | undefined)[] =>
  setUp.flatMap(({ text }) =>
    [...text.matchAll(MODE)].map((match) => match.slice(1).find(Boolean)),
  );

/** Whether the data source and a way to run it are in sight. A spread may bring a mode in from elsewhere. */
function isInSight(setUp: FoundFile[]): boolean {
  const sources = setUp.filter(({ text }) => /\bnew DataSource\(/.test(text));
  return (
    sources.length > 0 &&
    sources.every(({ text }) => /\bnew DataSource\(\s*\{/.test(text) && !text.includes('...')) &&
    anyHas(setUp, /\bmigration:run\b|\brunMigrations\(|\bmigrationsRun:\s*true/)
  );
}

export function modeOf(survey: Survey): (entry: Entry) => Given | undefined {
  const overriding = survey.entries.filter(({ file }) =>
    OVERRIDE.test(survey.files.read(file) ?? ''),
  );
  const setUp = setUpFiles(survey, { everyScript: overriding.length > 0 });
  const modes = modesIn(setUp);
  const isOnly = (mode: string) => modes.length > 0 && modes.every((each) => each === mode);
  if (isOnly('each')) return () => ({ perFile: true });
  if (isOnly('none')) return () => ({ perFile: true, transaction: false });
  // Where several files set `transaction`, one of them has run, so the mode must allow it.
  const isAll =
    isOnly('all') || (modes.length === 0 && overriding.length === 1 && isInSight(setUp));
  return ({ file }) =>
    isAll && overriding.some((each) => each.file === file)
      ? { fault: OVERRIDE_REFUSED }
      : undefined;
}
