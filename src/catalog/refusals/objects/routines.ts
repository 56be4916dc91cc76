/** Creating, replacing, altering and dropping functions, procedures, aggregates and operators. */
import type { DemandOf } from '../../../sql/demands/model';
import { walk } from '../../../sql/expression';
import type { Expression } from '../../../sql/operations';
import { builtInRoutines } from '../../built-ins';
import { expressionsOf } from '../../index-facts';
import type { Site } from '../../model';
import { noteBirth } from '../bookkeeping';
import { named, withArticle, type Hearing } from '../hearing';
import { keyOf, type Overload } from '../ledger';
import { requireSchema } from '../lookups';
import { isSamePlace, refuseDuplicate } from '../names';
import { vetQuery } from '../queries';
import { canAssign, isPseudo, knownType } from '../typing/types';
import {
  describeRoutine,
  findRoutine,
  isIdentified,
  nounFor,
  resolveTypes,
  signatureOf,
} from './routine-lookups';

export function removeRoutine(
  { ledger, session }: Hearing,
  old: Overload,
  renamedTo?: string,
): void {
  const { name } = old.name;
  const left = (ledger.functions.get(name) ?? []).filter(({ id }) => id !== old.id);
  ledger.functions.set(name, left.length > 0 ? left : undefined);
  ledger.living.set(old.id, undefined);
  ledger.undefine(keyOf('function', old.id));
  if (left.length === 0)
    ledger.removals.set(keyOf('function', undefined, name), { site: session.site(), renamedTo });
}

function putRoutine({ ledger }: Hearing, routine: Overload): void {
  const { name } = routine.name;
  ledger.functions.set(name, [
    ...(ledger.functions.get(name) ?? []).filter(({ id }) => id !== routine.id),
    routine,
  ]);
  ledger.living.set(routine.id, true);
  ledger.removals.set(keyOf('function', undefined, name), undefined);
}

/** The routine that has this one's place. */
function twinOf(
  { ledger }: Hearing,
  { name, schema, signature }: Pick<Overload, 'name' | 'schema' | 'signature'>,
) {
  return ledger.functions
    .get(name.name)
    ?.find((each) => each.schema === schema && each.signature === signature);
}

const outputTypes = (hearing: Hearing, outputs: Overload['outputs']) =>
  resolveTypes(
    hearing,
    outputs.map(({ type }) => type),
  );

function vetReplacement(hearing: Hearing, old: Overload, next: Overload): void {
  const refuse = (change: string) =>
    hearing.refuse(`OR REPLACE can't ${change} ${describeRoutine(old)}`, 'Drop it first.');
  const shapeOf = ({ resultType, returns, outputs }: Overload) => {
    const types = resultType && [
      resultType,
      ...(outputs.length > 1 ? outputTypes(hearing, outputs) : []),
    ];
    const names =
      outputs.length > 1 ? outputs.map(({ name }, at) => name ?? `column${at + 1}`) : [];
    return types?.every(isIdentified)
      ? [signatureOf(types), returns?.set ?? false, names].join()
      : undefined;
  };
  // The name of an OUT parameter's type may by now be that of another type.
  const isFixed =
    old.outputs.length < 2 ||
    outputTypes(hearing, old.outputs).every(({ id }) => (id ?? 0) < old.id);
  const [before, after] = [shapeOf(old), shapeOf(next)];
  const renamed = old.inputNames.find(
    (each, at) => each !== undefined && each !== next.inputNames[at],
  );
  if (old.kind !== next.kind)
    refuse(
      `make ${withArticle(next.kind === 'window' ? 'window function' : nounFor(next.kind))} of`,
    );
  if (before && after && before !== after && isFixed)
    hearing.refuse(
      `OR REPLACE can't change what ${describeRoutine(old)} returns`,
      'Drop it first.',
    );
  if (renamed !== undefined) refuse(`rename the parameter \`${renamed}\` of`);
  if (next.defaults < old.defaults) refuse('take a default from a parameter of');
}

/** The server analyses a body in SQL, unless check_function_bodies is off. */
function vetBody(
  hearing: Hearing,
  routine: Overload,
  body: NonNullable<DemandOf<'createRoutine'>['body']>,
): void {
  const { ledger, session } = hearing;
  const { id, name, inputNames, outputs, kind, site } = routine;
  if (body.quoted && ledger.latest.get('trustBodies')) return;
  const parameters = new Map([
    ...[name, ...outputs].map((each) => [each.name, undefined] as const),
    ...inputNames.map((each, at) => [each, knownType(hearing, routine.types[at])] as const),
  ]);
  const results = body.queries.map((query) => vetQuery(hearing, query, { parameters }));
  const fields = body.endsInSelect && kind === 'function' ? results.at(-1)?.fields() : undefined;
  const wanted = knownType(hearing, routine.resultType);
  const [first] = fields ?? [];
  if (fields && wanted && !isPseudo(wanted) && wanted.category !== 'C') {
    const what = `${describeRoutine(routine)} returns ${wanted.text}, but its last query gives`;
    if (fields.length !== 1) hearing.refuse(`${what} ${fields.length} columns`);
    else if (first?.type && !canAssign(first.type, wanted))
      hearing.refuse(`${what} ${first.type.text}`);
  } else if (
    fields &&
    outputs.length > 1 &&
    fields.length > 1 &&
    fields.length !== outputs.length
  ) {
    hearing.refuse(
      `${describeRoutine(routine)} returns ${outputs.length} columns, but its last query gives ${fields.length}`,
    );
  }
  if (body.quoted) return;
  const uses = results.flatMap((result) => result.uses);
  const definition = {
    object: 'function',
    name: name.name,
    site,
    uses,
    calls: routine.words,
    needs: [...hearing.needs],
  } as const;
  ledger.define(keyOf('function', id), { ...definition, id: session.catalog.next() });
}

