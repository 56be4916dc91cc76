/**
 * This folder reads Knex's query builder in application code, where nothing is run and a connection
 * is known only by its name. `reader.ts` is the way in.
 */
import type { Node } from 'oxc-parser';
import { dottedName } from '../../../js/syntax';

const CONNECTION = String.raw`(?:_?(?:knex|db|trx|tx|database|transaction|pg|conn|connection)(?:Client|Instance|Read|ReadOnly|Replica)?|\w{1,30}(?:Knex|Db|DB|DbClient|Database|Trx))`;
const TYPE_ARGUMENTS = String.raw`(?:<[^()]{0,200}>)?`;
const FIRST_METHOD = String.raw`(?:select|distinct(?:On)?|first|count(?:Distinct)?|min|max|sum|avg|pluck|columns?|from|table|into|with(?:Schema|Recursive)?|insert|update|del|delete|where\w{0,12}|orderBy|returning|transacting|queryBuilder|\w{0,10}[jJ]oin)${TYPE_ARGUMENTS}\(`;
/** Many libraries have `transaction(async () => …)`. */
const NO_CALLBACK = String.raw`(?!\s{0,80}(?:async\b|function\b|\(|\w{1,30} =>|\)(?!\s{0,80}\.)))`;

const NAME = new RegExp(`(?:^|\\.)${CONNECTION}$`);
/** `db('t')`, `(trx ?? db)('t')`, `db.select(…)` and `orders(db).where(…)`. */
const START = new RegExp(
  String.raw`(?<![\w$])${CONNECTION}(?:\)?${TYPE_ARGUMENTS}\(${NO_CALLBACK}|\)?\s{0,80}\.${FIRST_METHOD})`,
);
/** A call that can name a column. */
const CLAUSE = new RegExp(
  String.raw`\.(?:(?:and|or)?[wW]here\w{0,12}|\w{0,10}[jJ]oin|select|distinct|first|pluck|insert|update|(?:order|group)By|count|min|max|sum|avg|..crement)${TYPE_ARGUMENTS}\(`,
);

export const mayBuildQuery = (text: string): boolean => CLAUSE.test(text) && START.test(text);

/** Whether an expression is named as a connection or a transaction is, or chooses between two such. */
export function isConnection(node: Node): boolean {
  if (node.type === 'LogicalExpression') return isConnection(node.right);
  if (node.type === 'ConditionalExpression') return isConnection(node.alternate);
  return NAME.test(dottedName(node));
}
