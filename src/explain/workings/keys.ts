import {
  formatBytes,
  formatCount,
  formatNumber,
  type KeyCost,
  type KeysResult,
  type KeysScenario,
  leafFills,
  simulateKeys,
} from '../../simulator';
import type { LeafFill, Role, Working } from '../working';
import { serverAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthChart, growthGrid } from './growth';

const LEAVES_DRAWN = 24;

interface Option {
  readonly label: string;
  readonly role: Role;
  readonly of: (result: KeysResult) => KeyCost;
}

function labelOf({ order, type }: Pick<KeyCost, 'order' | 'type'>): string {
  return `${order === 'random' ? 'random' : 'ordered'} ${type}`;
}

/** The key as written, then those that would be an improvement on it. */
function optionsFor(scenario: KeysScenario): Option[] {
  const options: Option[] = [{ label: labelOf(scenario), role: 'written', of: (result) => result }];
  const { type, order } = scenario;
  if (type === 'uuid-text' || (type === 'uuid' && order === 'random')) {
    options.push({ label: 'ordered uuid', role: 'advised', of: ({ orderedUuid }) => orderedUuid });
  }
  if (type !== 'bigint' || order === 'random') {
    const role = options.length > 1 ? 'other' : 'advised';
    options.push({ label: 'ordered bigint', role, of: ({ bigint }) => bigint });
  }
  return options;
}

export function keysWorking(scenario: KeysScenario): Working {
  const result = simulateKeys(scenario);
  const options = optionsFor(scenario);
  const advice = options[1];
  const advised = advice?.of(result) ?? result;
  const batch = `${formatCount(result.inserts)} inserts`;
  const { switched } = result;
  const costs = options.map(({ label, of }) => ({ label, ...of(result) }));
  const insteadOf = (figure: 'indexBytes' | 'walBytes') =>
    advice ? ` instead of ${formatBytes(advised[figure])}` : '';
  const growing = (name: string, figure: 'indexBytes' | 'walBytes') => ({
    [`${name}|as written`]: (grown: KeysResult) => formatBytes(grown[figure]),
    ...(advice && {
      [`${name}|as advised`]: (grown: KeysResult) => formatBytes(advice.of(grown)[figure]),
    }),
  });
  const series = (figure: 'indexBytes' | 'walBytes' | 'pagesMissed') =>
    options.map(
      ({ label, role, of }) => [label, role, (grown: KeysResult) => of(grown)[figure]] as const,
    );

  return {
    headline:
      `an index of ${formatBytes(result.indexBytes)}${insteadOf('indexBytes')}, and ` +
      `${formatBytes(result.walBytes)} of WAL${insteadOf('walBytes')} for ${batch}`,
    costBytes: Math.max(
      0,
      result.indexBytes - advised.indexBytes + result.walBytes - advised.walBytes,
    ),
    assumptions: [
      `${formatNumber(scenario.rows)} rows, inserted with the index in place and never deleted.`,
      `The ${batch} come just after a checkpoint. Their WAL includes the table's, ` +
        (scenario.tableColumns ? 'with all its columns.' : 'whose only column is the key.'),
      ...(switched
        ? [
            `If the old keys stay and only new ones are ordered, the ${batch} touch ` +
              `${formatNumber(switched.pagesTouched)} pages and write ${formatBytes(switched.walBytes)} of WAL. ` +
              'The new keys sort among the old, so their leaves stay half full until a REINDEX.',
          ]
        : []),
      'A page missed is read from outside shared_buffers, which this table has to itself.',
      serverAssumption(scenario.server, 'sharedBuffers'),
    ],
    comparison: comparisonGrid(costs, {
      'Index size': ({ indexBytes }) => formatBytes(indexBytes),
      'Index pages': ({ indexPages }) => formatNumber(indexPages),
      'Leaf fill': ({ leafFillPercent }) => `${Math.round(leafFillPercent)}%`,
      'Pages visited by an insert': ({ pagesPerInsert }) => formatNumber(pagesPerInsert),
      [`Pages touched, ${batch}`]: ({ pagesTouched }) => formatNumber(pagesTouched),
      'Pages missed': ({ pagesMissed }) => formatNumber(pagesMissed),
      'Full-page images': ({ fullPageImages }) => formatNumber(fullPageImages),
      WAL: ({ walBytes }) => formatBytes(walBytes),
    }),
    growth: growthGrid(scenario, simulateKeys, {
      ...growing('Index', 'indexBytes'),
      ...growing('WAL', 'walBytes'),
      'Pages missed|as written': ({ pagesMissed }) => formatNumber(pagesMissed),
    }),
    pictures: () => [
      leafFill(scenario, options),
      growthChart(scenario, simulateKeys, {
        title: 'Index size against rows',
        y: { label: 'index size', unit: 'bytes' },
        series: series('indexBytes'),
        nearby: true,
      }),
      growthChart(scenario, simulateKeys, {
        title: `WAL for ${batch} after a checkpoint`,
        y: { label: 'WAL', unit: 'bytes' },
        series: series('walBytes'),
      }),
      growthChart(scenario, simulateKeys, {
        title: `Pages that ${batch} miss in ${formatBytes(scenario.server.sharedBuffers)} of buffers`,
        y: { label: 'pages missed', unit: 'count' },
        series: series('pagesMissed').slice(0, 2),
      }),
    ],
  };
}

function leafFill(scenario: KeysScenario, options: readonly Option[]): LeafFill {
  return {
    kind: 'leaves',
    title: 'How full typical leaf pages are',
    strips: options.slice(0, 2).map(({ label, role, of }) => {
      const { type, order, leafFillPercent, leafPages } = of(simulateKeys(scenario));
      return {
        label: `${label}: ${formatNumber(leafPages)} leaves, ${Math.round(leafFillPercent)}% full`,
        role,
        fills: leafFills({ ...scenario, type, order }, LEAVES_DRAWN),
      };
    }),
  };
}
