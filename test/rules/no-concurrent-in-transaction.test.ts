import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor('no-concurrent-in-transaction');
const BUILD = 'CREATE INDEX CONCURRENTLY ON t (a)';
const OPT_OUT = 'exports.config = { transaction: false };';

for (const statement of [
  BUILD,
  'DROP INDEX CONCURRENTLY i',
  'REINDEX TABLE CONCURRENTLY t',
  'ALTER TABLE t DETACH PARTITION p CONCURRENTLY',
]) {
  reports(`${statement} after BEGIN`, `BEGIN; ${statement}; COMMIT`, 'outside BEGIN and COMMIT');
}
reports('a DO block', `DO $$ BEGIN ${BUILD}; END $$`, 'outside the DO block', { text: BUILD });
reports(
  "Knex's transaction",
  knexUp(`await knex.raw('${BUILD}');`),
  'config = { transaction: false }',
);
reports(
  'one raw of several statements',
  knexUp(`await knex.raw("SET lock_timeout = '1s'; ${BUILD}");`, OPT_OUT),
  'only statement in its string',
);
reports(
  'a transaction callback',
  knexUp(`await knex.transaction((trx) => trx.raw('${BUILD}'));`, OPT_OUT),
  'callback',
);
reports('plain SQL that the setting says is wrapped', BUILD, 'the runner wraps', {
  settings: { transaction: true },
});

const goose = (...blocks: string[]) =>
  `-- +goose NO TRANSACTION\n-- +goose Up\n${blocks.map((sql) => `-- +goose StatementBegin\r\n${sql};\n-- +goose StatementEnd\n`).join('')}`;
reports(
  "goose's block of several statements",
  goose('SELECT 1', `SELECT 1;\n${BUILD}`),
  'outside StatementBegin and StatementEnd',
);

passes("goose's blocks of one statement", `${goose('SELECT 1', BUILD, BUILD)}${BUILD};\n${BUILD}`);
passes('plain SQL', `SET lock_timeout = '1s'; ${BUILD}`);
passes('after COMMIT', `BEGIN; SELECT 1; COMMIT; ${BUILD}`);
passes("Knex's opt-out", knexUp(`await knex.raw('${BUILD}');`, OPT_OUT));
passes(
  "a COMMIT that ends Knex's transaction",
  knexUp(`await knex.raw('COMMIT'); await knex.raw('${BUILD}');`),
);
passes('Knex that the setting says is not wrapped', knexUp(`await knex.raw('${BUILD}');`), {
  settings: { transaction: false },
});

const PARTITIONED = 'CREATE TABLE p (n int) PARTITION BY LIST (n); BEGIN; REINDEX TABLE p; COMMIT';
reports('REINDEX SCHEMA', 'BEGIN; REINDEX SCHEMA public; COMMIT', "REINDEX SCHEMA can't run");
reports('REINDEX of a partitioned table', PARTITIONED, 'REINDEX of a partitioned table');
passes('the same on 13, which skips it', PARTITIONED, { settings: { postgresVersion: 13 } });
