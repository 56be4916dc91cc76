import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-low-cardinality-index',
  `CREATE TYPE state AS ENUM ('new', 'paid', 'sent');
   CREATE TABLE states (name state PRIMARY KEY);
   CREATE TABLE t (id int, state state, size text CHECK (size IN ('s', 'l')), flag boolean, kind text, linked state REFERENCES states)`,
);

reports(
  'an enum',
  'CREATE INDEX ON t (state)',
  /^Index `t\(state\)` has only 3 different values\. It takes [\d.]+ MB/,
);
reports('CHECK … IN', 'CREATE INDEX ON t (size)', 'only 2 different');
reports(
  "Knex's enu",
  knexUp("await knex.schema.table('t', (t) => { t.enu('tier', ['a', 'b', 'c', 'd']).index(); });"),
  'only 4 different',
);
reports('few values in the snapshot', 'CREATE INDEX ON t (kind)', 'only 5 different', {
  snapshot: { t: { rows: 1e6, columns: { kind: { distinctValues: 5 } } } },
});

passes('a partial index', "CREATE INDEX ON t (state) WHERE state <> 'sent'");
passes('a second column with many values', 'CREATE INDEX ON t (state, id)');
passes('a boolean, which has its own rule', 'CREATE INDEX ON t (flag)');
passes('an index that a foreign key needs', 'CREATE INDEX ON t (linked)');
passes('more values than the limit', 'CREATE INDEX ON t (state)', { options: { maxValues: 2 } });
