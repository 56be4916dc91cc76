import {
  BLCKSZ,
  formatBytes,
  formatNumber,
  formatShare,
  planCostCurve,
  simulateSelectivity,
  type SelectivityResult,
  type SelectivityScenario,
} from '../../simulator';
import { counted } from '../../simulator/format';
import type { LineChart, Working } from '../working';
import { serverAssumption, tableAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthChart, growthGrid, logarithmicSteps } from './growth';

type Particulars = Pick<Working, 'headline' | 'costBytes' | 'comparison' | 'growth' | 'pictures'>;

export function selectivityWorking(scenario: SelectivityScenario): Working {
  const result = simulateSelectivity(scenario);
  const { correlation, matchingRows, heapPagesWithMatch } = result;
  return {
    ...(scenario.indexMissing ? missingIndex : fullIndex)(scenario, result),
    assumptions: [
      tableAssumption(scenario.table),
      `The query selects every column of ${counted(matchingRows, 'row')} ` +
        `(${formatShare(scenario.fraction)}), which at random would lie on ${counted(heapPagesWithMatch, 'page')}.`,
      `The column's correlation is ${Number(correlation.toFixed(2))}, ` +
        (scenario.correlation === undefined
          ? 'as ANALYZE finds for scattered values.'
          : 'as measured.'),
      `The index is freshly built, ${result.deduplicated ? 'with' : 'without'} deduplication.`,
      "Costs are the planner's, as EXPLAIN prints them, without parallel workers.",
      serverAssumption(
        scenario.server,
        'randomPageCost',
        'seqPageCost',
        'cpuIndexTupleCost',
        'effectiveCacheSize',
        'workMem',
      ),
    ],
  };
}

function fullIndex(scenario: SelectivityScenario, result: SelectivityResult): Particulars {
  const { indexBytes, partialIndexBytes, ignoredAboveFraction } = result;
  const use =
    ignoredAboveFraction === 0
      ? ' that the planner never uses'
      : ignoredAboveFraction < 1
        ? ` that the planner ignores once over ${formatShare(ignoredAboveFraction)} of rows match`
        : '';
  return {
    headline: `an index of ${formatBytes(indexBytes)}${use}`,
    costBytes:
      result.plan === 'Seq Scan' ? indexBytes : Math.max(0, indexBytes - partialIndexBytes),
    comparison: comparisonGrid(
      [
        { label: 'full index', bytes: indexBytes, share: 1 },
        { label: 'partial index', bytes: partialIndexBytes, share: scenario.fraction },
      ],
      {
        'Index size': ({ bytes }) => formatBytes(bytes),
        'Index pages': ({ bytes }) => formatNumber(bytes / BLCKSZ),
        'Inserts that write to it': ({ share }) => formatShare(share),
      },
    ),
    growth: growthGrid(scenario, simulateSelectivity, {
      'Index|as written': (grown) => formatBytes(grown.indexBytes),
      'Index|as advised': (grown) => formatBytes(grown.partialIndexBytes),
      'Plan|as written': (grown) => grown.plan,
      'Plan|cost': (grown) => formatNumber(grown.planCost),
      'Seq Scan|cost': (grown) => formatNumber(grown.seqScanCost),
    }),
    pictures: () => [
      costCurves(scenario, result),
      growthChart(scenario, simulateSelectivity, {
        title: 'Index size against rows',
        y: { label: 'index size', unit: 'bytes' },
        series: [
          ['full index', 'written', (grown) => grown.indexBytes],
          ['partial index', 'advised', (grown) => grown.partialIndexBytes],
        ],
        nearby: true,
      }),
    ],
  };
}

function missingIndex(scenario: SelectivityScenario, result: SelectivityResult): Particulars {
  const { plan, planCost, seqScanCost, heapPages, indexBytes } = result;
  const pagesWithIndex = plan === 'Seq Scan' ? heapPages : result.heapPagesWithMatch;
  return {
    headline: `each query reads ${counted(heapPages, 'page')} of the table instead of ${formatNumber(pagesWithIndex)}`,
    costBytes: (heapPages - pagesWithIndex) * BLCKSZ,
    comparison: comparisonGrid(
      [
        { label: 'no index', plan: 'Seq Scan', cost: seqScanCost, pages: heapPages, bytes: 0 },
        { label: 'indexed', plan, cost: planCost, pages: pagesWithIndex, bytes: indexBytes },
      ],
      {
        Plan: (option) => option.plan,
        'Plan cost': ({ cost }) => formatNumber(cost),
        'Table pages read': ({ pages }) => formatNumber(pages),
        'Index size': ({ bytes }) => (bytes ? formatBytes(bytes) : 'none'),
      },
    ),
    growth: growthGrid(scenario, simulateSelectivity, {
      'Plan cost|as written': (grown) => formatNumber(grown.seqScanCost),
      'Plan cost|as advised': (grown) => formatNumber(grown.planCost),
      'Plan|as advised': (grown) => grown.plan,
      'Index size|as advised': (grown) => formatBytes(grown.indexBytes),
    }),
    pictures: () => [costCurves(scenario, result)],
  };
}

function costCurves(scenario: SelectivityScenario, result: SelectivityResult): LineChart {
  const { fraction, table, indexMissing } = scenario;
  const crossing = result.ignoredAboveFraction;
  const lowest = Math.max(1 / Math.max(1000, table.rows), Math.min(0.001, fraction, crossing || 1));
  const xs = logarithmicSteps(lowest, 1, 12);
  const curve = planCostCurve(scenario, xs);
  return {
    kind: 'lines',
    title: "Where the planner's cost curves cross",
    x: { label: 'share of rows that match', unit: 'share', logarithmic: true },
    y: { label: 'cost', unit: 'count', logarithmic: true },
    xs,
    series: [
      {
        label: 'Seq Scan',
        role: indexMissing ? 'written' : 'other',
        ys: curve.map((costs) => costs.seqScanCost),
      },
      { label: 'Index Scan', role: 'advised', ys: curve.map((costs) => costs.indexScanCost) },
      {
        label: 'Bitmap Heap Scan',
        role: indexMissing ? 'other' : 'written',
        ys: curve.map((costs) => costs.bitmapScanCost),
      },
    ],
    marks: [
      { x: fraction, label: 'this query' },
      ...(crossing > 0 && crossing < 1
        ? [{ x: crossing, label: `Seq Scan above ${formatShare(crossing)}` }]
        : []),
    ],
  };
}
