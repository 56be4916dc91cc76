/** Columns that a deploy drops and replaces without carrying their values over. */
import { columnNamed, type Change, type ChangeOf, type Column, type Table } from '../catalog';
import type { Migration } from '../history/migration';

export interface Replacement {
  drop: ChangeOf<'dropColumn'>;
  add: ChangeOf<'addColumn'>;
  /** What the new column is called in the end. */
  name: string;
}

/** The changes of the whole deploy, up to the end of this migration. */
function changesOfDeploy(migration: Migration): Change[] {
  const migrations = [migration];
  for (const { previous } of migrations) if (previous) migrations.push(previous);
  return migrations.reverse().flatMap(({ changes }) => changes);
}

/** Whether the deploy has removed all of the table's rows before this change. */
export function isEmptied(
  migration: Migration,
  { table, site }: Change & { table: Table },
): boolean {
  return changesOfDeploy(migration).some((change) => {
    const emptied =
      change.kind === 'emptyTable'
        ? [change.table]
        : change.kind === 'truncateCascade'
          ? change.reaches
          : [];
    return change.site.order < site.order && emptied.some(({ id }) => id === table.id);
  });
}

/** Words that say little about what a column holds. */
const FILLER = /^(id|ids|at|on|is|has|by|of|to|the|date|time|url|count|type|enabled)$/;

function wordsOf(name: string): string[] {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split('_');
  return words.map((word) => word.replace(/s$/, ''));
}

/** Whether the names say the same, or one only adds to the other. */
function areAlike(a: string, b: string): boolean {
  const [shorter = [], longer = []] = [a, b].map(wordsOf).sort((x, y) => x.length - y.length);
  const telling = shorter.filter((word) => !FILLER.test(word));
  return telling.length > 0 && shorter.every((word) => longer.includes(word));
}

function looksRenamed(old: Column, drop: Change, add: ChangeOf<'addColumn'>, isOnlyPair: boolean) {
  const { column } = add;
  if (wordsOf(old.name).join('') === wordsOf(column.name).join('')) return true;
  const typeOf = ({ type }: Column) => type && JSON.stringify([type.id ?? type.name, type.array]);
  if (!old.type || typeOf(old) !== typeOf(column)) return false;
  if (areAlike(old.name, column.name)) return true;
  // Flags and references come and go in pairs that have nothing to do with each other.
  const isCommon = old.type.name === 'bool' || wordsOf(old.name).at(-1) === 'id';
  const isTwin = old.notNull === column.notNull && !old.default === !column.default;
  return isOnlyPair && isTwin && !isCommon && drop.site.step === add.site.step;
}

function isCarriedOver(changes: Change[], { drop, add, name }: Replacement): boolean {
  const { id } = drop.table;
  return changes.some((change) => {
    if (change.kind === 'unreadable') return true;
    if (change.kind === 'updateColumns') {
      const fills = change.columns.some((column) => column === name || column === add.column.name);
      return change.table.id === id && fills && change.site.order > add.site.order;
    }
    if (change.kind !== 'readColumns' || change.site.order > drop.site.order) return false;
    return (
      change.tables.includes(id) &&
      change.columns.some((each) => each === '*' || each === drop.column)
    );
  });
}

/** The replacements that this migration completes. */
export function replacementsIn(migration: Migration): Replacement[] {
  if (!migration.changes.some(({ kind }) => kind === 'dropColumn' || kind === 'addColumn'))
    return [];
  const changes = changesOfDeploy(migration);
  const isOwn = ({ site }: Change) => site.step.migration === migration.file;
  const files = new Set(changes.map(({ site }) => site.step.migration));
  const found: Replacement[] = [];
  for (const drop of changes) {
    if (drop.kind !== 'dropColumn' || drop.table.kind !== 'table') continue;
    const old = columnNamed(drop.table, drop.column);
    const after = migration.tables.get(drop.table.id);
    if (old?.generatedFrom || files.has((old?.site ?? drop.table.site)?.step.migration ?? ''))
      continue;
    // IF EXISTS before an ADD of the same name is a way to make a migration repeatable.
    if (!after || (!old && drop.ifExists)) continue;
    const onTable = changes.filter((each) => 'table' in each && each.table?.id === after.id);
    const candidates = onTable.flatMap((add) => {
      const now =
        add.kind === 'addColumn' &&
        after.columns.find(({ site }) => site && site === add.column.site);
      const isFree = now && !now.generatedFrom && !found.some((each) => each.add === add);
      return isFree && (isOwn(drop) || isOwn(add)) ? { drop, add, name: now.name } : [];
    });
    const dropped = onTable.flatMap((each) =>
      each.kind === 'dropColumn' && isOwn(each) ? each.column : [],
    );
    const isOnlyPair = dropped.length === 1 && candidates.length === 1;
    const replacement =
      candidates.find(({ name }) => name === drop.column) ??
      candidates.find(
        ({ add, name }) =>
          old &&
          isOwn(drop) &&
          isOwn(add) &&
          !dropped.includes(name) &&
          looksRenamed(old, drop, add, isOnlyPair),
      );
    if (replacement && !isCarriedOver(changes, replacement) && !isEmptied(migration, drop))
      found.push(replacement);
  }
  return found;
}
