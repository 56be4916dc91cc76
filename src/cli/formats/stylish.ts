import type { ESLint } from 'eslint';
import { styleText } from 'node:util';
import { counted } from '../../simulator/format';
import { printable } from '../../source/printable';
import { levelOf } from './level';

/** ESLint's layout, except that messages aren't padded to the longest, as these are long. */
export function asStylish(results: ESLint.LintResult[]): string {
  const colours = process.stdout.isTTY && process.stdout.hasColors();
  const styled = (style: Parameters<typeof styleText>[0], text: string) =>
    colours ? styleText(style, text) : text;
  const files: string[] = [];
  let [errors, warnings] = [0, 0];
  for (const { filePath, messages, errorCount, warningCount } of results) {
    const lines = messages.map(({ line, column, severity, message, ruleId }) => {
      const place = styled('dim', `${line}:${column}`.padStart(5));
      const level = styled(severity === 2 ? 'red' : 'yellow', levelOf(severity).padEnd(7));
      return `  ${place}  ${level}  ${message}  ${styled('dim', ruleId ?? '')}`;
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
