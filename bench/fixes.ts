/** Takes each red migration of a history as the only pending one, runs `fix` on it, and counts those that come out green. */
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { describeSchema } from '../src/catalog/describe';
import { parseFlags } from '../src/cli/flags';
import { lintPaths, type Linted } from '../src/cli/lint';
import { main } from '../src/cli/main';
import { ruleNamed } from '../src/config/levels';
import { saveAll } from '../src/history/cache/store';
import { folderOf, versionIn } from '../src/repair/author';
import { parseName } from '../src/runners/writing/naming';
import { printable } from '../src/source/printable';

const USAGE =
  'Usage: npm run accuracy:fix -- <checkout> <migrations folder or glob> [--keep folder]';

const isCurable = ({ result }: Linted) =>
  result.messages.every(({ severity, ruleId }) => {
    const fixes = ruleNamed(ruleId ?? '')?.rule.meta.docs.fixes ?? {};
    // A rule that `fix` serves counts whole, also where it has no cure for one of its messages.
    return severity < 2 || Object.values(fixes).includes('split');
  });

function filesIn(folder: string): Map<string, Buffer> {
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries
    .filter((each) => each.isFile())
    .map((each) => path.join(each.parentPath, each.name));
  return new Map(files.map((file) => [file, fs.readFileSync(file)]));
}

/** With its down file or its own folder. */
function removeMigration(file: string): void {
  const folder = folderOf(file);
  const { version, title } = parseName(file) ?? {};
  const isOwn = (name: string) =>
    versionIn(name)?.version === version && versionIn(name)?.title === title;
  for (const name of fs.readdirSync(folder).filter(isOwn))
    fs.rmSync(path.join(folder, name), { recursive: true });
}

async function score(pattern: string, keep: string | undefined): Promise<void> {
  const flags = ['--no-config', '--migrations', pattern];
  const settings = { 'no-config': true, migrations: [pattern] };
  const { linted } = await lintPaths([], settings);
  const history = linted.find((each) => each.history)?.history;
  const red = new Map(
    linted
      .filter(({ result }) => result.errorCount > 0)
      .map((each) => [each.result.filePath, each]),
  );
  const counts = { red: 0, curable: 0, green: 0, newFiles: 0, reordered: 0 };
  const state = async (files: string[], since: string) => {
    const after = await lintPaths(files, { ...settings, since } as object);
    const catalog = after.linted.find((each) => each.history)?.history?.catalog;
    const errors = after.linted.reduce((sum, { result }) => sum + result.errorCount, 0);
    return { errors, schema: JSON.stringify(catalog && describeSchema(catalog), undefined, 1) };
  };
  const sorted = (json: string) => json.replace(/,$/gm, '').split('\n').sort().join();
  for (const { file, name, isHelper } of history?.entries.toReversed() ?? []) {
    const found = red.get(file);
    if (found) counts.red++;
    if (found && isCurable(found)) {
      const folder = folderOf(file);
      const [files, before] = [filesIn(folder), (await state([file], name)).schema];
      const { stdout, stderr = '' } = await main(['fix', file, ...flags, '--since', name]);
      const added = stdout.match(/(?<=^ {2}Added ).*(?=\.$)/gm) ?? [];
      const { errors, schema: after } = await state([file, ...added], name);
      const isGreen = errors === 0 && sorted(after) === sorted(before);
      counts.curable++;
      counts.green += Number(isGreen);
      counts.reordered += Number(isGreen && after !== before);
      counts.newFiles += isGreen ? added.length : 0;
      if (!isGreen)
        console.log(printable(`  red  ${name}: ${/Left .*/.exec(stdout)?.[0] ?? stderr}`));
      for (const [each, bytes] of filesIn(folder)) {
        const old = files.get(each);
        if (old?.equals(bytes)) continue;
        if (keep) fs.cpSync(each, path.join(keep, name, path.relative(folder, each)));
        if (old) fs.writeFileSync(each, old);
        else
          fs.rmSync(
            path.dirname(each) === folder ||
              files.has(path.join(path.dirname(each), path.basename(file)))
              ? each
              : path.dirname(each),
            { recursive: true, force: true },
          );
      }
    }
    // Until it is saved, each run's cache stays in memory.
    saveAll();
    if (!isHelper) removeMigration(file);
  }
  console.log(JSON.stringify({ runner: history?.runner?.title, ...counts }));
}

const { values, positionals } = parseFlags(process.argv.slice(2), { keep: { type: 'string' } });
const [checkout, pattern] = positionals;
const from = (given: string) => path.resolve(process.env.INIT_CWD ?? '.', given);
if (checkout && pattern) {
  const keep = values.keep && from(values.keep);
  const copy = fs.mkdtempSync(path.join(tmpdir(), 'pg-migrations-'));
  fs.cpSync(from(checkout), copy, {
    recursive: true,
    filter: (file) => !/\b(node_modules|\.git)$/.test(file),
  });
  process.env.XDG_CACHE_HOME = path.join(copy, '.cache');
  process.chdir(copy);
  void score(pattern, keep).finally(() => fs.rmSync(copy, { recursive: true }));
} else {
  console.error(USAGE);
  process.exitCode = 2;
}
