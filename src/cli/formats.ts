import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { styleText } from 'node:util';
import type { ESLint } from 'eslint';
import { rules } from '../../rules';
import { printable } from '../source/printable';
import { PLUGIN_NAME } from '../plugin/presets';
import { PACKAGE_NAME, VERSION } from '../plugin/version';

export function relativePath(file: string): string {
  return path.relative(process.cwd(), file).split(path.sep).join('/');
}

export function levelOf(severity: number): 'error' | 'warning' {
  return severity === 2 ? 'error' : 'warning';
}

function uriOf(file: string): string {
  const relative = relativePath(file);
  const isOutside = relative.startsWith('../') || path.isAbsolute(relative);
  return isOutside
    ? pathToFileURL(file).href
    : relative.split('/').map(encodeURIComponent).join('/');
}

function asSarif(results: ESLint.LintResult[]): string {
  const driver = {
    name: PACKAGE_NAME,
    version: VERSION,
    rules: Object.entries(rules).map(([name, { meta }]) => ({
      id: `${PLUGIN_NAME}/${name}`,
      shortDescription: { text: meta.docs.description },
      defaultConfiguration: { level: meta.docs.severity === 'error' ? 'error' : 'warning' },
    })),
  };
  const findings = results.flatMap(({ filePath, messages }) =>
    messages.map(({ ruleId, severity, message, line, column, endLine, endColumn }) => ({
      ruleId: ruleId ?? `${PLUGIN_NAME}/no-unreadable-ddl`,
      level: levelOf(severity),
      message: { text: message },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: uriOf(filePath) },
            region: { startLine: line, startColumn: column, endLine, endColumn },
          },
        },
      ],
    })),
  );
  const log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver }, columnKind: 'utf16CodeUnits', results: findings }],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

/** GitHub Actions' workflow commands, which put each finding on its line in a pull request. */
function asGithub(results: ESLint.LintResult[]): string {
  const escaped = (text: string, special: RegExp) => text.replace(special, encodeURIComponent);
  return results
    .flatMap(({ filePath, messages }) =>
      messages.map(({ ruleId, severity, message, line, column, endLine = line, endColumn }) => {
        // GitHub takes columns only within one line.
        const columns = endLine === line ? { col: column, endColumn } : {};
        const properties = Object.entries({
          file: relativePath(filePath),
          line,
          endLine,
          ...columns,
          title: ruleId,
        })
          .filter(([, value]) => value)
          .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`);
        return `::${levelOf(severity)} ${properties.join(',')}::${escaped(message, /[%\r\n]/g)}\n`;
      }),
    )
    .join('');
}

/** ESLint's layout, except that messages aren't padded to the longest, as these are long. */
function asStylish(results: ESLint.LintResult[]): string {
  const colours = process.stdout.isTTY && process.stdout.hasColors();
  const styled = (style: Parameters<typeof styleText>[0], text: string) =>
    colours ? styleText(style, text) : text;
  const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;
  let output = '';
  let [errors, warnings] = [0, 0];
  for (const { filePath, messages, errorCount, warningCount } of results) {
    if (messages.length > 0) output += `\n${styled('underline', printable(filePath))}\n`;
    for (const { line, column, severity, message, ruleId } of messages) {
      const place = styled('dim', `${line}:${column}`.padStart(5));
      const level = styled(severity === 2 ? 'red' : 'yellow', levelOf(severity).padEnd(7));
      output += `  ${place}  ${level}  ${message}  ${styled('dim', ruleId ?? '')}\n`;
    }
    errors += errorCount;
    warnings += warningCount;
  }
  const total = `✖ ${counted(errors + warnings, 'problem')} (${counted(errors, 'error')}, ${counted(warnings, 'warning')})`;
  return output && `${output}\n${styled(errors > 0 ? 'red' : 'yellow', total)}\n\n`;
}

export const FORMATTERS = {
  stylish: asStylish,
  json: (results: ESLint.LintResult[]) => `${JSON.stringify(results)}\n`,
  sarif: asSarif,
  github: asGithub,
};
