/** Finds the function, procedure, aggregate or operator that a statement names. */
import type { DemandOf } from '../../../sql/demands/model';
import type { RoutineKind, RoutineName } from '../../../sql/demands/routine-model';
import type { Name, TypeReference } from '../../../sql/operations';
import { builtInCast, builtInRoutines, builtInType } from '../../built-ins';
import type { ColumnType } from '../../model';
import { resolveType } from '../../type-facts';
import { withArticle, type Hearing } from '../hearing';
import type { Overload } from '../ledger';
import { isOurs, missing, noteRecurrence, requireType } from '../lookups';
import { candidatesFor, choose, resultOf } from '../typing/overloads';
import { isPseudo, isSame, writtenType } from '../typing/types';

/** Trigger functions of PostgreSQL's contrib extensions. */
const CONTRIB_TRIGGERS =
  /^(moddatetime|autoinc|insert_username|check_(primary|foreign)_key|lo_manage|triggered_change_notification)$/;

export const signatureOf = (types: readonly ColumnType[]): string =>
  types.map(({ id, name, array }) => `${id ?? name}${array ? '[]' : ''}`).join();

/** A type from elsewhere goes by its name, which may not be the same from one statement to the next. */
export const isIdentified = ({ id, name }: ColumnType): boolean =>
  id !== undefined || builtInType(name) !== undefined;

export const resolveTypes = ({ session }: Hearing, types: readonly TypeReference[]) =>
  types.map((type) => resolveType(session, type));
export const nounFor = (kind: RoutineKind | 'routine'): string =>
  kind === 'window' ? 'function' : kind;
export const describeRoutine = ({ kind, name }: RoutineName | Overload): string =>
  `the ${nounFor(kind)} \`${name.name}\``;

const functionNames = ({ ledger }: Hearing) => ledger.functions.entries().map(([name]) => name);

/** Those of its overloads that are in the schema, or along the search path. */
function visible(hearing: Hearing, name: Name, matches: Overload[]): Overload[] {
  const inSchema = (schema: string) => {
    const here = matches.filter((each) => each.schema === schema);
    return here.length > 0 ? here : undefined;
  };
  return hearing.session.find(name, false, inSchema) ?? [];
}

interface Search {
  /** Its absence is no failure. */
  optional?: boolean;
  /** Only DROP FUNCTION doesn't take an aggregate. */
  isDrop?: boolean;
  /** A function of an extension may well be meant. */
  mayBeForeign?: boolean;
}

/** The history's routine, if that is sure to be meant. One that is sure to be missing is refused. */
export function findRoutine(
  hearing: Hearing,
  routine: RoutineName,
  { optional, mayBeForeign, isDrop }: Search,
): Overload | undefined {
  const { ledger, knows } = hearing;
  const { kind, name, inputs } = routine;
  const all = ledger.functions.get(name.name) ?? [];
  const types = inputs && resolveTypes(hearing, inputs);
  const signature = types && signatureOf(types);
  // A procedure may also be named with its OUT parameters.
  const isLong = (each: Overload) =>
    each.kind === 'procedure' &&
    each.outputs.length > 0 &&
    each.types.length < (inputs?.length ?? 0);
  const matches = all.filter((each) => !inputs || each.signature === signature);
  const [found, other] = visible(hearing, name, matches);
  const builtIns = (name.schema ?? 'pg_catalog') === 'pg_catalog' ? builtInRoutines(name.name) : [];
  const isPlain =
    [...(types ?? []), ...all.flatMap((each) => each.types)].every(isIdentified) &&
    !all.some(isLong);
  // Under the runner's search path, the name may lead elsewhere.
  const isSettled = matches.every(
    (each) =>
      (each.placed ? hearing.isPlaced(name) : !hearing.isPlaced(name) || each === found) ||
      (each === found && matches.length === 1),
  );
  if (!optional)
    for (const type of inputs ?? []) if (type.name !== '%type') requireType(hearing, type);
  if (builtIns.some((each) => !inputs || each.inputs.join() === signature)) {
    if (matches.length > 0) knows.doubtName(name.name, ['functions']);
    return undefined;
  }
  if (!isSettled || (!found && all.length > 0 && !isPlain))
    return void knows.doubtName(name.name, ['functions']);
  if (found && other && kind !== 'routine' && found.kind !== other.kind)
    return void knows.doubtName(name.name, ['functions']);
  if (found && other) {
    if (knows.routine(found) && knows.routine(other))
      hearing.refuse(
        `there is more than one ${nounFor(kind)} \`${name.name}\``,
        'Give its argument types.',
      );
    return void knows.doubtName(name.name, ['functions']);
  }
  if (found) {
    const isKind =
      kind === 'routine' ||
      nounFor(found.kind) === kind ||
      (kind === 'function' && found.kind === 'aggregate' && !isDrop);
    if (!isKind && inputs && knows.routine(found))
      hearing.refuse(
        `\`${name.name}\` is ${withArticle(nounFor(found.kind))}, not ${withArticle(kind)}`,
      );
    return isKind ? found : void knows.doubtName(name.name, ['functions']);
  }
  if (optional) return undefined;
  if (all.length === 0 && builtIns.length === 0) {
    missing(
      hearing,
      mayBeForeign ? 'call' : 'function',
      name,
      () => functionNames(hearing),
      nounFor(kind),
    );
  } else if (isPlain && knows.allOverloads(name.name) && (all.length > 0 || !mayBeForeign)) {
    const [elsewhere] = matches;
    const problem = elsewhere
      ? `${describeRoutine(routine)} is in the schema \`${elsewhere.schema}\``
      : `${describeRoutine(routine)} doesn't take those argument types`;
    // A schema from elsewhere may have more functions of that name.
    if (isOurs(hearing, name.schema)) hearing.refuse(problem, undefined, { needsEmptyStart: true });
  }
  return undefined;
}

