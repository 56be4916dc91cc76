import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-lossy-alter',
  "CREATE TABLE t (n serial, fuel varchar(10) NOT NULL DEFAULT 'diesel', note text NOT NULL)",
);
const altering = (chain: string, rest = '') =>
  knexUp(`await knex.schema.alterTable('t', (t) => { t.${chain}; }); ${rest}`);

reports('both', altering("string('fuel', 40).alter()"), 'drops its NOT NULL and its default', {
  text: "t.string('fuel', 40).alter()",
});
reports('the default', altering("string('fuel', 10).nullable().alter()"), 'drops its default,');
reports('NOT NULL', altering("text('note').defaultTo('').alter()"), 'drops its NOT NULL,');
reports("a serial's default", altering("bigInteger('n').notNullable().alter()"), 'its default');

passes('all repeated', altering("string('fuel', 40).notNullable().defaultTo('diesel').alter()"));
passes('all stated', altering("string('fuel', 40).nullable().defaultTo(null).alter()"));
passes('a call that does nothing else', altering("text('note').alter()"));
passes('NOT NULL left alone', altering("string('note').alter({ alterNullable: false })"));
passes(
  'what is set again',
  altering("string('note').alter()", "await knex.raw('ALTER TABLE t ALTER note SET NOT NULL');"),
);
passes('plain SQL', 'ALTER TABLE t ALTER fuel DROP DEFAULT, ALTER fuel TYPE text');
passes('a boolean default that is only spelt anew', [
  'CREATE TABLE flags (live boolean NOT NULL DEFAULT true)',
  knexUp(
    "await knex.schema.table('flags', (t) => { t.boolean('live').defaultTo(true).alter(); });",
  ),
]);
