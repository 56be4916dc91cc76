/** Reads CREATE INDEX and REINDEX. */
import type { IndexElem, IndexStmt, ReindexStmt } from 'libpg-query';
import { tokensOf, tokenValue } from './lexer';
import type { Operation, ReindexScope } from './operations';
import { readIndexElement } from './read-constraints';
import { isOptionOn, nodesOf, readOption, readRelation, readStrings } from './read-nodes';
import { readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';
import { validateStorageOptions } from './storage-options';

/** INDEX_MAX_KEYS */
const MAX_KEY_COLUMNS = 32;

export function readCreateIndex(source: StatementText, index: IndexStmt): Operation[] {
  const { accessMethod: method = 'btree', whereClause: where } = index;
  const keys = nodesOf(index.indexParams, 'IndexElem');
  const included = nodesOf(index.indexIncludingParams, 'IndexElem');
  const isKeyLike = ({ opclass, collation, ordering, nulls_ordering: nulls }: IndexElem) =>
    opclass ?? collation ?? /ASC|DESC|FIRST|LAST/.test([ordering, nulls].join());
  if (included.some(({ expr }) => expr)) source.reject('INCLUDE takes only plain columns');
  if (included.some(isKeyLike))
    source.reject('a column in INCLUDE takes no order, collation or operator class');
  if (keys.length + included.length > MAX_KEY_COLUMNS)
    source.reject(`an index takes at most ${MAX_KEY_COLUMNS} columns`);
  for (const { expr, opclass, opclassopts: options } of keys) {
    const name = readStrings(opclass).at(-1) ?? '';
    if (expr && 'RowExpr' in expr)
      source.reject("an index's column can't be a row", 'Leave out the inner brackets.');
    if (options && /^(btree|hash)$/.test(method)) source.reject(`${name} takes no parameters`);
    validateStorageOptions(source, name, options);
  }
  validateStorageOptions(source, method, index.options);
  return [
    {
      kind: 'createIndex',
      table: readRelation(index.relation),
      concurrently: index.concurrent ?? false,
      ifNotExists: index.if_not_exists ?? false,
      only: !index.relation?.inh,
      perChunk: isOptionOn(index.options, 'transaction_per_chunk'),
      index: {
        name: index.idxname,
        method,
        unique: index.unique ?? false,
        nullsNotDistinct: index.nulls_not_distinct ?? false,
        keys: keys.map((key) => readIndexElement(source, key)),
        include: included.map(({ name }) => name ?? ''),
        predicate: where && readStoredExpression(source, where, "an index's WHERE"),
      },
    },
  ];
}

export function readReindex(
  source: StatementText,
  { kind, name, relation, params }: ReindexStmt,
): Operation[] {
  const { text } = source;
  const scope = kind?.replace('REINDEX_OBJECT_', '') ?? '';
  if (name === undefined && !relation)
    source.needsVersion(16, `REINDEX ${scope} with no name`, 'Name the database.');
  // The tree is the same for CONCURRENTLY inside the brackets and after them.
  const words = [...tokensOf(text)].map((token) => tokenValue(text, token));
  const listed = words[1] === '(' ? words.slice(2, words.indexOf(')')) : [];
  if (listed.some((word) => word !== 'verbose' && word !== ','))
    source.needsVersion(
      14,
      'anything but VERBOSE in the brackets of REINDEX',
      listed.includes('concurrently') ? `Write REINDEX ${scope} CONCURRENTLY.` : undefined,
    );
  for (const { defname: option = '', arg } of nodesOf(params, 'DefElem')) {
    const value = readOption(params, option) ?? '';
    if (!/^(verbose|concurrently|tablespace)$/.test(option))
      source.reject(`\`${option}\` is no option of REINDEX`);
    else if (option !== 'tablespace') {
      if (!/^(true|false|on|off|[01])$/i.test(value))
        source.reject(`${option.toUpperCase()} takes true or false`);
    } else if (!arg || value === 'pg_global')
      source.reject('TABLESPACE needs the name of a tablespace other than pg_global');
  }

  return [
    {
      kind: 'reindex',
      scope: scope.toLowerCase() as ReindexScope,
      name: relation ? readRelation(relation) : name === undefined ? undefined : { name },
      concurrently: isOptionOn(params, 'concurrently'),
    },
  ];
}
