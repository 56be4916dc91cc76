/** The queries of views, and of tables that are made from one. */
import type { IntoClause, Node } from 'libpg-query';
import { isStar } from '../query';
import { readStrings, unwrap } from '../read-nodes';
import { readQuery } from '../read-query';
import { fault, repeatedIn, type Demand } from './model';
import { optionFaults } from './storage-options';
import { placeFaults } from './table-faults';

export function* readResult(
  relation: 'table' | 'view' | 'materializedView',
  into: IntoClause | undefined,
  tree: Node | undefined,
  { calls, replace = false }: { calls: string[]; replace?: boolean },
): Generator<Demand> {
  const names = readStrings(into?.colNames);
  const query = readQuery(tree, names).references;
  const { outputs } = query;
  const twice = repeatedIn(outputs.flatMap((output) => (!isStar(output) && output.name) || []));
  yield* placeFaults(into?.rel, into?.onCommit);
  if (!into?.accessMethod)
    yield* optionFaults(relation === 'view' ? 'view' : 'table', into?.options);
  if (twice !== undefined)
    yield fault(`two result columns are called \`${twice}\``, 'Rename one with AS.');
  if (names.length > outputs.length && !outputs.some(isStar)) {
    yield fault('it lists more columns than its query has');
  }
  if (relation !== 'table' && unwrap(tree, 'SelectStmt')?.intoClause)
    yield fault("a view's query can't have INTO");
  if (relation !== 'table' && into?.rel?.relpersistence === 'u')
    yield fault("a view can't be unlogged");
  if (relation === 'table') yield { kind: 'calls', names: calls };
  yield { kind: 'result', query: query, calls, replace };
}
