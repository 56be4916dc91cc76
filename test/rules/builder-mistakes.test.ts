import { expect, test } from 'vitest';
import { lint } from '../support/lint';

const up = (body: string) =>
  `exports.up = async (queryInterface, Sequelize) => { const q = queryInterface, { INTEGER, ENUM } = Sequelize; ${body} };`;

async function said(body: string) {
  const files = {
    'migrations/1_t.js': up("await q.createTable('t', { n: INTEGER, e: ENUM('a') });"),
    'migrations/2_change.js': up(body),
  };
  const findings = await lint(files, { only: ['no-failing-statement', 'no-skipped-statement'] });
  return findings.map(({ message }) => message);
}

const RELABEL = "q.changeColumn('t', 'e', { type: ENUM('a', 'b') })";
const all = (...calls: string[]) => `await Promise.all([${calls.join()}]);`;

test.each([
  [`await ${RELABEL};`, 'without the label `b`'],
  [all(RELABEL, "q.addColumn('t', 'x', INTEGER)"), 'without the label `b`'],
  [all("q.addColumn('t', 'x', INTEGER)", "q.addIndex('t', ['y'])"), 'no column `y`'],
  [all("q.removeColumn('t', 'y')", "q.removeColumn('t', 'n')"), 'no column `y`'],
])('%s is reported', async (body, words) => {
  expect(await said(body)).toEqual([expect.stringContaining(words)]);
});

test.each([
  `await ${RELABEL}; await q.sequelize.query("ALTER TYPE enum_t_e ADD VALUE 'b'");`,
  "await q.dropTable('t'); await q.createTable('t', { e: ENUM('a', 'b') });",
  all("q.addIndex('t', ['x'])", "q.addColumn('t', 'x', INTEGER)"),
  all("q.addIndex('t', ['x'])", "q.renameColumn('t', 'n', 'x')"),
  all("q.removeColumn('t', 'n')", "q.addIndex('t', ['n'])"),
])('%s is not', async (body) => {
  expect(await said(body)).toEqual([]);
});
