/** Compares the findings on a checkout with what PostgreSQL's catalog held, the locks that it took, or what it did with the down parts. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseFlags } from '../src/cli/flags';
import { lintPaths } from '../src/cli/lint';
import { printable } from '../src/source/printable';
import { SETTING_FLAGS } from '../src/settings';
import { scoreLocks, type LockTruth } from './lock-score';
import { scoreRollbacks, type RollbackTruth } from './rollback-score';

interface Expected {
  dir: string;
  unindexedForeignKeys: { table: string; columns: string[] }[];
  randomUuidPrimaryKeys: { table: string; column: string }[];
  uuidPrimaryKeysWithoutDefault?: { table: string; column: string }[];
  booleanIndexes: { table: string; columns: string[] }[];
}

/** A schema that is a placeholder with no value matches any schema. */
function matches(found: string, expected: string): boolean {
  const [, rest] = /^‹\w*›(\..*)/.exec(found) ?? [];
  return rest === undefined ? found === expected : expected.replace(/^[^.(]*/, '') === rest;
}

function score(found: string[], expected: string[]) {
  const missed = [...expected];
  const wrong = found.filter((subject) => {
    const at = missed.findIndex((candidate) => matches(subject, candidate));
    if (at >= 0) missed.splice(at, 1);
    return at < 0;
  });
  return { right: found.length - wrong.length, wrong, missed };
}

const subjectOf = ({ message }: { message: string }) => /`(.*?\))`/.exec(message)?.[1] ?? message;

async function main(): Promise<number> {
  const { values, positionals } = parseFlags(process.argv.slice(2), SETTING_FLAGS);
  const [checkout, answers] = positionals.map((each) =>
    path.resolve(process.env.INIT_CWD ?? '.', each),
  );
  if (!checkout || !answers) {
    console.error('Usage: npm run accuracy -- <checkout> <expected.json> [settings]');
    return 2;
  }
  const expected = JSON.parse(readFileSync(answers, 'utf8')) as
    Expected | ({ dir: string } & (LockTruth | RollbackTruth));
  const folder = path.join(checkout, expected.dir);
  // The checkout's own ESLint config is somebody else's code, and might switch rules off.
  const flags = {
    ...values,
    migrations: [folder],
    'no-config': true,
    ...('restores' in expected && { preset: 'strict' }),
  };
  const results = (await lintPaths([], flags)).linted.map(({ result }) => result);
  if ('hazardous' in expected) return scoreLocks(results, folder, expected) > 0 ? 1 : 0;
  if ('restores' in expected) return scoreRollbacks(results, folder, expected) > 0 ? 1 : 0;
  const messages = results.flatMap((result) => result.messages);
  const of = (rule: string) => messages.filter(({ ruleId }) => ruleId === `pg-migrations/${rule}`);
  const subjects = (list: { table: string; columns: string[] }[]) =>
    list.map(({ table, columns }) => `${table}(${columns.join(', ')})`);

  const rules = {
    'require-foreign-key-index': subjects(expected.unindexedForeignKeys),
    'no-random-uuid-primary-key': expected.randomUuidPrimaryKeys.map(
      ({ table, column }) => `${table}(${column})`,
    ),
    'no-boolean-index': subjects(expected.booleanIndexes),
  };
  let mistakes = 0;
  for (const [rule, wanted] of Object.entries(rules)) {
    const found = of(rule)
      .filter(({ messageId }) => messageId !== 'application')
      .map(subjectOf);
    const { right, wrong, missed } = score(found, wanted);
    console.log(`${rule}: ${right} right, ${wrong.length} false, ${missed.length} missed`);
    for (const subject of wrong) console.log(`  false   ${printable(subject)}`);
    for (const subject of missed) console.log(`  missed  ${printable(subject)}`);
    mistakes += wrong.length + missed.length;
  }
  // The catalog can't say how the application fills a key, nor whether a text key holds UUIDs.
  const bare = (expected.uuidPrimaryKeysWithoutDefault ?? []).map(
    ({ table, column }) => `${table}(${column})`,
  );
  const filled = score(
    of('no-random-uuid-primary-key')
      .filter(({ messageId }) => messageId === 'application')
      .map(subjectOf),
    bare,
  );
  console.log(
    `keys that the application fills: ${filled.right} of ${bare.length} UUID keys with no default, and ${filled.wrong.length} others`,
  );
  for (const subject of filled.wrong) console.log(`  other   ${printable(subject)}`);
  console.log(
    `no-unreadable-ddl: ${of('no-unreadable-ddl').length} reports in ${results.length} files`,
  );
  return mistakes > 0 ? 1 : 0;
}

main().then(
  (exitCode) => (process.exitCode = exitCode),
  (error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  },
);
