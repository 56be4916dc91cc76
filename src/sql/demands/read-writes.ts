import type { InsertStmt, Node, ResTarget } from 'libpg-query';
import { nodesOf, readExpression, readRelation, unwrap } from '../read-nodes';
import { fault, type Demand, type DemandOf } from './model';
import { repeatedIn } from './table-faults';

type Written = NonNullable<DemandOf<'write'>['columns']>;

function written({ name = '', indirection }: ResTarget, values: (Node | undefined)[]): Written {
  const literals = indirection ? [] : values.filter((value) => value && 'A_Const' in value);
  const given = values.some(
    (value) => value && !/SetToDefault|MultiAssignRef/.test(Object.keys(value).join()),
  );
  if (literals.length === 0) return [{ name, given }];
  return literals.map((value) => ({ name, given, value: value && readExpression(value) }));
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
    ? nodesOf(select.valuesLists, 'List').map(({ items = [] }) => items)
    : select?.targetList && [nodesOf(select.targetList, 'ResTarget').map(({ val }) => val)];
  const expands = (value: Node | undefined) => {
    const parts = unwrap(value, 'ColumnRef')?.fields ?? unwrap(value, 'A_Indirection')?.indirection;
    return parts?.some((part) => 'A_Star' in part);
  };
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
    columns: insert.cols && targets.flatMap((target, at) => written(target, valuesAt(at))),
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
    const columns = targets.flatMap((target) => written(target, [target.val]));
    yield { kind: 'write', verb: 'UPDATE', table: readRelation(node.UpdateStmt.relation), columns };
  }
}
