/** How the stylish output ends. A run that checked nothing must not look like a clean one. */
import { CONFIG_FILE_NAME } from '../config/config-file';
import { ruleNamed } from '../config/levels';
import { counted } from '../simulator/format';
import type { Linted } from './lint';

/** One change rarely brings more migrations than this. */
const MANY_FILES = 10;
/** Fewer findings than this can be taken in without counts. */
const MANY_FINDINGS = 10;

export function countsByRule(results: readonly Linted['result'][]): string[] {
  const messages = results.flatMap((result) => result.messages);
  if (messages.length <= MANY_FINDINGS) return [];
  const counts = new Map<string, number>();
  for (const { ruleId } of messages) {
    const name = ruleId ?? 'unreadable file';
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const rows = [...counts].sort(([, a], [, b]) => b - a);
  return [...rows.map(([name, count]) => `${String(count).padStart(6)}  ${name}`), ''];
}

export function sinceHint(linted: readonly Linted[]): string[] {
  const files = linted.filter(
    ({ result, config }) => result.messages.length > 0 && config.settings.since === undefined,
  ).length;
  if (files <= MANY_FILES) return [];
  return [
    `These findings are in ${files} migrations, most of which have probably shipped. To judge only ` +
      'newer ones, run `pg-migrations-lint init`, or add --since with the first migration to check ' +
      'or a git ref such as origin/main. `audit` shows what is still wrong with the schema.',
  ];
}

export function tally(linted: readonly Linted[], leftOut: number): string {
  const migrations = linted.filter(({ role }) => role !== 'other');
  const shipped = migrations.filter(
    ({ role, result }) => role === 'shipped' && result.messages.length === 0,
  );
  const others = linted.filter(({ role, history }) => role === 'other' && history).length;
  const since = [...new Set(shipped.map(({ config }) => config.settings.since))].join(', ');
  const runners = new Set(
    migrations.flatMap(
      ({ history, result }) =>
        (history?.entryOf(result.filePath)?.runner ?? history?.runner)?.title ?? [],
    ),
  );
  return [
    `Checked ${counted(migrations.length - shipped.length, 'migration')}`,
    others > 0 && ` and ${counted(others, 'other file')}`,
    `, and skipped ${shipped.length} as shipped${since && ` (since ${since})`}.`,
    leftOut > 0 && ` The config leaves out ${counted(leftOut, 'file')}.`,
    runners.size > 0 && ` Runner${runners.size > 1 ? 's' : ''}: ${[...runners].join(', ')}.`,
  ]
    .filter(Boolean)
    .join('');
}

/** What someone whose run is red can do next. */
export function waysOut(linted: readonly Linted[], offersFix: boolean): string[] {
  const findings = linted.flatMap(({ result, role, config }) =>
    result.messages.map(({ ruleId, messageId = '', severity }) => {
      const { name, rule } = ruleNamed(ruleId?.replace(/.*\//, '') ?? '') ?? {};
      const fix = role === 'pending' ? rule?.meta.docs.fixes?.[messageId] : undefined;
      return { name, ruleId, severity, fix, needsName: config.settings.since === undefined };
    }),
  );
  const cured = findings.filter(({ fix }) => fix && fix !== 'steps');
  const hasSteps = findings.some(({ fix }) => fix === 'steps');
  const { name, ruleId } = findings.find(({ severity }) => severity === 2) ?? findings[0] ?? {};
  const command = `pg-migrations-lint fix${findings.some(({ needsName }) => needsName) ? ' <file>' : ''}`;
  const does = [
    cured.length > 0 &&
      `has a cure for ${findings.length === 1 ? 'this finding' : `${cured.length} of the ${counted(findings.length, 'finding')}`}`,
    hasSteps && 'prints the steps for those that take several deploys',
  ].filter(Boolean);
  return [
    '',
    ...(offersFix && does.length > 0 ? [`\`${command}\` ${does.join(', and ')}.`] : []),
    ...(name
      ? [
          `\`pg-migrations-lint explain ${name}\` shows the safe way.`,
          `If a table is small, say so in ${CONFIG_FILE_NAME}: "settings": { "rows": { "<table>": 500 } }.`,
          `To accept a finding, put this comment above it: eslint-disable-next-line ${ruleId} -- <why>`,
        ]
      : []),
  ];
}
