import { existsSync, writeFileSync } from 'node:fs';
import { explainAsHtml, explainAsText, type Finding } from '../explain';
import type { Preset } from '../plugin/presets';
import { isSql } from '../runners/file-names';
import type { Settings } from '../settings';
import { SCRIPT_LINE_END, SQL_LINE_END } from '../source/lines';
import { printable } from '../source/printable';
import { parseFlags, UsageError } from './flags';
import { levelOf, relativePath } from './formats';
import { LINT_FLAGS, lintPaths } from './lint';
import { problemsIn } from './lint-directly';
import type { Outcome } from './outcome';
import { SETTINGS_HELP } from './settings-help';

const USAGE = `Usage: pg-migrations-lint explain <path>[:line] [--html out.html] [flags]

Shows the working behind the cost of each finding, or of those on one line.

  --html file                            write one self-contained page, with pictures
  --preset recommended|strict            the rules to run (default: recommended)
${SETTINGS_HELP}`;

const FLAGS = { html: { type: 'string' }, ...LINT_FLAGS, help: { type: 'boolean' } } as const;

/** A message ends with what to do. A full stop inside backticks is part of a name. */
function lastSentence(message: string): string {
  const masked = message.replace(/`[^`]*`/g, (code) => '_'.repeat(code.length));
  return message.slice(masked.lastIndexOf('. ') + 1).trim();
}

/** A result in ESLint's format has no place for costs, so the rules are asked again. */
function costsIn(file: string, text: string, settings: Settings, preset: Preset) {
  const found = text ? problemsIn(file, text, settings, preset) : [];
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
  const [, file, wanted] =
    (others.length === 0 && !existsSync(first) && /^(.+?):(\d+)(?::\d+)?$/.exec(first)) || [];

  const { results, settings, preset } = await lintPaths(file ? [file] : positionals, values);
  const findings = results.flatMap(({ filePath, messages, source = '' }) => {
    const lines = source.split(isSql(filePath) ? SQL_LINE_END : SCRIPT_LINE_END);
    const costOf = costsIn(filePath, source, settings, preset);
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
  const report = { findings: findings.filter(isWanted), snapshot: settings.snapshot };
  if (values.html === undefined) return { stdout: explainAsText(report) };
  try {
    writeFileSync(values.html, explainAsHtml(report));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new UsageError(`Can't write ${values.html} (${code}).`) : error;
  }
  return { stdout: `Wrote ${printable(values.html)}.\n` };
}
