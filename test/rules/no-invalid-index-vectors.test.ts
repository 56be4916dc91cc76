import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { afterAll, expect, test } from 'vitest';
import { lint } from '../support/lint';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const SCHEMA = `CREATE EXTENSION vector;
  CREATE TABLE t (a vector(2000), b vector(2001), c vector, h halfvec(4000), i halfvec(4001),
    s sparsevec(100000), x bit(64000), y bit(64001), n int)`;
const KEYS = [
  ...['a', 'b', 'c', 'h'],
  ...['a', 'b', 'c', 'h', '(c::vector(3))', '(c::vector(2001))'].map(
    (key) => `${key} vector_cosine_ops`,
  ),
  ...['a', 'h', 'i', '(b::halfvec(2001))', '(b::halfvec)'].map((key) => `${key} halfvec_l2_ops`),
  ...['x', 'y', '(binary_quantize(b)::bit(2001))'].map((key) => `${key} bit_hamming_ops`),
  'a vector_l2_ops, a vector_l2_ops',
  'a vector_l2_ops DESC',
  'a vector_l2_ops) INCLUDE (n',
];

const server = new PGlite({ extensions: { vector } });
afterAll(() => server.close());

test('reports exactly the indexes that pgvector refuses', async () => {
  const statements = [
    ...['hnsw', 'ivfflat'].flatMap((method) =>
      KEYS.map((keys) => `CREATE INDEX ON t USING ${method} (${keys});`),
    ),
    'CREATE INDEX ON t USING hnsw (s sparsevec_l2_ops);',
  ];
  await server.exec(SCHEMA);
  const refused = [];
  for (const statement of statements)
    await server.exec(statement).catch(() => refused.push(statement));
  const findings = await lint([SCHEMA, statements.join('\n')], { only: 'no-invalid-index' });
  expect(findings.map(({ line }) => statements[line - 1])).toEqual(refused);
  expect(findings.map(({ message }) => message).join()).toContain(
    'has 2001 dimensions, and hnsw takes at most 2000 for vector. Index a cast to halfvec(2001) with halfvec_cosine_ops',
  );
});

const { reports, passes } = casesFor(
  'no-invalid-index',
  'CREATE TABLE t (e vector(1536), wide vector(3072))',
);
const INDEX = 'CREATE INDEX i ON t USING hnsw (e vector_l2_ops)';
const WIDEN = 'ALTER TABLE t ALTER e TYPE vector(3072)';

reports('a column that outgrows its index', [INDEX, WIDEN], 'has 3072 dimensions');
passes('a column whose index goes first', [INDEX, `DROP INDEX i; ${WIDEN}`]);
passes('dimensions from the environment', [
  knexUp('await knex.raw(`CREATE TABLE u (e vector(${process.env.SIZE}))`);'),
  'CREATE INDEX ON u USING hnsw (e vector_l2_ops)',
]);
passes(
  'a failure that is caught',
  'DO $$ BEGIN CREATE INDEX ON t USING hnsw (wide vector_l2_ops); EXCEPTION WHEN others THEN NULL; END $$',
);
