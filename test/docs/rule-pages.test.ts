import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { rules } from '../../rules';
import { lint } from '../support/lint';
import { snapshotOf } from '../support/snapshot';

describe.each(Object.entries(rules))('%s', (name, { meta }) => {
  const page = readFileSync(path.resolve(__dirname, `../../docs/rules/${name}.md`), 'utf8');
  const block = (heading: string) =>
    new RegExp(`## ${heading}\\s+\`\`\`(\\w+)\\s([^]*?)\`\`\``).exec(page);

  async function rulesFired(heading: string) {
    const [, language, code] = block(heading);
    const snapshot = /<!-- snapshot (.*) -->/.exec(page)?.[1];
    const isApplication = language === 'js' && !code.includes('exports.up');
    const given = block('Given')?.[2] ?? '';
    // An example may start with its file's name.
    const pathOf = (text: string, name: string) =>
      `migrations/${/^-- (\S+\.sql)/.exec(text)?.[1] ?? name}`;
    const files = {
      [pathOf(given, '1.sql')]: given,
      [isApplication ? 'src/a.js' : pathOf(code, `2.${language}`)]: code,
      'sizes.json': snapshotOf(JSON.parse(snapshot ?? '{}')),
    };
    const settings = { migrations: 'migrations', statistics: 'sizes.json' };
    return (await lint(files, { preset: meta.docs.preset, settings })).map(({ rule }) => rule);
  }

  test('the wrong example trips it', async () => {
    expect(await rulesFired('Wrong')).toContain(name);
  });

  test('the right example trips no rule', async () => {
    expect(await rulesFired('Right')).toEqual([]);
  });

  test('it describes a suggestion if the rule has one', () => {
    expect(page.includes('## [Suggestion]')).toBe(meta.hasSuggestions === true);
  });

  test('it says what `fix` does if that handles its findings', () => {
    expect(page.includes('\n[`fix`](../fix.md) ')).toBe(meta.docs.fixes !== undefined);
  });

  test.each(Object.entries(meta.schema[0]?.properties ?? {}))(
    '%s is listed with its default',
    (option, schema) => {
      expect(page.replace(/ +/g, ' ')).toContain(
        `| \`${option}\` | \`${JSON.stringify(schema.default)}\` |`,
      );
    },
  );
});
