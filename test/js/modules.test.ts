import { describe, expect, it } from 'vitest';
import { readScript } from './read-script';

const dropping = (table: string) =>
  `export const up = (knex) => knex.raw(\`drop table \${${table}}\`);`;

describe('imports', () => {
  it.each<[string, string, Record<string, string>]>([
    ["const { T } = require('../names');", 'T', { '../names.js': "exports.T = 'a';" }],
    [
      "import names from '../names';",
      'names.T',
      { '../names/index.js': "module.exports = { T: 'a' };" },
    ],
    ["import { T } from '../names.js';", 'T.A', { '../names.ts': "export enum T { A = 'a' }" }],
    ["import * as all from '../names';", 'all.default', { '../names.mjs': "export default 'a';" }],
    ["import names from '../names.json';", 'names[0]', { '../names.json': '["a"]' }],
    ["import names = require('../names');", 'names.T', { '../names.ts': "export = { T: 'a' };" }],
    [
      "import { N } from '../names';",
      'N.T',
      { '../names.ts': "export namespace N { export const T = 'a'; }" },
    ],
    [
      "import { U } from '../all';",
      'U',
      {
        '../all.ts': "export * from './all'; export * from './missing'; export * from './some';",
        '../some.ts': "export { T as U } from './names';",
        '../names.ts': "import { z } from 'zod'; export const schema = z.object({}), T = 'a';",
      },
    ],
    [
      "import { T } from '@app/names';",
      'T',
      {
        '../tsconfig.json': '{ "extends": "./base", /* none */ }',
        '../base.json': '{ "compilerOptions": { "paths": { "@app/*": ["./src/*"] } } }',
        '../src/names.ts': "export const T = 'a';",
      },
    ],
    [
      "import { T } from '#names';",
      'T',
      {
        '../package.json': '{ "imports": { "#names": "./n.js" } }',
        '../n.js': "export const T = 'a';",
      },
    ],
    [
      "import { T } from '../one';",
      'T',
      {
        '../one.js': "const two = require('./two'); exports.T = two.T;",
        '../two.js': "const { T } = require('./one'); exports.T = T ?? 'a';",
      },
    ],
    ["import { unused } from '../broken';", "'a'", { '../broken.js': 'export const = ;' }],
  ])('%s', (head, table, files) => {
    const result = readScript(`${head} ${dropping(table)}`, { name: '001_change.ts', files });
    expect(result).toMatchObject({ sql: ['drop table a'], reports: [] });
  });

  it('are read anew after an edit', () => {
    const source = `import { T } from '../names'; ${dropping('T')}`;
    for (const table of ['a', 'b']) {
      const files = { '../names.js': `export const T = '${table}';` };
      expect(readScript(source, { files }).sql).toEqual([`drop table ${table}`]);
    }
  });

  it('are named when they are broken and matter', () => {
    const { reports } = readScript(
      "import { change } from '../broken'; export const up = (knex) => change(knex);",
      {
        files: { '../broken.js': 'export const = ;' },
      },
    );
    expect(reports).toMatchObject([{ at: 'change(knex)' }]);
    expect(reports[0]?.reason).toContain('../broken.js has a syntax error');
  });
});

describe('SQL in a file beside the migration', () => {
  const files = { 'sql/a.sql': '-- é\ndrop table a;' };
  it.each([
    "require('fs').readFileSync(require('path').join(__dirname, 'sql', 'a.sql')).toString()",
    "await require('node:fs/promises').readFile(new URL('./sql/a.sql', import.meta.url), 'utf8')",
    "require('fs').readdirSync(`${__dirname}/sql`).map((f) => require('fs').readFileSync(`${__dirname}/sql/${f}`)).join()",
  ])('%s', (read) => {
    const { sql, sent, sourceOf } = readScript(
      `export const up = async (knex) => knex.raw(${read});`,
      { files },
    );
    expect(sql).toEqual([files['sql/a.sql']]);
    expect(sent[0]?.segments[0]?.source.file).toMatch(/a\.sql$/);
    expect(sourceOf('table a')).toBe('table a');
  });
});

describe('the ways to export `up`', () => {
  const up = "(knex) => knex.raw('drop table a')";
  it.each([
    `module.exports = { up: ${up}, down: (knex) => knex.raw('drop table b') };`,
    `module.exports = { async up(knex) { await this.drop(knex); }, drop: ${up} };`,
    `const up = ${up}; export { up };`,
    `export default { up: ${up} };`,
    "export { up } from '../shared';",
    `const logged = (step) => async (...args) => step(...args); exports.up = logged(${up});`,
    "exports.up = require('bluebird').coroutine(function* (knex) { yield knex.raw('drop table a'); });",
    `const tslib = require('tslib'); exports.up = up;
     function up(knex) { return tslib.__awaiter(this, void 0, void 0, function* () { yield knex.raw('drop table a'); }); }`,
    `var drive = (this && this.drive) || function (self, body) {
       return new Promise(function (resolve) {
         var steps = body.apply(self);
         (function go(r) { r.done ? resolve(r.value) : Promise.resolve(r.value).then((v) => go(steps.next(v))); })(steps.next());
       });
     };
     exports.up = (knex) => drive(this, function* () { return knex.raw('drop table a'); });`,
  ])('%s', (source) => {
    const files = { '../shared.js': `export const up = ${up};` };
    expect(readScript(source, { files })).toMatchObject({
      facts: { runner: 'knex' },
      sql: ['drop table a'],
      reports: [],
    });
  });

  it.each([
    ['columns.js', "exports.drop = (knex) => knex.raw('drop table a');"],
    ['001_change.test.js', `exports.up = ${up};`],
    ['knexfile.js', "module.exports = { client: 'pg' };"],
    ['001_empty.js', ''],
  ])('%s is no migration', (name, source) => {
    expect(readScript(source, { name })).toMatchObject({ sql: [], reports: [] });
    expect(readScript(source, { name }).facts).toEqual({});
  });
});
