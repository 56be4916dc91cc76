import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-narrow-key',
  'CREATE TABLE boats (id bigint PRIMARY KEY, n int, UNIQUE (n, id))',
);
const strict = { options: { reportGenerated: true } };
const SERIAL = 'CREATE TABLE t (id serial PRIMARY KEY)';
const used = (usedShare: number) => ({
  snapshot: { t: { rows: 5e6, integerKeys: [{ column: 'id', bytes: 4, usedShare }] } },
});

reports(
  'a foreign key that is narrower than its parent, with the cost of widening',
  'CREATE TABLE trips (boat_id int REFERENCES boats)',
  /^Foreign key `trips\(boat_id\)` is integer but `boats\(id\)` is bigint.*blocks reads and writes for an estimated/,
);
reports(
  'one column of several',
  'CREATE TABLE t (a int, b smallint, FOREIGN KEY (a, b) REFERENCES boats (n, id))',
  /`t\(b\)`.*32,767/,
);
reports(
  'a domain over integer',
  'CREATE DOMAIN ref AS int; CREATE TABLE t (a ref REFERENCES boats)',
  '`t(a)`',
);
reports(
  'a parent that is widened without its child',
  [`${SERIAL}; CREATE TABLE c (t_id int REFERENCES t)`, 'ALTER TABLE t ALTER id TYPE bigint'],
  '`c(t_id)`',
  { text: 'ALTER id TYPE bigint' },
);
reports('a key that is half used', SERIAL, 'has used 62% of integer', used(0.62));
reports('a used key once in strict', SERIAL, 'has used', { ...used(0.5), ...strict });
reports('a serial key in strict', SERIAL, 'Make it bigint from the start', strict);
reports(
  'an identity key in strict',
  'CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY)',
  '`t(id)`',
  strict,
);

passes('a child that is widened later', [
  'CREATE TABLE t (a int REFERENCES boats)',
  'ALTER TABLE t ALTER a TYPE bigint',
]);
passes('a wider foreign key', `${SERIAL}; CREATE TABLE c (t_id bigint REFERENCES t)`);
passes('a parent that the history never made', 'CREATE TABLE t (a int REFERENCES older (id))');
passes('a key with room', SERIAL, used(0.49));
passes(
  'a used key that has been widened since',
  [SERIAL, 'ALTER TABLE t ALTER id TYPE bigint'],
  used(0.9),
);
passes('a small table in strict', SERIAL, { ...strict, settings: { rows: { t: 100 } } });
passes(
  'other integers in strict',
  'CREATE TABLE t (year int PRIMARY KEY, position serial, n int)',
  strict,
);
