import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { wrapped } from '../../src/explain/terminal';
import { inProject, run } from '../support/command';
import { history } from '../support/project';

const FILES = history(
  `CREATE TABLE a (x int, y int, PRIMARY KEY (x, y));
   CREATE TABLE b (x int, y int, FOREIGN KEY (x, y) REFERENCES a);`,
);

async function checkIn(terminal: { isTTY: boolean; columns?: number }) {
  const stdout = Object.create(process.stdout, {
    isTTY: { value: terminal.isTTY },
    columns: { value: terminal.columns },
    hasColors: { value: () => false },
  });
  const spy = vi.spyOn(process, 'stdout', 'get').mockReturnValue(stdout);
  onTestFinished(() => {
    spy.mockRestore();
  });
  return stripVTControlCharacters((await run('check migrations')).stdout).split('\n');
}

test.each([40, 60, 80, 140])(
  'a message fits %i columns, with its remedy apart',
  async (columns) => {
    inProject(FILES);
    const [{ messages }] = JSON.parse((await run('check migrations --format json')).stdout);
    const lines = await checkIn({ isTTY: true, columns });
    const body = lines.filter((line) => /^ {9}\S/.test(line));
    expect(body.filter(({ length }) => length > columns)).toEqual([]);
    expect(body.map((line) => line.trim()).join(' ')).toBe(messages[0].message);
    const [firstOfRemedy] = messages[0].message.split('. ').at(-1).split(' ');
    expect(body.filter((line) => line.trim().startsWith(`${firstOfRemedy} `))).toHaveLength(1);
  },
);

test('a message keeps to one line in a pipe', async () => {
  inProject(FILES);
  expect(await checkIn({ isTTY: false })).toContainEqual(
    expect.stringMatching(/warning .*`b\(x, y\)`.* pg-migrations\/require-foreign-key-index$/),
  );
});

test.each([
  ['Add an index on (`b(x, y)`), then go.', ['Add an index on', '(`b(x, y)`), then go.']],
  ['Run `CREATE INDEX ON b (x, y)` now.', ['Run `CREATE INDEX ON b', '(x, y)` now.']],
  ['One stray ` leaves the words apart.', ['One stray ` leaves the', 'words apart.']],
])('only a long code span is broken: %s', (text, lines) => {
  expect(wrapped(text, 24)).toEqual(lines);
});
