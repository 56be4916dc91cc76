import {
  backsForeignKey,
  coveringIndex,
  isBooleanIndex,
  type Index,
  type Table,
} from '../src/catalog';
import type { Costs } from '../src/costs';
import { subject, upkeep } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { formatSeconds } from '../src/simulator';
import { fewValues } from './no-low-cardinality-index';

/** Whether the snapshot has its table, and it neither enforces anything nor is another rule's subject. */
export function isOptional(costs: Costs, table: Table, index: Index): boolean {
  const { small, statistics } = costs.shape(table).size;
  if (!statistics || small || index.unique || index.constraint || index.implied) return false;
  return (
    !isBooleanIndex(table, index) &&
    !coveringIndex(costs.catalog, table, index) &&
    !fewValues(costs, table, index)
  );
}

export function isUnused(costs: Costs, table: Table, index: Index): boolean {
  const measured = costs
    .shape(table)
    .size.statistics?.indexes.find(({ name }) => name === index.name);
  // An index that covers another gets that one's scans once it is dropped.
  const standsIn = () =>
    table.indexes.some((other) => coveringIndex(costs.catalog, table, other) === index);
  return measured?.scans === 0 && !backsForeignKey(table, index) && !standsIn();
}

export default defineRule({
  description: 'Disallow indexes that the snapshot shows were never scanned',
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  messages: {
    unused:
      'Index `{{subject}}` was never scanned {{period}}. `{{index}}` {{upkeep}}. Drop it, once you ' +
      'know that no replica or rare job uses it.',
  },
  check({ tables, costs, settings: { snapshot }, report }) {
    if (!snapshot) return;
    const { takenAt, statisticsResetAt: resetAt } = snapshot;
    const day = takenAt.slice(0, 10);
    const period = resetAt
      ? `in the ${formatSeconds((Date.parse(takenAt) - Date.parse(resetAt)) / 1000)} that the counters ran, up to ${day}`
      : `up to ${day}, by counters that were never reset`;
    for (const table of tables) {
      for (const index of table.indexes) {
        if (!isOptional(costs, table, index) || !isUnused(costs, table, index)) continue;
        const cost = costs.upkeep(table, [index]);
        report({
          at: index.site,
          messageId: 'unused',
          standing: { table, mend: { kind: 'dropUnused', index } },
          cost,
          data: { subject: subject(table, index), index: index.name, period, upkeep: upkeep(cost) },
        });
      }
    }
  },
});
