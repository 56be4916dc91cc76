/** GitHub Actions' workflow commands, which put each finding on its line in a pull request. */
import type { ESLint, Linter } from 'eslint';
import { counted } from '../../simulator/format';
import { printable } from '../../source/printable';
import { repositoryPath } from '../paths';
import { levelOf } from './level';

/** GitHub shows this many errors, and this many warnings, from one step. The log has them all. */
const SHOWN = 10;

const escaped = (text: string, special: RegExp) => text.replace(special, encodeURIComponent);

function annotation(file: string, found: Linter.LintMessage): string {
  const { ruleId, severity, message, line, column, endLine = line, endColumn } = found;
  // GitHub takes columns only within one line.
  const columns = endLine === line ? { col: column, endColumn } : {};
  const properties = Object.entries({ file, line, endLine, ...columns, title: ruleId })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`);
  return `::${levelOf(severity)} ${properties.join(',')}::${escaped(message, /[%\r\n]/g)}\n`;
}

export function asGithub(results: ESLint.LintResult[]): string {
  const all = results.flatMap(({ filePath, messages }) =>
    messages.map((message) => ({ file: repositoryPath(filePath), message })),
  );
  const hidden = [2, 1].flatMap((severity) =>
    all.filter(({ message }) => message.severity === severity).slice(SHOWN),
  );
  const annotations = all.map(({ file, message }) => annotation(file, message)).join('');
  if (hidden.length === 0) return annotations;
  // The log drops an annotation's file and line, so those that aren't shown get theirs here.
  const places = hidden.map(
    ({ file, message: { line, column, severity, ruleId } }) =>
      `- ${printable(file)}:${line}:${column} ${levelOf(severity)} ${ruleId ?? ''}\n`,
  );
  return (
    `${annotations}::notice title=pg-migrations-lint::GitHub shows ${SHOWN} errors and ${SHOWN} ` +
    `warnings from a step. Its log lists ${counted(hidden.length, 'more finding')}.\n${places.join('')}`
  );
}
