/** Definitions of indexes that are wrong whatever the schema holds. */
import type { IndexStmt, ReindexStmt } from 'libpg-query';
import { tokensOf, tokenValue } from '../lexer';
import { nodesOf, readOption, readStrings } from '../read-nodes';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, type Demand } from './model';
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

export function* reindexFaults(
  { kind, name, relation, params }: ReindexStmt,
  text: string,
): Generator<Demand> {
  const scope = kind?.replace('REINDEX_OBJECT_', '') ?? '';
  if (name === undefined && !relation)
    yield faultOn(
      { acceptedFrom: 16 },
      `REINDEX ${scope} with no name needs version 16`,
      'Name the database.',
    );
  // The tree is the same for CONCURRENTLY inside the brackets and after them.
  const words = [...tokensOf(text)].map((token) => tokenValue(text, token));
  const listed = words[1] === '(' ? words.slice(2, words.indexOf(')')) : [];
  if (listed.some((word) => word !== 'verbose' && word !== ','))
    yield faultOn(
      { acceptedFrom: 14 },
      'anything but VERBOSE in the brackets of REINDEX needs version 14',
      listed.includes('concurrently') ? `Write REINDEX ${scope} CONCURRENTLY.` : undefined,
    );
  for (const { defname: option = '', arg } of nodesOf(params, 'DefElem')) {
    const value = readOption(params, option) ?? '';
    if (!/^(verbose|concurrently|tablespace)$/.test(option))
      yield fault(`\`${option}\` is no option of REINDEX`);
    else if (option !== 'tablespace') {
      if (!/^(true|false|on|off|[01])$/i.test(value))
        yield fault(`${option.toUpperCase()} takes true or false`);
    } else if (!arg || value === 'pg_global')
      yield fault('TABLESPACE needs the name of a tablespace other than pg_global');
  }
}