export function vetCreateRoutine(
  hearing: Hearing,
  { definition, replace, body }: DemandOf<'createRoutine'>,
): void {
  const { ledger, session, knows } = hearing;
  const { name, inputs, returns, outputs } = definition;
  const types = resolveTypes(hearing, inputs);
  const place = { name, schema: session.schemaFor(name), signature: signatureOf(types) };
  const old = twinOf(hearing, place);
  const [resultType = hearing.supportResult] = resolveTypes(hearing, returns ? [returns] : []);
  const typeIds = [...types, resultType, ...outputTypes(hearing, outputs)].flatMap(
    (type) => type?.id ?? [],
  );
  const routine: Overload = {
    ...definition,
    ...place,
    id: old?.id ?? session.catalog.next(),
    placed: hearing.isPlaced(name),
    site: session.site(),
    types,
    resultType,
    needs: [...new Set([...typeIds, ...(body ? [] : hearing.needs)])],
  };
  const isVague = inputs.some((type) => type.name === '%type');
  requireSchema(hearing, name.schema);
  if (old && !isVague && knows.routine(old) && isSamePlace(hearing, name, old.placed)) {
    if (replace) vetReplacement(hearing, old, routine);
    else refuseDuplicate(hearing, describeRoutine(old), name.name, old.site);
  }
  noteBirth(hearing, 'call', name.name, !replace && hearing.guard === undefined);
  ledger.undefine(keyOf('function', routine.id));
  // A quoted body may call the function itself.
  if (body && !body.quoted) vetBody(hearing, routine, body);
  putRoutine(hearing, routine);
  if (body?.quoted) vetBody(hearing, routine, body);
  if (isVague) knows.doubtName(name.name, ['functions']);
  // A function in C creates its result's type as a shell.
  if (resultType && !isIdentified(resultType)) knows.doubtName(resultType.name, []);
}

/** A stored expression has only the name of what it calls, so that must have had one meaning since. */
function storedCallOf(
  hearing: Hearing,
  { id, name: { name }, schema, returns }: Overload,
): string | undefined {
  const { knows, catalog, ledger } = hearing;
  const isAlone = ledger.functions.get(name)?.length === 1 && builtInRoutines(name).length === 0;
  if (!isAlone || returns?.name === 'trigger' || !knows.name(name)) return undefined;
  const calls = (value: Expression | undefined, site: Site | undefined) =>
    value &&
    (site?.order ?? 0) > id &&
    [...walk(value)].some(
      (part) => part.kind === 'call' && part.name === name && (part.schema ?? schema) === schema,
    );
  for (const table of catalog.tables()) {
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

export function vetDropRoutine(hearing: Hearing, drop: DemandOf<'dropRoutine'>): void {
  const { ledger, knows } = hearing;
  const { routine, ifExists, cascade } = drop;
  const old = findRoutine(hearing, routine, { optional: ifExists, isDrop: true });
  if (old && !cascade && knows.routine(old))
    hearing.dropped.set(old.id, { what: describeRoutine(old), user: storedCallOf(hearing, old) });
  if (old) removeRoutine(hearing, old);
  if (!cascade) return;
  // What is known to need it is swept away. These may need it too.
  for (const each of ledger.definitions.values()) {
    if (!each.calls.includes(routine.name.name) && routine.kind !== 'operator') continue;
    if (old && each.needs.includes(old.id)) continue;
    if (each.object === 'view') knows.doubtSurvival('views');
    else knows.doubtName(each.name, ['attachments']);
  }
  if (!old && !(ifExists && knows.allOverloads(routine.name.name)))
    knows.doubtSurvival('functions');
}

export function vetAlterRoutine(
  hearing: Hearing,
  { routine, renameTo, moveTo, changesVolatility, isComment }: DemandOf<'alterRoutine'>,
): void {
  const { knows, ledger, session } = hearing;
  const old = findRoutine(hearing, routine, { mayBeForeign: !isComment });
  if (old) hearing.needs.add(old.id);
  if (changesVolatility && old) putRoutine(hearing, { ...old, mutable: false });
  if (!old && (changesVolatility ?? renameTo ?? moveTo)) {
    for (const name of [routine.name.name, renameTo ?? []].flat())
      knows.doubtName(name, ['functions']);
  }
  if (!old || (renameTo ?? moveTo) === undefined) return;
  requireSchema(hearing, moveTo);
  const isSure = knows.routine(old);
  const name = { ...old.name, name: renameTo ?? old.name.name };
  const next = {
    ...old,
    name,
    schema: moveTo ?? old.schema,
    placed: old.placed === true || moveTo !== undefined,
    site: session.site(),
  };
  const twin = twinOf(hearing, next);
  if (
    twin &&
    (twin.id !== old.id || renameTo) &&
    isSure &&
    knows.routine(twin) &&
    twin.placed === next.placed
  ) {
    refuseDuplicate(hearing, describeRoutine(twin), name.name, twin.site);
  }
  const body = ledger.definitions.get(keyOf('function', old.id));
  removeRoutine(hearing, old, renameTo);
  putRoutine(hearing, next);
  if (body) ledger.define(keyOf('function', old.id), { ...body, name: name.name });
  if (!isSure) knows.doubtName(name.name, ['functions']);
}
