import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findSql } from '../../src/runners';
import type { Span } from '../../src/source/sql-text';
import { FOLDER, readScript, readUp } from './read-script';

describe('passing a limit is reported, and what came before is kept', () => {
  it.each([
    ['for (;;) {}', /steps/],
    ['const again = () => Promise.resolve().then(again); await again();', /steps|deep/],
    ['const f = (n) => f(n + 1); f(0);', /calls nest/],
    ["let s = 'x'; for (;;) s += s;", /string of over/],
    ["'x'.repeat(1e9);", /string of over/],
    ['let a = [1]; for (;;) a = [...a, ...a];', /list of over/],
    ['new Array(1e9);', /list of over/],
    ["for (let i = 0; ; i++) await knex.raw('select ' + i);", /statements/],
    ['const a = []; a.push(a); await knex.raw(`${a}`);', /nested too deeply/],
    ['const o = { get a() { return this.a; } }; o.a;', /calls nest/],
  ])('%s', (body, reason) => {
    const { sql, reports } = readUp(`await knex.raw('drop table a'); ${body}`);
    expect(sql[0]).toBe('drop table a');
    expect(reports).toMatchObject([{ reason: expect.stringMatching(reason) as string }]);
  });

  it('a regular expression that could take for ever is not run', () => {
    const { sql } = readUp("await knex.raw(`select ${/^(a+)+$/.test('a'.repeat(99) + '!')}`);");
    expect(sql).toEqual(['select __unknown__']);
  });
});

it('a syntax error is reported with the tables that the file names', () => {
  const { reports } = readUp(`await knex.raw('create index on a (x)');
    await knex.schema.alterTable('b', (t) => t.index(; }`);
  expect(reports).toMatchObject([{ at: ';', tables: ['b', 'a'] }]);
});

describe('nesting that would overflow the native parser is refused', () => {
  it.each([
    ['(', ')'],
    ['[', ']'],
    ['{', '}'],
    ['`${', '}`'],
    ['f(a, ', ')'],
    ['!', ''],
    ['a + ', ''],
    ['a +\n', ''],
    ['a\n+ ', ''],
    ['a = ', ''],
    ['a => ', ''],
    ['a ? b : ', ''],
    ['new ', ''],
    ['if (a) ', ''],
    ['if (a)\n', ''],
    ['if (a) b; else ', ''],
    ['if (a) {} else ', ''],
    ['for (;;)\n', ''],
    ['a:\n', ''],
    ['', '.b'],
    ['', '\n.b()'],
    ['', '``'],
    ['', '\nin b'],
    ['class extends ', ' {}'],
    ['a as A<B, ', '>'],
    ['<a>', '</a>'],
    ['<a>,\n b', '</a>'],
    ["(/'/,", ')'],
  ])('%j', (open, close) => {
    const source = `${open.repeat(100_000)}a${close.repeat(100_000)}`;
    for (const name of ['001_change.js', '001_change.ts']) {
      expect(readScript(source, { name }).reports).toMatchObject([
        { reason: 'it is nested too deeply' },
      ]);
    }
  });

  it('but long ordinary code is not', () => {
    const lines = "if (a < b) { await knex.raw('select 1') }\nconst x = [1, { y: `${z}` }]\n";
    const { sql, reports } = readUp(`{ ${lines} }\n`.repeat(3000));
    expect([sql.length, reports]).toEqual([3000, []]);
  });
});

describe('random code never throws, and is located inside its file', () => {
  const files = {
    'loop.js': "module.exports = { ...require('./001_change'), f: (x) => require('./loop').f(x) };",
    'broken.js': 'exports.f = (',
    'a.sql': 'drop table é;',
  };

  function check(source: string, name: string): void {
    const result = readScript(source, { name, files });
    const found = findSql(path.join(FOLDER, name), source, result.files, { sqlTags: [] });
    const expectInside = ({ file, start, end }: Span): void => {
      expect(0 <= start && start <= end && end <= (result.files.read(file)?.length ?? -1)).toBe(
        true,
      );
    };
    for (const { span, reason } of result.reports) {
      expectInside(span);
      expect(reason).not.toMatch(/^evaluating it failed/);
    }
    for (const { span, segments, text } of [...result.sent, ...found]) {
      expectInside(span);
      let offset = 0;
      for (const { start, end, source: place } of segments) {
        expectInside(place);
        expect(offset <= start && start < end && end <= text.length).toBe(true);
        offset = end;
      }
    }
  }

  const names = fc.constantFrom('001_change.js', '001_change.ts');
  const atoms =
    `knex knex.schema t x flag null undefined 0 -1 2.5 1n NaN '' 'a' 'a.b' '?' /a*/g [] ({}) this
    Object Array Promise JSON Math String Map Set process.env knex.fn knex.client knex('t') sql\`select\\t1\`
    require('./loop') require('./broken') require('lodash') require('fs') require('path') require('async')
    __dirname+'/a.sql' 'file:///%' knex.raw('drop\\x20table\\x20é')`.split(/\s+/);
  const methods =
    `map filter join slice split replace reduce concat flat push sort then catch all each call apply bind
    keys entries assign from parse stringify repeat padStart toString length f range chunk get set series
    readFileSync resolve raw createTable alterTable dropTable hasTable withSchema insert update where del
    integer enu references inTable index unique primary defaultTo alter transaction`.split(/\s+/);
  const { expression } = fc.letrec<{ expression: string }>((tie) => {
    const part = tie('expression');
    const method = fc.constantFrom(...methods);
    const shapes = [
      '(A + B)',
      '(A ? B : A)',
      '(A && B)',
      '[A, ...B]',
      '({ a: A, ...B })',
      '`drop ${A} ${B}`',
      '(x = A)',
      '(A)[B]',
      '(await A)',
      'new (A)(B)',
      '(async (t) => A)',
      'knex.raw(A, B)',
      'knex.schema.alterTable(A, async (t) => B)',
    ];
    return {
      expression: fc.oneof(
        { maxDepth: 4, depthSize: 'large' },
        fc.constantFrom(...atoms),
        fc
          .tuple(part, method, fc.array(part, { maxLength: 3 }))
          .map(([a, b, c]) => `(${a}).${b}(${c.join()})`),
        fc
          .tuple(fc.constantFrom(...shapes), part, part)
          .map(([shape, a, b]) => shape.replace(/[AB]/g, (letter) => (letter === 'A' ? a : b))),
      ),
    };
  });
  const program = fc
    .tuple(expression, expression, expression, expression)
    .map(
      ([a, b, c, d]) =>
        `let x, t; // é😀\r\nexports.up = async (knex) => { await ${a}; if (${b}) for (x of ${c}) return ${d}; };`,
    );

  it('when it is well-formed', () => {
    fc.assert(fc.property(program, names, check), {
      seed: 4,
      numRuns: 1000,
    });
  });

  it('when it is half typed', () => {
    fc.assert(
      fc.property(
        program,
        fc.nat(),
        fc.nat(12),
        fc.string({ maxLength: 2 }),
        names,
        (source, at, cut, typed, name) => {
          const offset = at % source.length;
          check(source.slice(0, offset), name);
          check(source.slice(0, offset) + typed + source.slice(offset + cut), name);
        },
      ),
      { seed: 5, numRuns: 500 },
    );
  });
});
