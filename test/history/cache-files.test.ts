/** The cache's files, as separate processes of the built command meet them. */
import { execFile, spawnSync } from 'node:child_process';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { history, knexUp, project, write } from '../support/project';

const CLI = path.resolve(__dirname, '../../dist/cli.js');
const CHECK = [CLI, 'check', 'migrations'];
const create = (n: number) =>
  knexUp(
    `await knex.schema.createTable('t${n}', (t) => { t.increments(); t.integer('up').references('t${n}.id'); });`,
  );

function setUp(count = 20) {
  const root = project({
    ...history(...Array.from({ length: count }, (_, n) => create(n))),
    '.git/HEAD': '',
  });
  const folder = path.join(root, 'home/pg-migrations');
  const options = {
    cwd: root,
    env: { ...process.env, XDG_CACHE_HOME: path.join(root, 'home') },
    encoding: 'utf8',
  } as const;
  const node = (...args: string[]) => {
    const { stdout, stderr, status } = spawnSync(process.execPath, args, options);
    return { stdout, stderr, status };
  };
  const expected = node(...CHECK, '--no-cache');
  expect(expected.stdout).toContain(`${count} warnings`);
  return {
    root,
    folder,
    options,
    node,
    expected,
    only: () => path.join(folder, readdirSync(folder)[0]),
  };
}

test("without node_modules it is in the user's cache folder, and on a hit no compiler or parser is loaded", () => {
  const { root, folder, node } = setUp();
  expect(() => readdirSync(folder)).toThrow();
  write(root, {
    'spy.cjs': `const fs = require('fs'), { readFileSync } = fs, seen = [];
      fs.readFileSync = (file, ...rest) => (seen.push(String(file)), readFileSync(file, ...rest));
      process.on('exit', () => console.error([...seen, ...Object.keys(require.cache)].join('\\n')));`,
  });
  const loaded = (args = CHECK) => {
    const { stdout, stderr } = node('-r', './spy.cjs', ...args);
    expect(stdout).toContain('Foreign key `t0(up)` has no index');
    const code = stderr
      .split('\n')
      .filter((file) => !file.endsWith('package.json'))
      .join();
    return ['knex.js', 'oxc-parser', 'libpg-query', 'kysely', 'sequelize'].filter((name) =>
      code.includes(name),
    );
  };
  expect(loaded()).toEqual(['knex.js', 'oxc-parser', 'libpg-query']);
  expect(loaded()).toEqual([]);

  // ESLint asks for suggestions too, which takes the script's parser the first time.
  const plugin = JSON.stringify(path.resolve(CLI, '../index.js'));
  write(root, { 'eslint.config.cjs': `module.exports = require(${plugin}).configs.recommended;` });
  const eslint = [path.resolve(CLI, '../../node_modules/eslint/bin/eslint.js'), 'migrations'];
  expect(loaded(eslint)).toEqual(['oxc-parser']);
  expect(loaded(eslint)).toEqual([]);
});

test.each<[string, (file: string) => void]>([
  ['half written', (file) => truncateSync(file, readFileSync(file).length >> 1)],
  ['empty', (file) => truncateSync(file, 0)],
  [
    'damaged',
    (file) => writeFileSync(file, readFileSync(file, 'latin1').replaceAll('t1', 't2'), 'latin1'),
  ],
  [
    "another history's",
    (file) => {
      const other = setUp(3);
      other.node(...CHECK);
      writeFileSync(file, readFileSync(other.only()));
    },
  ],
  [
    'a folder',
    (file) => {
      rmSync(file);
      mkdirSync(file);
    },
  ],
  [
    "in a folder that can't be made",
    (file) => {
      rmSync(path.dirname(file), { recursive: true });
      writeFileSync(path.dirname(file), '');
    },
  ],
])('a cache that is %s costs only time', (_, spoil) => {
  const { node, expected, only } = setUp();
  node(...CHECK);
  spoil(only());
  expect(node(...CHECK)).toEqual(expected);
  expect(node(...CHECK)).toEqual(expected);
});

test('processes may run at once, or be killed in mid-write', async () => {
  const { root, options, node, expected } = setUp();
  write(root, {
    'kill.cjs': `const fs = require('fs'), { writeFileSync } = fs;
      fs.writeFileSync = (...args) => { writeFileSync(...args); process.kill(process.pid, 'SIGKILL'); };`,
  });
  expect(node('-r', './kill.cjs', ...CHECK).status).not.toBe(0);
  const runs = await Promise.all(
    [1, 2, 3].map(() => promisify(execFile)(process.execPath, CHECK, options)),
  );
  expect(runs.map(({ stdout }) => stdout)).toEqual(Array(3).fill(expected.stdout));
  expect(node(...CHECK)).toEqual(expected);
});

test('its size is bounded, and it removes only files of its own', () => {
  const { folder, node } = setUp(3);
  const own = (n: number) => `${String(n).padStart(27, 'a')}.history`;
  const old = [
    ...Array.from({ length: 250 }, (_, n) => own(n)),
    `${own(0)}.killed.tmp`,
    'notes.txt',
  ];
  write(folder, Object.fromEntries(old.map((name) => [name, ''])));
  old.forEach((name, at) => utimesSync(path.join(folder, name), at, at));
  node(...CHECK);
  const left = readdirSync(folder);
  expect(left.length).toBeLessThanOrEqual(201);
  expect([own(0), own(249), 'notes.txt'].map((name) => left.includes(name))).toEqual([
    false,
    true,
    true,
  ]);
  expect(left.filter((name) => name.endsWith('.tmp'))).toEqual([]);
});
