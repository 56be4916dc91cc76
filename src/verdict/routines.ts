/** Checks the creating, replacing, altering and dropping of functions, procedures, aggregates and operators. */
import { builtInRoutines } from '../catalog/built-ins';
import { expressionsOf } from '../catalog/index-facts';
import type { Routine, Site } from '../catalog/model';
import { named, placeAfter } from '../catalog/records';
import {
  isIdentified,
  resolveTypes,
  routineNoun,
  searchForRoutine,
  signatureOf,
  unknownKindFor,
  type RoutineChange,
} from '../catalog/routine-lookups';
import {
  parametersOf,
  resolveRoutine,
  routineInPlaceOf,
  type ResolvedRoutine,
} from '../catalog/routines';
import { canAssign, isPseudo, knownType } from '../catalog/typing/types';
import { isOwnSchema } from '../catalog/unknown-names';
import { functionsIn, walk } from '../sql/expression';
import type { RoutineKind, SqlBody } from '../sql/objects';
import { hasIfExists, type Expression, type OperationOf } from '../sql/operations';
import type { References } from '../sql/query';
import { describeRecord, describeUser, refuseDrop } from './dependants';
import { withArticle, type Judge } from './judge';
import { refuseMissing, requireSchema } from './lookups';
import { isSamePlace, refuseDuplicate } from './names';
import { checkQuery } from './queries';

const describeRoutine = (kind: RoutineKind | 'routine', name: string) =>
  `the ${routineNoun(kind)} \`${name}\``;

/** The history's routine, if that is sure to be meant. One that is sure to be missing is refused. */
function findRoutine(judge: Judge, operation: RoutineChange): Routine | undefined {
  const { session, catalog, knows } = judge;
  const { kind, name, inputs } = operation.routine;
  const search = searchForRoutine(session, operation.routine, operation.kind === 'dropRoutine');
  const unknownKind = unknownKindFor(operation);
  if (search.result === 'found') return knows.routine(search.routine) ? search.routine : undefined;
  if (search.result === 'several' && search.routines.every((each) => knows.routine(each)))
    judge.refuse(
      `there is more than one ${routineNoun(kind)} \`${name.name}\``,
      'Give its argument types.',
    );
  if (search.result === 'otherKind' && inputs && knows.routine(search.routine))
    judge.refuse(
      `\`${name.name}\` is ${withArticle(routineNoun(search.routine.kind))}, not ${withArticle(kind)}`,
    );
  if (hasIfExists(operation)) return undefined;
  if (search.result === 'missing') refuseMissing(judge, unknownKind, name, routineNoun(kind));
  // An extension, or a schema from elsewhere, may have more functions of that name.
  const mayBeOther = () =>
    !knows.allOverloads(name.name) ||
    !isOwnSchema(catalog, name.schema) ||
    (unknownKind === 'call' && !catalog.function(name.name));
  if (search.result === 'noMatch' && !mayBeOther()) {
    const flaw = search.elsewhere
      ? `is in the schema \`${search.elsewhere.schema}\``
      : "doesn't take those argument types";
    judge.refuseOn({ needsEmptyStart: true }, `${describeRoutine(kind, name.name)} ${flaw}`);
  }
  return undefined;
}

const outputTypes = (judge: Judge, outputs: Routine['outputs']) =>
  resolveTypes(
    judge.session,
    outputs.map(({ type }) => type),
  );

function checkRoutineReplacement(judge: Judge, old: Routine, next: ResolvedRoutine): void {
  const refuse = (change: string) =>
    judge.refuse(`OR REPLACE can't ${change} ${describeRecord(judge, old)}`, 'Drop it first.');
  const shapeOf = ({ resultType, returns, outputs }: Routine | ResolvedRoutine) => {
    const types = resultType && [
      resultType,
      ...(outputs.length > 1 ? outputTypes(judge, outputs) : []),
    ];
    const names =
      outputs.length > 1 ? outputs.map(({ name }, at) => name ?? `column${at + 1}`) : [];
    return types?.every(isIdentified)
      ? [signatureOf(types), returns?.set ?? false, names].join()
      : undefined;
  };
  // The name of an OUT parameter's type may by now be that of another type.
  const isFixed =
    old.outputs.length < 2 || outputTypes(judge, old.outputs).every(({ id }) => (id ?? 0) < old.id);
  const [before, after] = [shapeOf(old), shapeOf(next)];
  const renamed = old.inputNames.find(
    (each, at) => each !== undefined && each !== next.inputNames[at],
  );
  if (old.kind !== next.kind)
    refuse(
      `make ${withArticle(next.kind === 'window' ? 'window function' : routineNoun(next.kind))} of`,
    );
  if (before && after && before !== after && isFixed)
    judge.refuse(
      `OR REPLACE can't change what ${describeRecord(judge, old)} returns`,
      'Drop it first.',
    );
  if (renamed !== undefined) refuse(`rename the parameter \`${renamed}\` of`);
  if (next.defaults < old.defaults) refuse('take a default from a parameter of');
}

