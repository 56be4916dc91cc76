import { keyNames, type ChangeOf, type Index } from '../src/catalog';
import type { Migration } from '../src/history/migration';
import { migrationName, subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

const EARLY =
  'Index `{{old}}` on `{{subject}}` is dropped{{where}} before its replacement `{{new}}` is built';
const REMEDY =
  'Build the new index first, under another name if need be, and then drop the old one.';

/** Whether it finds rows by the same first key as the old index. */
const startsLike = (old: Index, index: Index) =>
  !index.invalid && index.method === old.method && keyNames(index)[0] === keyNames(old)[0];

/** Whether it is unique over the old index's keys, or some of them. */
const keepsUnique = (old: Index, index: Index) =>
  index.unique && keyNames(index).every((name) => keyNames(old).includes(name));

function dropsInDeploy(last: Migration): ChangeOf<'dropIndex' | 'dropKey'>[] {
  const migrations = [last];
  for (const { previous } of migrations) if (previous) migrations.push(previous);
  return migrations.flatMap(({ changes }) =>
    changes.filter((each) => each.kind === 'dropIndex' || each.kind === 'dropKey'),
  );
}

export default defineRule({
  description: 'Disallow dropping an index before its replacement is built',
  preset: 'strict',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    unindexed: `${EARLY}. Queries scan the table for as long as the build takes, and for good if it fails. ${REMEDY}`,
    notUnique: `${EARLY}. Duplicates can get in meanwhile, and the build then fails on them. ${REMEDY}`,
  },
  check({ migration, changes, isBusy, report }) {
    const builds = changes('createIndex', 'addKey').filter((change) => change.builds);
    if (builds.length === 0) return;
    for (const { site, table, index: old } of dropsInDeploy(migration)) {
      if (
        !table ||
        !old ||
        !isBusy(table, site.step) ||
        migration.shipsWith(old.site.step.migration)
      )
        continue;
      const build = builds.find(
        (each) =>
          each.table.id === table.id && each.site.order > site.order && startsLike(old, each.index),
      );
      const transaction = migration.transactionOf(site.step);
      // Within one transaction, nobody sees the table without either index.
      if (
        !build ||
        build.site.step === site.step ||
        (transaction && transaction === migration.transactionOf(build.site.step))
      )
        continue;
      const others = build.table.indexes.filter(({ predicate, id }) => !predicate || id > old.id);
      const losesUnique =
        old.unique &&
        keepsUnique(old, build.index) &&
        !others.some((each) => keepsUnique(old, each));
      if (!losesUnique && others.some((each) => startsLike(old, each))) continue;
      const isHere = site.step.migration === migration.file;
      report({
        at: isHere ? site : build.site,
        messageId: losesUnique ? 'notUnique' : 'unindexed',
        data: {
          old: old.name,
          new: build.index.name,
          subject: subject(table, old),
          where: isHere ? '' : ` in ${migrationName(site.step)},`,
        },
      });
    }
  },
});
