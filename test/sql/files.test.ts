import { describe, expect, test } from 'vitest';
import { lint } from '../support/lint';
import { knexUp } from '../support/project';

const CLEAN = `-- café\nCREATE TABLE "été" (\n  id int PRIMARY KEY,\n  up int REFERENCES "été"\n);\n`;
const places = async (text: string | Buffer, name = 'migrations/1.sql') =>
  (await lint({ [name]: text })).map(({ line, column, message }) => [line, column, message]);

describe('ordinary files give the same findings', () => {
  test.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['no last semicolon', CLEAN.replace(';', '')],
    ['psql commands', `${CLEAN}\\set limit 5\n\\echo it's done\nSELECT :limit, :'name';`],
    ['COPY data', `${CLEAN}COPY "été" (id) FROM stdin;\n1\t'; DROP TABLE x\n\\.\nSELECT 1;`],
  ])('%s', async (_, text) => {
    const expected = await places(CLEAN);
    expect(expected).toEqual([[4, 3, expect.stringContaining('`été(up)`')]]);
    expect(await places(text)).toEqual(expected);
  });

  test('a path with spaces and accents', async () => {
    expect(await places(CLEAN, 'mes données/migrations/1 été.sql')).toEqual(await places(CLEAN));
  });

  test.each(['', '\n', '-- nothing yet', ';;'])('%j has none', async (text) => {
    expect(await places(text)).toEqual([]);
  });
});

test('a script in UTF-16 has its cause named', async () => {
  const findings = await places(
    Buffer.from('\uFEFFexports.up = () => {};', 'utf16le'),
    'migrations/1.js',
  );
  expect(findings).toEqual([[1, 1, expect.stringContaining('UTF-16')]]);
});

test("pg_dump's output is read", async () => {
  const dump = `\\restrict abc
    SELECT pg_catalog.set_config('search_path', '', false);
    CREATE TABLE public.t (id integer NOT NULL, up integer);
    CREATE SEQUENCE public.t_id_seq AS integer;
    ALTER TABLE public.t_id_seq OWNER TO app;
    ALTER TABLE ONLY public.t ADD CONSTRAINT t_pkey PRIMARY KEY (id);
    ALTER TABLE ONLY public.t ADD CONSTRAINT t_up_fkey FOREIGN KEY (up) REFERENCES public.t(id);
    \\unrestrict abc`;
  expect((await lint([dump])).map(({ subject }) => subject)).toEqual(['t(up)']);
});

test.each([
  ['brackets', `SELECT ${'('.repeat(20_000)}1${')'.repeat(20_000)}`],
  ['operators', `SELECT 1${' + 1'.repeat(200_000)}`],
])('a statement too deep in %s does not spoil the next', async (_, deep) => {
  const findings = await lint([`${deep};\nREINDEX TABLE t`], {
    only: ['no-unreadable-ddl', 'require-concurrent-reindex'],
  });
  expect(findings.map(({ line, rule }) => [line, rule])).toEqual([
    [1, 'no-unreadable-ddl'],
    [2, 'require-concurrent-reindex'],
  ]);
});

describe('placeholders', () => {
  const subjects = async (prefix: string, placeholders = {}) =>
    (
      await lint([`CREATE TABLE ${prefix}.t (id int PRIMARY KEY, up int REFERENCES ${prefix}.t)`], {
        settings: { placeholders },
      })
    ).map(({ subject, text }) => [subject, text]);

  test.each(['${schema}', '{{ .Schema }}', '{{ index .Options "Schema" }}', ':"schema"'])(
    '%s',
    async (written) => {
      const text = `up int REFERENCES ${written}.t`;
      expect(await subjects(written)).toEqual([['‹schema›.t(up)', text]]);
      expect(await subjects(written, { schema: 'app' })).toEqual([['app.t(up)', text]]);
    },
  );
});

test.each([
  'await knex.raw(`CREATE TABLE ${schema}.t (id int PRIMARY KEY, up int REFERENCES ${schema}.t)`);',
  'await knex.raw(`SET search_path = ${schema}; CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t)`);',
  "await knex.schema.withSchema(schema).createTable('t', (t) => { t.increments(); t.integer('up').references('id').inTable(`${schema}.t`); });",
])('a schema from the environment is a placeholder: %s', async (body) => {
  const findings = await lint([knexUp(body, 'const schema = process.env.SCHEMA;')]);
  expect(findings.map(({ subject }) => subject)).toEqual(['‹schema›.t(up)']);
});

test('a name that only newer versions reserve is read', async () => {
  const findings = await lint([
    'CREATE TABLE system_user (id int PRIMARY KEY, up int REFERENCES system_user)',
  ]);
  expect(findings.map(({ subject }) => subject)).toEqual(['system_user(up)']);
});

describe('directives', () => {
  const RULE = 'pg-migrations/require-concurrent-reindex';
  const lines = async (text: string) =>
    (await lint([text], { only: 'require-concurrent-reindex' })).map(({ line }) => line);

  test.each([
    [`-- eslint-disable-next-line ${RULE} -- tiny\nREINDEX TABLE a;\nREINDEX TABLE b;`, [3]],
    [`REINDEX TABLE a; -- eslint-disable-line\nREINDEX TABLE b;`, [2]],
    [`/* eslint-disable ${RULE} */\nREINDEX TABLE a;\n-- eslint-enable\nREINDEX TABLE b;`, [4]],
    [`/* eslint ${RULE}: off */\nREINDEX TABLE a;`, []],
    [`DO $$ BEGIN\n-- eslint-disable-next-line\nREINDEX TABLE a;\nEND $$`, []],
    [`SELECT '-- eslint-disable';\nREINDEX TABLE a;`, [2]],
  ])('%j', async (text, expected) => {
    expect(await lines(text)).toEqual(expected);
  });
});

test('a name cannot steer a terminal', async () => {
  const [finding] = await lint(['REINDEX TABLE "a\u001b[2J\nb"'], {
    only: 'require-concurrent-reindex',
  });
  expect(finding?.subject).toBe('a\\x1b[2J\\x0ab');
});