/** The server analyses a body in SQL, unless check_function_bodies is off. */
function checkBody(
  judge: Judge,
  routine: ResolvedRoutine,
  { queries, quoted, endsInSelect }: SqlBody,
): void {
  const { session, catalog } = judge;
  const { kind, name, outputs } = routine;
  // A quoted body may call the function itself, which the catalog doesn't have yet.
  const callsItself = ({ expressions }: References) =>
    quoted && expressions.some(({ expression }) => functionsIn(expression).includes(name));
  if ((quoted && catalog.facts.skipsBodyChecks) || queries.some(callsItself)) return;
  const parameters = parametersOf(session, routine);
  const results = queries.map((query) =>
    checkQuery(judge, query, { parameters }).fieldsOf(query.outputs),
  );
  const fields = endsInSelect && kind === 'function' ? results.at(-1) : undefined;
  if (!fields) return;
  const wanted = knownType(session, routine.resultType);
  const refuse = (returns: string, gives: string) =>
    judge.refuse(
      `${describeRoutine(kind, name)} returns ${returns}, but its last query gives ${gives}`,
    );
  const given = fields[0]?.type;
  if (wanted && !isPseudo(wanted) && wanted.category !== 'C') {
    if (fields.length !== 1) refuse(wanted.text, `${fields.length} columns`);
    else if (given && !canAssign(given, wanted)) refuse(wanted.text, given.text);
  } else if (outputs.length > 1 && fields.length > 1 && fields.length !== outputs.length) {
    refuse(`${outputs.length} columns`, String(fields.length));
  }
}

export function checkCreateRoutine(
  judge: Judge,
  { definition, replace, body }: OperationOf<'createRoutine'>,
): void {
  const { name, inputs } = definition;
  const routine = resolveRoutine(judge.session, definition);
  const old = inputs.some((type) => type.name === '%type')
    ? undefined
    : routineInPlaceOf(judge.catalog, routine);
  requireSchema(judge, name.schema);
  if (old && judge.knows.routine(old) && isSamePlace(judge, name, old.schemaIsKnown)) {
    if (replace) checkRoutineReplacement(judge, old, routine);
    else refuseDuplicate(judge, describeRecord(judge, old), name.name, old.site);
  }
  if (body) checkBody(judge, routine, body);
}

/** A stored expression has only the name of what it calls, so that must have had one meaning since. */
function storedCallOf(judge: Judge, { id, name, schema, returns }: Routine): string | undefined {
  const { knows, catalog } = judge;
  const isAlone = catalog.overloads(name).length === 1 && builtInRoutines(name).length === 0;
  if (!isAlone || returns?.name === 'trigger' || !knows.name(name)) return undefined;
  const calls = (value: Expression | undefined, site: Site | undefined) =>
    value &&
    (site?.order ?? 0) > id &&
    [...walk(value)].some(
      (part) => part.kind === 'call' && part.name === name && (part.schema ?? schema) === schema,
    );
  for (const table of catalog.tablesDependingOn('call', name)) {
    const column = table.columns.find((each) => calls(each.default, each.defaultSite ?? each.site));
    const index = table.indexes.find((each) =>
      expressionsOf(each).some((value) => calls(value, each.site)),
    );
    const check = table.checks.find((each) => calls(each.expression, each.site));
    if (column && knows.column(table, column.name))
      return `the default of ${named(table, column.name)}`;
    if (index && knows.key(table, index)) return `the index \`${index.name}\``;
    if (check && knows.key(table, check)) return `the check \`${check.name}\``;
    if (table.partitionBy?.some((key) => calls(key, table.site)) && knows.table(table))
      return `the partition key of ${named(table)}`;
  }
  return undefined;
}

export function checkDropRoutine(judge: Judge, operation: OperationOf<'dropRoutine'>): void {
  const old = findRoutine(judge, operation);
  if (!old || operation.cascade) return;
  // The statement may go on to drop a routine that depends on this one.
  const dropped = (judge.session.running.statement?.operations ?? []).flatMap((each) =>
    each.kind === 'dropRoutine'
      ? judge.catalog.overloads(each.routine.name.name).map(({ id }) => id)
      : [],
  );
  refuseDrop(
    judge,
    describeRecord(judge, old),
    storedCallOf(judge, old) ?? describeUser(judge, old, undefined, new Set(dropped)),
  );
}

export function checkAlterRoutine(judge: Judge, operation: OperationOf<'alterRoutine'>): void {
  const { renameTo, moveTo } = operation;
  const old = findRoutine(judge, operation);
  if (!old || (renameTo ?? moveTo) === undefined) return;
  requireSchema(judge, moveTo);
  const next = { ...old, ...placeAfter(old, operation) };
  const taken = routineInPlaceOf(judge.catalog, next);
  if (
    taken &&
    (taken !== old || renameTo) &&
    judge.knows.routine(taken) &&
    taken.schemaIsKnown === next.schemaIsKnown
  )
    refuseDuplicate(judge, describeRecord(judge, taken), next.name, taken.site);
}
