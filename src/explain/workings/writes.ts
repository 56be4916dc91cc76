import {
  formatBytes,
  formatCount,
  formatNumber,
  simulateWrites,
  type WritesScenario,
} from '../../simulator';
import { counted } from '../../simulator/format';
import type { Working } from '../working';
import { serverAssumption, tableAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthChart, growthGrid } from './growth';

export function writesWorking(scenario: WritesScenario): Working {
  const result = simulateWrites(scenario);
  const { indexes, partitions = 1, measuredIndexBytes } = scenario;
  const batch = `${formatCount(result.inserts)} inserts`;
  const withThem = `with ${counted(indexes.length, 'index', 'indexes')}`;
  const without = indexes.length === 1 ? 'without it' : 'without them';
  const others = result.unmodelled.join(' or ');
  return {
    headline:
      others && result.indexWalBytes === 0
        ? `there is no model of what a ${others} index adds to writes`
        : `${formatBytes(result.indexBytes)} of index, which adds ${formatBytes(result.indexWalBytes)} of WAL to ${batch}`,
    costBytes: result.indexBytes + result.indexWalBytes,
    assumptions: [
      tableAssumption(scenario.table),
      ...(partitions > 1
        ? [`Rows and inserts are spread evenly over ${formatNumber(partitions)} partitions.`]
        : []),
      (measuredIndexBytes === undefined
        ? 'The index size is computed. '
        : 'The index size is measured. ') + "Any other indexes of the table aren't counted.",
      ...(others
        ? [`Only B-trees have a model, so no computed figure counts a ${others} index.`]
        : []),
      `The ${batch} come just after a checkpoint.`,
      'An update is HOT, and writes no index, when it changes no indexed column and its page has room.',
      serverAssumption(scenario.server),
    ],
    comparison: comparisonGrid(
      [
        { label: withThem, ...result },
        {
          label: without,
          indexBytes: 0,
          physicalIndexes: 0,
          indexWritesPerRow: 0,
          walBytes: result.walBytesWithoutIndexes,
          nonHotUpdateWalBytes: result.hotUpdateWalBytes,
        },
      ],
      {
        'Index size': ({ indexBytes }) => (indexBytes ? formatBytes(indexBytes) : 'none'),
        'Indexes on disk': ({ physicalIndexes }) => formatNumber(physicalIndexes),
        'Index entries for each row': ({ indexWritesPerRow }) =>
          String(Number(indexWritesPerRow.toFixed(2))),
        [`WAL, ${batch}`]: ({ walBytes }) => formatBytes(walBytes),
        'WAL, update of a key column': ({ nonHotUpdateWalBytes }) =>
          formatBytes(nonHotUpdateWalBytes),
      },
    ),
    growth: growthGrid(scenario, simulateWrites, {
      'Index size|as written': (grown) => formatBytes(grown.indexBytes),
      'WAL|as written': (grown) => formatBytes(grown.walBytes),
      'WAL|as advised': (grown) => formatBytes(grown.walBytesWithoutIndexes),
    }),
    pictures: () => [
      growthChart(scenario, simulateWrites, {
        title: 'Size on disk against rows',
        y: { label: 'size', unit: 'bytes' },
        series: [
          [withThem, 'written', (grown) => grown.heapBytes + grown.indexBytes],
          [without, 'advised', (grown) => grown.heapBytes],
        ],
        nearby: true,
      }),
      growthChart(scenario, simulateWrites, {
        title: `WAL for ${batch} after a checkpoint`,
        y: { label: 'WAL', unit: 'bytes' },
        series: [
          [withThem, 'written', (grown) => grown.walBytes],
          [without, 'advised', (grown) => grown.walBytesWithoutIndexes],
        ],
      }),
    ],
  };
}
