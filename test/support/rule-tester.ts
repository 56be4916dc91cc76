import { readFileSync } from 'node:fs';
import path from 'node:path';
import { RuleTester } from '@typescript-eslint/rule-tester';
import type { Linter } from 'eslint';
import { parser } from 'typescript-eslint';
import { eslintRules } from '../../src/plugin/eslint-rules';
import type { LintOptions } from './lint';

// A case needs its history on disk, so the tester runs inside the test that has written it.
RuleTester.describe = RuleTester.it = (_, body) => body();
RuleTester.afterAll = () => undefined;

/** The tester wants a program, and the rules read a .sql file by its name, whatever the tree. */
const sqlParser = {
  meta: { name: 'sql' },
  parseForESLint: (text: string) =>
    parser.parseForESLint(text.replace(/[^\r\n]/g, ' '), { range: true, loc: true }),
};

function asExpected(code: string, found: Linter.LintMessage) {
  const { messageId, line, column, endLine, endColumn, suggestions = [] } = found;
  return {
    messageId,
    line,
    column,
    endLine,
    endColumn,
    suggestions: suggestions.map(({ messageId, data, fix: { range, text } }) => ({
      messageId,
      data,
      output: code.slice(0, range[0]) + text + code.slice(range[1]),
    })),
  };
}

/**
 * Puts one file of a project through typescript-eslint's rule tester, which must find what a preset
 * did. It also checks the rule's schema, that each message has all its placeholders filled, and that
 * each suggestion changes the code and leaves a script that parses.
 */
export function testRule(
  rule: string,
  root: string,
  file: string,
  findings: Linter.LintMessage[],
  { options, settings = {} }: LintOptions,
) {
  const filename = path.join(root, file);
  const code = readFileSync(filename, 'utf8');
  const inRoot = (paths?: string | string[]) =>
    paths && [paths].flat().map((at) => path.resolve(root, at));
  const { migrations, statistics } = settings;
  const shared = {
    code,
    filename,
    options: options ? [options] : [],
    settings: {
      'pg-migrations': {
        ...settings,
        migrations: inRoot(migrations),
        statistics: inRoot(statistics)?.[0],
      },
    },
    languageOptions: file.endsWith('.sql') ? { parser: sqlParser } : {},
  };
  const errors = findings.map((finding) => asExpected(code, finding));
  new RuleTester().run(rule, eslintRules[rule], {
    valid: errors.length === 0 ? [shared] : [],
    invalid: errors.length === 0 ? [] : [{ ...shared, errors }],
  });
}
