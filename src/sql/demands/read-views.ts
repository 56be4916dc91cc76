/** The queries of views, and of tables that are made from one. */
import type { IntoClause, Node, ResTarget } from 'libpg-query';
import { nodesOf, readRelation, readStrings, unwrap } from '../read-nodes';
import { fault, type Demand, type Output } from './model';
import { readReferences } from './read-references';
import { placeFaults, repeatedIn } from './table-faults';

/** FigureColname, for the forms whose name is plain to see. */
function outputOf({ name, val }: ResTarget, from: Node[]): Output {
  const fields = unwrap(unwrap(val, 'TypeCast')?.arg ?? val, 'ColumnRef')?.fields;
  const parts = readStrings(fields);
  if (unwrap(val, 'A_Indirection')?.indirection?.some((part) => 'A_Star' in part))
    return { allOf: undefined };
  if (parts.length === (fields?.length ?? 0)) return { name: name ?? parts.at(-1) };
  const source = from.length === 1 ? unwrap(from[0], 'RangeVar') : undefined;
  return { allOf: source && !source.alias?.colnames ? readRelation(source) : undefined };
}

function outputsOf(tree: Node | undefined, names: string[]): Output[] {
  let select = unwrap(tree, 'SelectStmt');
  const hasWith = select?.withClause !== undefined;
  while (select?.larg) select = select.larg;
  const from = hasWith || select?.withClause ? [] : (select?.fromClause ?? []);
  const outputs = nodesOf(select?.targetList, 'ResTarget').map((target) => outputOf(target, from));
  const isCounted = outputs.length > 0 && outputs.every((output) => 'name' in output);
  if (!isCounted)
    return names.length === 0 && outputs.length > 0 ? outputs : [{ allOf: undefined }];
  return outputs.map((output, at) => (at < names.length ? { name: names[at] } : output));
}

export function* resultFaults(
  into: IntoClause | undefined,
  tree: Node | undefined,
): Generator<Demand> {
  const names = readStrings(into?.colNames);
  const outputs = outputsOf(tree, names);
  const twice = repeatedIn(outputs.flatMap((output) => ('name' in output && output.name) || []));
  yield* placeFaults(into?.rel, into?.onCommit);
  if (twice !== undefined)
    yield fault(`two result columns are called \`${twice}\``, 'Rename one with AS.');
  if (names.length > outputs.length && outputs.every((output) => 'name' in output)) {
    yield fault('it lists more columns than its query has');
  }
}

export function* readView(
  into: IntoClause | undefined,
  tree: Node | undefined,
  calls: string[],
  replace = false,
): Generator<Demand> {
  const outputs = outputsOf(tree, readStrings(into?.colNames));
  yield* resultFaults(into, tree);
  yield {
    kind: 'view',
    name: readRelation(into?.rel),
    query: readReferences(tree),
    outputs,
    calls,
    replace,
  };
}
