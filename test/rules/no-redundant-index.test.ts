import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('no-redundant-index');
const withIndexes = (...definitions: string[]) =>
  `CREATE TABLE t (id int PRIMARY KEY, a text, b int, flag boolean); ${definitions
    .map(
      (definition, at) =>
        `CREATE ${definition.replace(/^(UNIQUE )?/, `$1INDEX i${at + 1} ON t `)};`,
    )
    .join(' ')}`;

reports(
  'a copy of the primary key',
  withIndexes('(id)'),
  /repeats the primary key `t_pkey`\. `i1` takes 21 MB/,
);
reports('a unique copy of the primary key', withIndexes('UNIQUE (id)'), '`i1` takes');
reports('the later of two equal indexes', withIndexes('(a)', '(a)'), '`i2` takes');
reports(
  'the plain one of two, though it came first',
  withIndexes('(a)', 'UNIQUE (a)'),
  '`i1` takes',
);
reports('a prefix', withIndexes('(a)', '(a, b)'), 'is a prefix of the index `i2`');
reports(
  'a prefix with the same predicate',
  withIndexes('(a) WHERE flag AND b > 0', '(a, b) WHERE b > 0 AND flag'),
  '`i1` takes',
);
reports(
  'an INCLUDE that the other has as a key',
  withIndexes('(a) INCLUDE (b)', '(a, b)'),
  '`i1` takes',
);
reports(
  'the migration that brings the wider index',
  [withIndexes('(a)'), 'CREATE INDEX wide ON t (a, b)'],
  'DROP INDEX CONCURRENTLY',
  {
    text: 'CREATE INDEX wide ON t (a, b)',
  },
);

for (const [one, other] of [
  ['UNIQUE (a)', '(a, b)'],
  ['UNIQUE (a)', 'UNIQUE (a, b)'],
  ['(b)', '(a, b)'],
  ['USING hash (a)', '(a)'],
  ['(a text_pattern_ops)', '(a)'],
  ['(a COLLATE "C")', '(a)'],
  ['(a, b DESC)', '(a, b)'],
  ['(a) WHERE flag', '(a)'],
  ['(a) INCLUDE (id)', '(a, b)'],
  ['(lower(a))', '(upper(a))'],
  ['USING brin (b)', 'USING brin (b, id)'],
]) {
  passes(`${one} beside ${other}`, withIndexes(one, other));
}
passes('a boolean index, which has its own rule', withIndexes('(flag)', '(flag, a)'));
passes('a copy that is dropped later', [withIndexes('(a)', '(a)'), 'DROP INDEX i1']);
