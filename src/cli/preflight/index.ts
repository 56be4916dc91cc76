/** `preflight`: asks the real database whether its rows and objects allow the pending migrations. */
import type { History } from '../../history/history';
import { refusalsIn } from '../../lint/refusals';
import { preflight, questionsFor, readPending, Server } from '../../preflight';
import type { Limits, Pending, Question } from '../../preflight';
import { printable, withoutCommands } from '../../source/printable';
import { connect, reasonOf } from '../../statistics/connect';
import { SnapshotError } from '../../statistics/snapshot';
import { CONFIG_HELP, LINT_FLAGS } from '../configuration';
import { oneOf, parseFlags, UsageError } from '../flags';
import { lintPaths, type Linted } from '../lint';
import { asLines, type Outcome } from '../outcome';
import { relativePath } from '../paths';
import { SETTINGS_HELP } from '../settings-help';
import { asJson, asSql, asText, exitCodeOf, placed, type Report } from './report';

const DEFAULT_LIMITS: Limits = { timeoutSeconds: 300, lockTimeoutSeconds: 3 };

const USAGE = `Usage: pg-migrations-lint preflight [paths…] --url URL [flags]

Asks a database whether its rows and objects allow the pending migrations. It only reads, and
prints no row's values. Exits with 1 if something stands in the way, and 2 on misuse or if it
couldn't finish.

  --url URL                              the database or a replica, as \`snapshot\` takes it
  --sql                                  print the queries, and connect to nothing
  --format text|json                     how to print the report (default: text)
  --timeout seconds                      the time limit of each query (default: ${DEFAULT_LIMITS.timeoutSeconds})
  --lock-wait seconds                    how long a query waits for a lock (default: ${DEFAULT_LIMITS.lockTimeoutSeconds})
${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = {
  url: { type: 'string' },
  sql: { type: 'boolean' },
  format: { type: 'string' },
  timeout: { type: 'string' },
  'lock-wait': { type: 'string' },
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

const NO_SINCE =
  'With no `since`, every migration that was named counts as pending. Add --since to leave out those that have run.';
/** The server takes its time limits as 32-bit milliseconds. */
const MAX_SECONDS = 2_000_000;

function seconds(flag: string, written: string | undefined, usual: number): number {
  const value = written === undefined ? usual : Number(written.replace(/s$/, ''));
  if (value > 0 && value <= MAX_SECONDS) return value;
  throw new UsageError(`--${flag} takes a number of seconds, not ${JSON.stringify(written)}.`);
}

/** With `since`, the whole deploy runs, whichever of its files were named. */
function deploysIn(linted: readonly Linted[]): Map<History, Pending[]> {
  const named = new Set(linted.map(({ result }) => result.filePath));
  const deploys = new Map<History, Pending[]>();
  const seen = new Set<string>();
  for (const { history, role, result } of linted) {
    const unread = history ? undefined : result.messages.find(({ fatal }) => fatal);
    if (unread) throw new UsageError(`${relativePath(result.filePath)}: ${unread.message}`);
    if (!history || role === 'other' || history.options.isAlternative) continue;
    if (seen.size === seen.add(history.sources.join()).size) continue;
    history.replay();
    const { catalog, settings } = history;
    const migrations = history.entries
      .filter(({ file }) =>
        settings.since === undefined ? named.has(file) : !history.isShipped(file),
      )
      .filter(({ file, isHelper }) => !isHelper && !history.isSentByScript(file))
      .flatMap(({ file }) => history.migrationsIn(file).filter((each) => each.file === file));
    deploys.set(
      history,
      migrations.map((each) =>
        readPending(history, each, (knownVersion = settings.knownVersion) =>
          refusalsIn(each, catalog, { ...settings, knownVersion }),
        ),
      ),
    );
  }
  if (deploys.size === 0)
    throw new UsageError('There is no migration there, or the config leaves all out.');
  return deploys;
}

function showProgress({ need }: Question, at: number, of: number): void {
  process.stderr.write(withoutCommands(`[${at + 1}/${of}] ${printable(need)}\n`));
}

async function ask(url: string | undefined, limits: Limits, deploys: Map<History, Pending[]>) {
  const { client, failure } = await connect(url);
  const server = new Server(client, limits);
  const report: Report = { migrations: 0, findings: [], transactions: [], isReplica: false };
  try {
    for (const [history, pending] of deploys) {
      const outlook = await preflight(server, history, pending, showProgress);
      report.migrations += pending.length;
      report.findings.push(...outlook.findings.map((finding) => placed(finding, history)));
      report.transactions.push(...outlook.transactions);
      report.isReplica = outlook.isReplica;
    }
    return report;
  } catch (error) {
    if (error instanceof TypeError) throw error;
    // Only the queries on the catalogs fail here, and their errors hold no row's values.
    throw failure('read the schema of', server.interruption(error) ?? reasonOf(error));
  } finally {
    await client.end();
  }
}

export async function runPreflight(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  // This error never quotes the argument, because it may hold a password.
  if (positionals.some((each) => /^postgres(ql)?:|\bpassword=/.test(each)))
    throw new UsageError('preflight takes the database as --url postgres://user@host/database.');
  const format = oneOf('format', values.format ?? 'text', ['text', 'json']);
  const limits = {
    timeoutSeconds: seconds('timeout', values.timeout, DEFAULT_LIMITS.timeoutSeconds),
    lockTimeoutSeconds: seconds(
      'lock-wait',
      values['lock-wait'],
      DEFAULT_LIMITS.lockTimeoutSeconds,
    ),
  };
  const { linted, notes } = await lintPaths(positionals, values);
  const deploys = deploysIn(linted);
  const hasSince = [...deploys.keys()].every(({ settings }) => settings.since !== undefined);
  const stderr = asLines(hasSince ? notes : [...notes, NO_SINCE]);

  if (values.sql) {
    const items = [...deploys].flatMap(([history, pending]) =>
      questionsFor(history, pending).map((item) => placed(item, history)),
    );
    return { stdout: asSql(items, format), stderr };
  }
  try {
    const report = await ask(values.url, limits, deploys);
    const stdout = format === 'json' ? asJson(report) : asText(report);
    return { stdout, stderr, exitCode: exitCodeOf(report) };
  } catch (error) {
    if (error instanceof SnapshotError) throw new UsageError(error.message);
    throw error;
  }
}
