import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'require-concurrent-index',
  'CREATE TABLE users (id int PRIMARY KEY)',
);
const INDEX = 'CREATE INDEX ON roles (id)';
const rows = (count: number) =>
  `INSERT INTO roles VALUES ${Array.from({ length: count }, (_, at) => `(${at})`).join()}`;
const keptUp = (columns = '') => [
  `CREATE TABLE roles (id int${columns}); ${rows(3)}`,
  rows(1),
  rows(1),
];

passes('a list that migrations keep up', [...keptUp(), INDEX]);
passes('a whole list', ['CREATE TABLE roles (id int)', rows(100), INDEX]);
reports(
  'a table with some first rows',
  [`CREATE TABLE roles (id int); ${rows(20)}`, INDEX],
  '`roles`',
);
reports(
  'a table that only later migrations add to',
  ['CREATE TABLE roles (id int)', rows(3), rows(3), rows(3), INDEX],
  '`roles`',
);
reports(
  'a list that refers to a table that grows',
  [...keptUp(', owner int REFERENCES users'), INDEX],
  '`roles`',
);
reports(
  'a list that a query also fills',
  [...keptUp(), 'INSERT INTO roles SELECT id FROM users', INDEX],
  '`roles`',
);
reports(
  'a list that a loop also fills',
  [
    ...keptUp(),
    `DO $$ DECLARE r record; BEGIN FOR r IN SELECT id FROM users LOOP ${rows(1)}; END LOOP; END $$`,
    INDEX,
  ],
  '`roles`',
);
reports('a list that the settings say is large', [...keptUp(), INDEX], '2M rows', {
  settings: { rows: { roles: '2M' } },
});
reports('a list that the snapshot says is large', [...keptUp(), INDEX], 'in the snapshot', {
  snapshot: { roles: { rows: 2e6 } },
});
