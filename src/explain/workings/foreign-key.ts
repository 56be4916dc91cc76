import {
  BLCKSZ,
  formatBytes,
  formatDuration,
  formatNumber,
  simulateForeignKey,
  type ForeignKeyScenario,
} from '../../simulator';
import { counted } from '../../simulator/format';
import type { Working } from '../working';
import { serverAssumption, tableAssumption, throughputAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthChart, growthGrid } from './growth';

export function foreignKeyWorking(scenario: ForeignKeyScenario): Working {
  const result = simulateForeignKey(scenario);
  const { pagesWithoutIndex, pagesWithIndex } = result;
  return {
    headline: `each delete of a parent row reads ${counted(pagesWithoutIndex, 'page')} instead of ${formatNumber(pagesWithIndex)}`,
    costBytes: (pagesWithoutIndex - pagesWithIndex) * BLCKSZ,
    assumptions: [
      tableAssumption(scenario.table),
      `Each parent has ${counted(result.rowsPerParent, 'row')} here, anywhere in the table. ` +
        "Changing a parent's key costs as much as deleting it.",
      throughputAssumption([{ bytesRead: 1, rowsScanned: 1, pageLookups: 1 }], scenario.server),
      serverAssumption(scenario.server),
    ],
    comparison: comparisonGrid(
      [
        {
          label: 'no index',
          pages: pagesWithoutIndex,
          seconds: result.secondsWithoutIndex,
          bytes: 0,
        },
        {
          label: 'indexed',
          pages: pagesWithIndex,
          seconds: result.secondsWithIndex,
          bytes: result.indexBytes,
        },
      ],
      {
        'Pages read by a delete': ({ pages }) => formatNumber(pages),
        'Estimated time': ({ seconds }) => formatDuration(seconds),
        'Index size': ({ bytes }) => (bytes ? formatBytes(bytes) : 'none'),
      },
    ),
    growth: growthGrid(scenario, simulateForeignKey, {
      'Pages read|as written': (grown) => formatNumber(grown.pagesWithoutIndex),
      'Pages read|as advised': (grown) => formatNumber(grown.pagesWithIndex),
      'Estimated time|as written': (grown) => formatDuration(grown.secondsWithoutIndex),
      'Index size|as advised': (grown) => formatBytes(grown.indexBytes),
    }),
    pictures: () => [
      growthChart(scenario, simulateForeignKey, {
        title: 'Pages read for each parent row deleted',
        y: { label: 'pages', unit: 'count', logarithmic: true },
        series: [
          ['no index', 'written', (grown) => grown.pagesWithoutIndex],
          ['indexed', 'advised', (grown) => grown.pagesWithIndex],
        ],
      }),
    ],
  };
}
