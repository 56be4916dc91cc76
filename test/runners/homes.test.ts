import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { RUNNERS } from '../../src/runners/list';

const cwd = path.resolve(__dirname, '../..');
const read = (file: string) => readFileSync(path.join(cwd, file), 'utf8');

test('at most three source files outside src/runners name a tool', () => {
  const titles = RUNNERS.flatMap(({ title, isGuess }) => (isGuess ? [] : title));

  // `pop` is also a method of arrays.
  const tool = new RegExp(String.raw`\b(${titles.join('|')})\b(?![(:'])`, 'i');
  const files = globSync(['src/**/*.ts', 'rules/*.ts', '!src/runners'], { cwd });
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((file) => tool.test(read(file))).slice(3)).toEqual([]);
});

test.each(RUNNERS.map(({ name }) => name))('the table of runners has %s', (name) => {
  expect(
    read('docs/runners.md')
      .match(/^\|[^|]*/gm)
      ?.join(),
  ).toContain(`\`${name}\``);
});
