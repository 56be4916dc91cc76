import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ESLint } from 'eslint';
import { rules } from '../../../rules';
import { PLUGIN_NAME } from '../../config/levels';
import { PACKAGE_NAME, VERSION } from '../../plugin/package';
import { repositoryPath } from '../paths';
import { rulePage } from '../rule-page';
import { levelOf } from './level';

function uriOf(file: string): string {
  const relative = repositoryPath(file);
  const isOutside = relative.startsWith('../') || path.isAbsolute(relative);
  return isOutside
    ? pathToFileURL(file).href
    : relative.split('/').map(encodeURIComponent).join('/');
}

export function asSarif(results: ESLint.LintResult[]): string {
  const driver = {
    name: PACKAGE_NAME,
    version: VERSION,
    rules: Object.entries(rules).map(([name, { meta }]) => {
      const { summary, text, markdown } = rulePage(name);
      return {
        id: `${PLUGIN_NAME}/${name}`,
        shortDescription: { text: meta.docs.description },
        fullDescription: { text: summary },
        help: { text, markdown },
        defaultConfiguration: { level: meta.docs.severity === 'error' ? 'error' : 'warning' },
      };
    }),
  };
  const findings = results.flatMap(({ filePath, messages }) =>
    messages.map(({ ruleId, severity, message, line, column, endLine, endColumn }) => ({
      ruleId: `${PLUGIN_NAME}/${ruleId?.split('/').at(-1) ?? 'no-unreadable-ddl'}`,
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
