import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyBatch } from '../../src/catalog/apply';
import { Catalog } from '../../src/catalog/catalog';
import { Session } from '../../src/catalog/session';
import { readSql } from '../../src/sql/read-sql';
import { splitSql } from '../../src/sql/split';

const STATEMENTS = [
  'CREATE TABLE "é😀" (id int PRIMARY KEY, up int REFERENCES "é😀", CHECK (id > 0))',
  'ALTER TABLE {{ .Schema }}.t ADD é text DEFAULT $x$a;b$x$, DROP COLUMN :name',
  "INSERT INTO t VALUES (E'a\\';', 'b'';')",
  "DO $$ DECLARE n text := 'é'; BEGIN IF true THEN EXECUTE format('DROP INDEX %I', n); REINDEX TABLE t; END IF; END $$",
  'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END',
  'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)',
  'CREATE INDEX /* a; /* b; */ */ ON t -- c;\n (lower(a))',
];
const NOISE = [
  "'",
  '"',
  '$$',
  '(',
  ')',
  ';',
  '/*',
  '*/',
  '--',
  '\\',
  '\n',
  '\r',
  '\0',
  '😀',
  '\ud83d',
  '${',
  '{{',
  'COPY t FROM stdin;',
];

const statements = fc.array(fc.constantFrom(...STATEMENTS), { minLength: 1, maxLength: 4 });

test('the splitter gives back the statements that were joined', () => {
  fc.assert(
    fc.property(statements, fc.constantFrom(';', ';\r\n', ' ; -- x;\n'), (list, separator) => {
      const text = list.join(separator);
      expect(splitSql(text).pieces.map(({ start, end }) => text.slice(start, end))).toEqual(list);
    }),
    { seed: 1 },
  );
});

test('damaged SQL never throws, and every location is inside the file', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), fc.constantFrom('', ...NOISE)), {
    maxLength: 3,
  });
  fc.assert(
    fc.property(statements, edits, (list, damage) => {
      let text = list.join(';\n');
      for (const [place, removed, added] of damage) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + added + text.slice(at + removed);
      }
      const span = { file: 'a.sql', start: 0, end: text.length };
      const session = new Session(new Catalog(), 'a.sql');
      applyBatch(
        session,
        readSql({ text, span, segments: [{ ...span, source: span, verbatim: true }] }),
        { generated: false },
      );
      const parts = session.catalog
        .tables()
        .flatMap((table) => [...table.columns, ...table.indexes, ...table.foreignKeys]);
      const sites = [...session.changes, ...parts].flatMap(({ site }) => site ?? []);
      for (const { origin } of [...session.steps, ...sites]) {
        expect(0 <= origin.start && origin.start <= origin.end && origin.end <= text.length).toBe(
          true,
        );
      }
    }),
    { seed: 1, numRuns: 1500 },
  );
});
