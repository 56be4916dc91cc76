import { existsSync } from 'node:fs';
import { ruleNamed, unknownRule } from '../config/levels';
import { explainAsHtml, explainAsText, type Finding } from '../explain';
import { CONFIG_HELP, LINT_FLAGS } from './configuration';
import { findingsOf } from './findings';
import { parseFlags, UsageError, type FlagValues } from './flags';
import { lintPaths } from './lint';
import { asLines, type Outcome } from './outcome';
import { rulePage } from './rule-page';
import { SETTINGS_HELP } from './settings-help';
import { writePage } from './write-page';

const USAGE = `Usage: pg-migrations-lint explain [paths… | file:line] [--html out.html] [flags]
       pg-migrations-lint explain <rule>

Shows the working behind the cost of each finding, or of those on one line.
Given a rule's name, prints its page from the manual.

  --html file                            write one self-contained page, with pictures
${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = { html: { type: 'string' }, ...LINT_FLAGS, help: { type: 'boolean' } } as const;

const RULE_LIKE = /^(pg-migrations\/[\w-]+|(no|require|prefer|max)-[a-z-]+)$/;

/** `audit` points into shipped files, which a config's `since` would leave with nothing to explain. */
async function lintEvenIfShipped(paths: string[], flags: FlagValues<typeof FLAGS>) {
  const first = await lintPaths(paths, flags);
  const isQuiet = first.linted.every(
    ({ role, result }) => role !== 'pending' && result.messages.length === 0,
  );
  if (!isQuiet || 'since' in flags || !first.linted.some(({ role }) => role === 'shipped'))
    return first;
  const { linted, notes } = await lintPaths(paths, flags, { withShipped: true });
  return { linted, notes: [...notes, "All of this has shipped, so `check` doesn't report it."] };
}

export async function runExplain(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const [first = '', ...others] = positionals;
  if (positionals.length === 1 && !existsSync(first)) {
    const found = ruleNamed(first);
    if (found) return { stdout: rulePage(found.name).textWithLinks };
    if (RULE_LIKE.test(first)) throw new UsageError(unknownRule(first));
  }
  const [, file, wanted] =
    (others.length === 0 && !existsSync(first) && /^(.+?):(\d+)(?::\d+)?$/.exec(first)) || [];

  const { linted, notes } = await lintEvenIfShipped(file ? [file] : positionals, values);
  const findings = linted.flatMap(findingsOf).map(({ finding }) => finding);
  const isWanted = ({ line, endLine }: Finding) =>
    !wanted || (line <= Number(wanted) && Number(wanted) <= endLine);
  const report = {
    findings: findings.filter(isWanted),
    snapshot: linted[0]?.config.settings.snapshot,
  };
  const stderr = asLines(notes);
  if (values.html === undefined) return { stdout: explainAsText(report), stderr };
  return { stdout: writePage(values.html, explainAsHtml(report)), stderr };
}
