import {
  formatBytes,
  formatNumber,
  formatShare,
  type IndexSizeScenario,
  simulateIndexSize,
} from '../../simulator';
import type { Working } from '../working';
import { serverAssumption, tableAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthChart, growthGrid } from './growth';

export function indexSizeWorking(scenario: IndexSizeScenario): Working {
  const result = simulateIndexSize(scenario);
  const isBrin = scenario.alternative === 'brin';
  const label = isBrin ? 'BRIN' : 'partial index';
  return {
    headline: `an index of ${formatBytes(result.indexBytes)} instead of ${formatBytes(result.alternativeBytes)}`,
    costBytes: result.savedBytes,
    assumptions: [
      tableAssumption(scenario.table),
      isBrin
        ? 'BRIN summarises 128 pages at a time, and helps only while the column follows the physical order of the rows.'
        : `The column is null in ${formatShare(scenario.index.columns[0]?.nullShare ?? 0)} of rows, which the partial index leaves out.`,
      'Both indexes are freshly built.',
      serverAssumption(scenario.server),
    ],
    comparison: comparisonGrid(
      [
        { label: 'full B-tree', pages: result.indexPages, bytes: result.indexBytes },
        { label, pages: result.alternativePages, bytes: result.alternativeBytes },
      ],
      {
        'Index size': ({ bytes }) => formatBytes(bytes),
        'Index pages': ({ pages }) => formatNumber(pages),
      },
    ),
    growth: growthGrid(scenario, simulateIndexSize, {
      'Index|as written': (grown) => formatBytes(grown.indexBytes),
      'Index|as advised': (grown) => formatBytes(grown.alternativeBytes),
    }),
    pictures: () => [
      growthChart(scenario, simulateIndexSize, {
        title: 'Index size against rows',
        y: { label: 'index size', unit: 'bytes' },
        series: [
          ['full B-tree', 'written', (grown) => grown.indexBytes],
          [label, 'advised', (grown) => grown.alternativeBytes],
        ],
        nearby: true,
      }),
    ],
  };
}
