/** Definitions of indexes that are wrong whatever the schema holds. */
import type { IndexStmt } from 'libpg-query';
import { nodesOf, readStrings } from '../read-nodes';
import { expressionFaults } from './expression-faults';
import { fault, type Demand } from './model';
import { optionFaults } from './storage-options';

/** INDEX_MAX_KEYS */
const MAX_KEY_COLUMNS = 32;

export function* indexFaults(index: IndexStmt): Generator<Demand> {
  const { accessMethod: method = 'btree' } = index;
  const keys = nodesOf(index.indexParams, 'IndexElem');
  const included = nodesOf(index.indexIncludingParams, 'IndexElem');
  for (const { expr } of keys) yield* expressionFaults(expr, 'an index');
  yield* expressionFaults(index.whereClause, "an index's WHERE");
  if (included.some(({ expr }) => expr)) yield fault('INCLUDE takes only plain columns');
  if (keys.length + included.length > MAX_KEY_COLUMNS) {
    yield fault(`an index takes at most ${MAX_KEY_COLUMNS} columns`);
  }
  if (
    included.some(
      ({ opclass, collation, ordering = '', nulls_ordering: nulls = '' }) =>
        opclass ?? collation ?? /ASC|DESC|FIRST|LAST/.test(ordering + nulls),
    )
  ) {
    yield fault('a column in INCLUDE takes no order, collation or operator class');
  }
  if (keys.some(({ expr }) => expr && 'RowExpr' in expr))
    yield fault("an index's column can't be a row", 'Leave out the inner brackets.');
  for (const { opclass, opclassopts: options } of keys) {
    const name = readStrings(opclass).at(-1) ?? '';
    if (options && /^(btree|hash)$/.test(method)) yield fault(`${name} takes no parameters`);
    yield* optionFaults(name, options);
  }
  yield* optionFaults(method, index.options);
}
