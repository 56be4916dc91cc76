/** `init`: looks at the project, decides on a list of changes, and then makes or only shows them. */
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { resolveSince } from '../../history/since';
import { flagLayer, SETTING_FLAGS, settingsFromFlags, type PluginSettings } from '../../settings';
import { parseFlags, UsageError } from '../flags';
import { asLines, type Outcome } from '../outcome';
import { relativePath } from '../paths';
import { quoted, type Change } from './change';
import { eslintConfigs } from './eslint';
import { findHistories, migrationsOf } from './find-histories';
import { hook } from './hook';
import { jsonConfig } from './json-config';
import { lockTimeoutAdvice } from './lock-timeout';
import { workflow } from './workflow';

const USAGE = `Usage: pg-migrations-lint init [folders…] [flags]

Finds the migrations under the working folder, their runner, the PostgreSQL version, a snapshot
and the kind of UUID that the code makes. Writes pg-migrations.json so that shipped migrations are
quiet, and adds the preset to an ESLint config. It asks nothing, and changes no file but the
ESLint config and a hook that it wrote.

  --dry-run                              show what it would write
  --ci                                   also write a GitHub Actions workflow
  --hook                                 also write a pre-commit hook
  --since, --postgres-version, --runner, --application-uuids
                                         write this setting instead of finding it
`;

const GIVEN_SETTINGS = ['since', 'postgres-version', 'runner', 'application-uuids'];

const FLAGS = {
  'dry-run': { type: 'boolean' },
  ci: { type: 'boolean' },
  hook: { type: 'boolean' },
  ...Object.fromEntries(
    Object.entries(SETTING_FLAGS).filter(([name]) => GIVEN_SETTINGS.includes(name)),
  ),
  help: { type: 'boolean' },
} as const;

function carryOut({ writes, says = [] }: Change, isDryRun: boolean): string[] {
  if (!writes) return says;
  const { file, text, adds, isExecutable } = writes;
  const name = relativePath(file);
  if (isDryRun) {
    return [
      ...says,
      ...(adds ? [`Would add \`${adds}\` to ${name}.`] : [`Would write ${name}:`, ...quoted(text)]),
    ];
  }
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text, { flag: adds ? 'w' : 'wx', mode: isExecutable ? 0o777 : 0o666 });
  return [...says, adds ? `Added \`${adds}\` to ${name}.` : `Wrote ${name}.`];
}

export async function runInit(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const settings = settingsFromFlags(values);
  const found = findHistories(positionals, { ...settings, since: undefined, singleRun: new Map() });
  if (found.length === 0) {
    throw new UsageError(
      positionals.length > 0
        ? `No PostgreSQL migrations in ${positionals.join(', ')}.`
        : 'Found no PostgreSQL migrations under this folder. Name their folder, as in `init db/changes`.',
    );
  }
  const { since } = settings;
  // A `since` that means nothing is refused now, and not at the first check.
  if (since !== undefined)
    for (const { history } of found) resolveSince(since, history.entries, process.cwd());

  const newest = found.flatMap(({ history }) => migrationsOf(history).at(-1)?.file ?? []);
  const changes = [
    jsonConfig(found, flagLayer(values).written as PluginSettings),
    ...(await eslintConfigs(newest)),
    workflow(values.ci === true, newest),
    hook(values.hook === true),
  ];
  const lines = changes.flatMap((change) => carryOut(change, values['dry-run'] === true));
  const end = changes.some(({ writes }) => writes) ? [] : ['Nothing was changed.'];
  const next =
    'Run `pg-migrations-lint check` for new migrations, and `audit` for the schema as it stands.';
  return {
    stdout: asLines([
      ...lines,
      ...end,
      ...lockTimeoutAdvice(found.map(({ history }) => history)),
      next,
    ]),
  };
}
