/** Which of the recorded refusals hold, once the whole history and the server's version are known. */
import type { Catalog } from '../catalog/catalog';
import type { Change, ChangeOf } from '../catalog/changes';
import type { Refusal } from '../catalog/checking';
import type { Step, UnknownName } from '../catalog/model';
import { migrationFileName } from './judge';

interface Circumstances {
  /** Missing unless the user or a snapshot has given it. */
  version?: number;
  /** The migration is known not to have run yet. */
  isPending: boolean;
  /** Its place among the others is the runner's, and no guess. */
  isInOrder: boolean;
  inOneTransaction(first: Step, second: Step): boolean;
}

/** With fewer tables of its own, a history may well have been begun on an existing database. */
const ESTABLISHED_TABLES = 5;
/** Fewer will do if earlier migrations made them, and so got by without any older table. */
const EARLIER_TABLES = 2;

function isExplained({ madeAt, near, recurs }: UnknownName): boolean {
  return madeAt !== undefined || (near !== undefined && !recurs);
}

/** Whether every table that the history uses without making it looks like a slip. */
function startsEmpty(catalog: Catalog, except?: UnknownName): boolean {
  return catalog.unknownNames
    .values()
    .every(
      (each) => each.site.step === except?.site.step || each.kind !== 'table' || isExplained(each),
    );
}

function isMistake(catalog: Catalog, unknown: UnknownName, { isPending }: Circumstances): boolean {
  if (!startsEmpty(catalog, unknown)) return false;
  if (isExplained(unknown)) return true;
  if (unknown.kind === 'call') return false;
  const { step, order } = unknown.site;
  // A migration that others follow has most likely run, and so found what it needs.
  if (unknown.recurs || !(isPending || catalog.latest.get('migration') === step.migration))
    return false;
  const own = catalog
    .tables()
    .flatMap(({ site, kind, partitionOf }) =>
      kind === 'table' && !partitionOf && site && site.order < order ? site : [],
    );
  if (unknown.kind !== 'table') return own.length > 0;
  const isAlone = catalog.unknownNames
    .values()
    .every((each) => each.site.step === step || each.kind !== 'table' || each.madeAt);
  const earlier = own.filter((site) => site.step.migration !== step.migration);
  return isAlone && (earlier.length >= EARLIER_TABLES || own.length >= ESTABLISHED_TABLES);
}

function holds(
  catalog: Catalog,
  step: Step,
  refusal: Refusal,
  circumstances: Circumstances,
): boolean {
  const { acceptedFrom, refusedFrom, after, needsEmptyStart, standalone } = refusal;
  const { version, isInOrder } = circumstances;
  if (acceptedFrom !== undefined && (version ?? Infinity) >= acceptedFrom) return false;
  if (refusedFrom !== undefined && (version ?? 0) < refusedFrom) return false;
  if (after && !circumstances.inOneTransaction(after, step)) return false;
  if (!standalone && !isInOrder) return false;
  if (refusal.unknownName !== undefined) {
    const unknown = catalog.unknownNames.get(refusal.unknownName);
    return unknown !== undefined && isMistake(catalog, unknown, circumstances);
  }
  return !needsEmptyStart || startsEmpty(catalog);
}

/** Whether another statement of the migration decides, by running first or not, if the column is there. */
function dependsOnOrder(changes: readonly Change[], step: Step, column: string): boolean {
  return changes.some((change) => {
    if (change.site.step === step) return false;
    if (change.kind === 'addColumn') return change.column.name === column;
    if (change.kind === 'dropColumn') return change.column === column;
    if (change.kind === 'renameColumn') return [change.column, change.to].includes(column);
    return ['dropTable', 'renameTable', 'unreadable'].includes(change.kind);
  });
}

/** The first refusal that holds for each of a migration's statements. */
export function refusalsAmong(
  catalog: Catalog,
  changes: readonly Change[],
  circumstances: Circumstances,
): Map<Step, ChangeOf<'refused'>> {
  const refusals = new Map<Step, ChangeOf<'refused'>>();
  for (const change of changes) {
    const { step } = change.site;
    if (change.kind !== 'refused' || refusals.has(step)) continue;
    const { refusal } = change;
    if (!holds(catalog, step, refusal, circumstances)) continue;
    if (refusal.racesFor !== undefined && dependsOnOrder(changes, step, refusal.racesFor)) continue;
    const made = catalog.unknownNames.get(refusal.unknownName ?? '')?.madeAt?.step.migration;
    const later =
      made === step.migration
        ? 'further down'
        : made && `in \`${migrationFileName(made)}\`, which runs later`;
    const remedy = later ? `It is only created ${later}.` : refusal.remedy;
    refusals.set(step, { ...change, refusal: { ...refusal, remedy } });
  }
  return refusals;
}
