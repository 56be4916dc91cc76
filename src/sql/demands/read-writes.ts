import type { InsertStmt, Node, ResTarget } from 'libpg-query';
import { nodesOf, readRelation, unwrap } from '../read-nodes';
import { rowsOf } from '../read-query';
import { expands } from '../result-names';
import { fault, repeatedIn, type Demand, type DemandOf } from './model';

type Written = NonNullable<DemandOf<'write'>['columns']>;

function written({ name = '' }: ResTarget, values: (Node | undefined)[]): Written[number] {
  return {
    name,
    given: values.some((value) => value && !('SetToDefault' in value || 'MultiAssignRef' in value)),
  };
}

function* targetFaults(targets: ResTarget[]): Generator<Demand> {
  const twice = repeatedIn(
    targets.flatMap(({ name = '', indirection }) => (indirection ? [] : name)),
  );
  if (twice !== undefined) yield fault(`the column \`${twice}\` is given two values`);
}

function* readInsert(insert: InsertStmt): Generator<Demand> {
  const targets = nodesOf(insert.cols, 'ResTarget');
  const select = unwrap(insert.selectStmt, 'SelectStmt');
  const rows = select?.valuesLists
    ? rowsOf(select)
    : select?.targetList && [nodesOf(select.targetList, 'ResTarget').map(({ val }) => val)];
  const counted = rows?.filter((row) => !row.some(expands)) ?? [];
  const odd = counted.find((row) => row.length !== targets.length);
  if (odd && targets.length > 0) {
    yield fault(`the INSERT lists ${targets.length} columns, and gives values for ${odd.length}`);
  }
  yield* targetFaults(targets);
  const elements = nodesOf(insert.onConflictClause?.infer?.indexElems, 'IndexElem');
  const arbiter = elements.flatMap(({ name }) => name ?? []);
  const valuesAt = (at: number) => counted.map((row) => row[at]);
  yield {
    kind: 'write',
    verb: 'INSERT',
    table: readRelation(insert.relation),
    columns: insert.cols && targets.map((target, at) => written(target, valuesAt(at))),
    arbiter: arbiter.length > 0 && arbiter.length === elements.length ? arbiter : undefined,
  };
}

/** What an INSERT, UPDATE or DELETE writes. */
export function* readWrite(node: Node): Generator<Demand> {
  if ('InsertStmt' in node) yield* readInsert(node.InsertStmt);
  if ('DeleteStmt' in node) {
    yield { kind: 'write', verb: 'DELETE', table: readRelation(node.DeleteStmt.relation) };
  }
  if ('UpdateStmt' in node) {
    const targets = nodesOf(node.UpdateStmt.targetList, 'ResTarget');
    yield* targetFaults(targets);
    const columns = targets.map((target) => written(target, [target.val]));
    yield { kind: 'write', verb: 'UPDATE', table: readRelation(node.UpdateStmt.relation), columns };
  }
}
