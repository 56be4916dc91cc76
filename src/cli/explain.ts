import { existsSync, writeFileSync } from 'node:fs';
import { ruleNamed, unknownRule } from '../config/levels';
import { explainAsHtml, explainAsText, type Finding } from '../explain';
import { printable } from '../source/printable';
import { isSql } from '../runners/file-names';
import { SCRIPT_LINE_END, SQL_LINE_END } from '../source/lines';
import { CONFIG_HELP, LINT_FLAGS, type FileConfig } from './configuration';
import { parseFlags, UsageError } from './flags';
import { levelOf } from './formats/level';
import { lintPaths } from './lint';
import { problemsIn } from './lint-directly';
import { asLines, type Outcome } from './outcome';
import { relativePath } from './paths';
import { rulePage } from './rule-page';
import { SETTINGS_HELP } from './settings-help';

const USAGE = `Usage: pg-migrations-lint explain <path>[:line] [--html out.html] [flags]
       pg-migrations-lint explain <rule>

Shows the working behind the cost of each finding, or of those on one line.
Given a rule's name, prints its page from the manual.

  --html file                            write one self-contained page, with pictures
${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = { html: { type: 'string' }, ...LINT_FLAGS, help: { type: 'boolean' } } as const;

const RULE_LIKE = /^(pg-migrations\/[\w-]+|(no|require|prefer|max)-[a-z-]+)$/;

/** A message ends with what to do. A full stop inside backticks is part of a name. */
function lastSentence(message: string): string {
  const masked = message.replace(/`[^`]*`/g, (code) => '_'.repeat(code.length));
  return message.slice(masked.lastIndexOf('. ') + 1).trim();
}

/** A result in ESLint's format has no place for costs, so the rules are asked again. */
function costsIn(file: string, text: string, config: FileConfig) {
  const found = text ? problemsIn(file, text, config) : [];
  return new Map(
    found.map(({ message: { line, column, message }, problem }) => [
      `${line}:${column} ${message}`,
      problem.cost,
    ]),
  );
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

  const { linted, notes } = await lintPaths(file ? [file] : positionals, values);
  const findings = linted.flatMap(({ result: { filePath, messages, source = '' }, config }) => {
    const lines = source.split(isSql(filePath) ? SQL_LINE_END : SCRIPT_LINE_END);
    const costOf = costsIn(filePath, source, config);
    return messages.map(({ ruleId, severity, message, line, column, endLine = line }): Finding => {
      const cost = costOf.get(`${line}:${column} ${message}`);
      return {
        file: relativePath(filePath),
        line,
        column,
        endLine,
        ruleId: ruleId ?? '',
        severity: levelOf(severity),
        message,
        remedy: lastSentence(message),
        sourceLines: lines.slice(line - 1, endLine),
        scenario: cost?.scenario,
        basis: cost?.basis,
      };
    });
  });
  const isWanted = ({ line, endLine }: Finding) =>
    !wanted || (line <= Number(wanted) && Number(wanted) <= endLine);
  const report = {
    findings: findings.filter(isWanted),
    snapshot: linted[0]?.config.settings.snapshot,
  };
  const stderr = asLines(notes);
  if (values.html === undefined) return { stdout: explainAsText(report), stderr };
  try {
    writeFileSync(values.html, explainAsHtml(report));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new UsageError(`Can't write ${values.html} (${code}).`) : error;
  }
  return { stdout: `Wrote ${printable(values.html)}.\n`, stderr };
}