export function vetTriggerFunction(hearing: Hearing, name: Name): void {
  const all = hearing.ledger.functions.get(name.name);
  if (
    !all &&
    (CONTRIB_TRIGGERS.test(name.name) ||
      builtInRoutines(name.name).some(({ result }) => result === 'trigger'))
  )
    return;
  if (!all) {
    noteRecurrence(hearing, 'function', name.name);
    return missing(hearing, 'function', name, () => functionNames(hearing));
  }
  const [found, other] = all.filter(
    (each) => each.types.length === 0 && (name.schema ?? each.schema) === each.schema,
  );
  if (found && !other) hearing.needs.add(found.id);
  if (
    !CONTRIB_TRIGGERS.test(name.name) &&
    hearing.knows.allOverloads(name.name) &&
    all.every(({ returns }) => returns && returns.name !== 'trigger')
  ) {
    hearing.refuse(`the function \`${name.name}\` doesn't return trigger`, undefined, {
      needsEmptyStart: true,
    });
  }
}

export function vetSupport(
  hearing: Hearing,
  { name, inputs, returns, givesResult, isLoose }: DemandOf<'support'>,
): void {
  const all = candidatesFor(hearing, name);
  const types = inputs.map((type) => writtenType(hearing, type));
  const signature = signatureOf(resolveTypes(hearing, inputs));
  const exact = all.filter(({ own }) => own?.signature === signature);
  const [found, other] = exact.length > 0 ? exact : choose(all, types);
  if (all.length === 0) return missing(hearing, 'call', name, () => [], 'function');
  if (found?.own && !other && !isLoose) hearing.needs.add(found.own.id);
  if (other || !hearing.knows.allOverloads(name.name)) return;
  const what = `the function \`${name.name}\``;
  const given = types.map((type) => type?.text).join(', ');
  if (!found) {
    if (!types.includes(undefined))
      hearing.refuse(`${what} doesn't take (${given})`, undefined, { needsEmptyStart: true });
    return;
  }
  // Nothing converts the arguments when it is called.
  const converts = found.inputs.some((wanted, at) => {
    const type = types[at];
    return (
      wanted &&
      type &&
      !isPseudo(wanted) &&
      !isPseudo(type) &&
      !isSame(type, wanted) &&
      type.category !== 'C' &&
      !builtInCast(type.name, wanted.name)?.binary
    );
  });
  if (converts)
    hearing.refuse(`${what} doesn't take exactly (${given})`, undefined, { needsEmptyStart: true });
  const [result, wanted] = [
    resultOf(found, types) ?? (found.result?.name.startsWith('any') ? undefined : found.result),
    writtenType(hearing, returns),
  ];
  if (givesResult) hearing.supportResult = result?.written;
  if (result && wanted && !wanted.name.startsWith('any') && !isSame(result, wanted))
    hearing.refuse(`${what} must return ${wanted.text}, not ${result.text}`);
}

export function vetNewFunction(hearing: Hearing, { name, version }: DemandOf<'newFunction'>): void {
  const { catalog, knows } = hearing;
  const provider = name === 'gen_random_uuid' ? 'pgcrypto' : undefined;
  if (hearing.ledger.functions.get(name) || !knows.allOverloads(name)) return;
  if (provider && catalog.facts.extensions.includes(provider)) return;
  hearing.refuse(
    `${name}() needs version ${version}`,
    provider && `Create the extension ${provider} first.`,
    {
      acceptedFrom: version,
      needsEmptyStart: true,
    },
  );
}
