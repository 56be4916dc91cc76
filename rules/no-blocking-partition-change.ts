import { tableName } from '../src/catalog';
import { alsoLocked, blocking, listed } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow adding a partition in a way that scans a table under a lock',
  preset: 'recommended',
  severity: 'error',
  messages: {
    attach:
      'Attaching `{{partition}}` scans it under an ACCESS EXCLUSIVE lock, as no check proves that ' +
      'its rows fit the bound. That {{blocking}}. First give it a CHECK that matches the bound and ' +
      'rules out nulls, added NOT VALID and then validated.',
    unprepared:
      'Attaching `{{partition}}` has to build or validate its part of {{missing}} under an ACCESS ' +
      'EXCLUSIVE lock. That {{blocking}}. Give it the same first: an index built CONCURRENTLY, a ' +
      'foreign key added NOT VALID and then validated.',
    defaultPartition:
      'A new partition makes the server scan the default one, `{{partition}}`, under an ACCESS ' +
      'EXCLUSIVE lock. That {{blocking}}. First give `{{partition}}` a CHECK that rules out the new ' +
      'bound, added NOT VALID and then validated.',
  },
  check({ migration, changes, costs, isBusy, report }) {
    for (const { kind, site, partition } of changes('attachUnproven', 'scanDefaultPartition')) {
      if (!isBusy(partition, site.step)) continue;
      const cost = costs.lock(partition, 'ACCESS EXCLUSIVE', () => ({ kind: 'validation-scan' }));
      const data = {
        partition: tableName(partition),
        blocking: blocking(cost) + alsoLocked(migration, site.step, partition),
      };
      report({
        at: site,
        messageId: kind === 'attachUnproven' ? 'attach' : 'defaultPartition',
        cost,
        data,
      });
    }
    for (const { site, partition, indexes, foreignKeys } of changes('attachUnprepared')) {
      if (!isBusy(partition, site.step)) continue;
      const cost = costs.lock(partition, 'ACCESS EXCLUSIVE', (shape) => ({
        kind: 'index-rebuild',
        indexes: indexes.map((index) => shape.index(index)),
        verifies: foreignKeys.length > 0,
      }));
      const missing = listed([...indexes, ...foreignKeys].map(({ name }) => name));
      const data = {
        partition: tableName(partition),
        missing,
        blocking: blocking(cost) + alsoLocked(migration, site.step, partition),
      };
      report({ at: site, messageId: 'unprepared', cost, data });
    }
  },
});
