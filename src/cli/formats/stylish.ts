import type { ESLint } from 'eslint';
import { styleText } from 'node:util';
import { remedyOf } from '../../explain/remedy';
import { wrapped } from '../../explain/terminal';
import { counted } from '../../simulator/format';
import { printable } from '../../source/printable';
import { levelOf } from './level';

const INDENT = ' '.repeat(9);

/** In a terminal each message is wrapped, with its remedy apart. Elsewhere it has one line, as in ESLint's layout. */
export function asStylish(results: ESLint.LintResult[]): string {
  const { isTTY, columns } = process.stdout;
  const width = columns || 80;
  const colours = isTTY && process.stdout.hasColors();
  const styled = (style: Parameters<typeof styleText>[0], text: string) =>
    colours ? styleText(style, text) : text;
  const files: string[] = [];
  let [errors, warnings] = [0, 0];
  for (const { filePath, messages, errorCount, warningCount } of results) {
    const lines = messages.flatMap(({ line, column, severity, message, ruleId }) => {
      const place = styled('dim', `${line}:${column}`.padStart(5));
      const level = styled(severity === 2 ? 'red' : 'yellow', levelOf(severity).padEnd(7));
      const rule = styled('dim', ruleId ?? '');
      if (!isTTY) return `  ${place}  ${level}  ${message}  ${rule}`;
      const remedy = remedyOf(message);
      const paragraphs = [message.slice(0, -remedy.length).trimEnd(), remedy];
      const body = paragraphs.flatMap((each) => wrapped(each, width - INDENT.length));
      return [`  ${place}  ${level}  ${rule}`, ...body.map((each) => INDENT + each)];
    });
    if (lines.length > 0)
      files.push(['', styled('underline', printable(filePath)), ...lines, ''].join('\n'));
    errors += errorCount;
    warnings += warningCount;
  }
  const total = `✖ ${counted(errors + warnings, 'problem')} (${counted(errors, 'error')}, ${counted(warnings, 'warning')})`;
  const output = files.join('');
  return output && `${output}\n${styled(errors > 0 ? 'red' : 'yellow', total)}\n\n`;
}
