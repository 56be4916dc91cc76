/** Whether TypeORM is run in its default mode, in which it refuses a migration's own `transaction`. */
import path from 'node:path';
import { ancestors, inFolder } from '../../js/resolve';
import type { SenderFault } from '../../source/sql-text';
import type { Survey } from '../survey';

const OVERRIDE = /^\s*(?:(?:public|readonly)\s+)*transaction\b[^=\n(]*=\s*(?:true|false)\b/m;
const RUN_SCRIPT = /"([^"\n]*\bmigration:run\b[^"\n]*)"\s*(?![\s:])/g;

export const OVERRIDE_REFUSED: SenderFault = {
  statement: 0,
  problem: 'TypeORM refuses a migration that sets `transaction` under its default mode, `all`',
  remedy:
    "Set `migrationsTransactionMode: 'each'` in the data source, or run it with `--transaction each`.",
};

/** Only where a script in package.json shows the command, and the data source that it names can be read. */
function isDefaultMode({ files, folder }: Survey): boolean {
  const root = [...ancestors(path.join(folder, 'any'))].find((each) =>
    files.read(inFolder(each, 'package.json')),
  );
  const manifest = (root && files.read(inFolder(root, 'package.json'))) ?? '';
  const commands = [...manifest.matchAll(RUN_SCRIPT)].map(([, command = '']) => command);
  const source = /\s(?:-d|--dataSource)[ =]([^\s"\\]+)/.exec(commands[0] ?? manifest)?.[1];
  const text = root && source && files.read(path.resolve(root, source));
  // A spread may bring the mode in from elsewhere.
  const isPlain =
    !!text &&
    /\bnew DataSource\(\s*\{/.test(text) &&
    !/migrationsTransactionMode|\.\.\./.test(text);
  return isPlain && commands.length > 0 && !/\s(?:-t|--transaction)\b/.test(manifest);
}

/** The file that it will refuse. Where several set `transaction`, one of them has run, so the mode must allow it. */
export function refusedFile(survey: Survey): string | undefined {
  if (!isDefaultMode(survey)) return undefined;
  const [only, ...others] = survey.entries.filter(({ file }) =>
    OVERRIDE.test(survey.files.read(file) ?? ''),
  );
  return others.length === 0 ? only?.file : undefined;
}
