/** Sentences on what a result rests on, which several kinds of working share. */
import {
  counted,
  formatBytes,
  formatCount,
  formatNumber,
  heapOf,
  itemised,
  RESOURCES,
  SPREAD,
  THROUGHPUT,
  WORKS,
  type Effort,
  type Rates,
  type Server,
  type Table,
  type Work,
} from '../../simulator';

export function tableAssumption(table: Table): string {
  const heap = heapOf(table);
  const rows = `${formatNumber(table.rows)} rows`;
  const size = `${formatNumber(heap.pages)} pages (${formatBytes(heap.bytes)})`;
  if (table.pages !== undefined) return `${rows} in ${size}, as measured.`;
  const guessed = table.columns.filter(({ assumed }) => assumed).length;
  const guess = guessed
    ? ` The width of ${counted(guessed, 'column')} of varying length is a guess.`
    : '';
  return `${rows} of ${formatNumber(heap.tupleBytes)} bytes with their headers, in ${size} without bloat.${guess}`;
}

const PARAMETERS = {
  sharedBuffers: ['shared_buffers', formatBytes],
  effectiveCacheSize: ['effective_cache_size', formatBytes],
  workMem: ['work_mem', formatBytes],
  maintenanceWorkMem: ['maintenance_work_mem', formatBytes],
  randomPageCost: ['random_page_cost', String],
  seqPageCost: ['seq_page_cost', String],
  cpuIndexTupleCost: ['cpu_index_tuple_cost', String],
} as const;

export function serverAssumption(server: Server, ...names: (keyof typeof PARAMETERS)[]): string {
  const parameters = names.map((name) => {
    const [parameter, format] = PARAMETERS[name];
    return `${parameter} ${format(server[name])}`;
  });
  return `${[`PostgreSQL ${server.postgresVersion}`, ...parameters].join(', ')}.`;
}

const RESOURCE_NAMES: Record<Work, string> = {
  bytesRead: 'read',
  bytesWritten: 'written',
  rowsScanned: 'rows scanned',
  comparisons: 'comparisons',
  supportCalls: 'operator class calls',
  bytesParsed: 'of text parsed',
  rowsJoined: 'rows joined',
  rowsWritten: 'rows written',
  indexInserts: 'index inserts',
  pageLookups: 'page lookups',
  textComparisons: 'comparisons of text',
  penaltyCalls: 'GiST penalty calls',
  bytesDirtied: 'of pages changed in place',
  rowsHashed: 'rows hashed',
  entriesLoaded: 'index entries packed',
  rowsChanged: 'row versions changed',
};

const formatOf = (work: Work) => (work.startsWith('bytes') ? formatBytes : formatCount);

function measuredAssumption(efforts: readonly Effort[], rates: Rates): string {
  const used = WORKS.filter((work) => efforts.some((effort) => itemised(effort)[work]));
  const listed = used.map((work) => `${formatOf(work)(rates[work])} ${RESOURCE_NAMES[work]}`);
  const range = `Times are estimates from this server's measured rates, give or take a factor of ${SPREAD}, for a table that is cached.`;
  return listed.length > 0 ? `${range} Each second: ${listed.join(', ')}.` : range;
}

export function throughputAssumption(efforts: readonly Effort[], server: Server): string {
  if (server.rates) return measuredAssumption(efforts, server.rates);
  const used = RESOURCES.filter((resource) => efforts.some((effort) => effort[resource]));
  const rates = used.map((resource) => {
    const { low, high } = THROUGHPUT[resource];
    const format = formatOf(resource);
    return `${format(low)}–${format(high)} ${RESOURCE_NAMES[resource]}`;
  });
  const range =
    'Times are estimates, from an idle, cached server to a busy one on network storage.';
  return rates.length > 0 ? `${range} Each second: ${rates.join(', ')}.` : range;
}
