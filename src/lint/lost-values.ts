/** Columns that a deploy drops and replaces without carrying their values over. */
import { columnNamed, type Change, type ChangeOf, type Column, type Table } from '../catalog';
import type { Id } from '../catalog/model';
import type { Migration } from '../history/migration';

export interface Replacement {
  drop: ChangeOf<'dropColumn'>;
  add: ChangeOf<'addColumn'>;
  /** What the new column is called in the end. */
  name: string;
}

/** A deploy, up to the end of one of its migrations. */
interface Deploy {
  files: Set<string>;
  changesOn: Map<Id, Change[]>;
  hasUnreadable: boolean;
  replacements?: Replacement[];
}

const deploys = new WeakMap<Migration, Deploy>();

function tablesOf(change: Change): readonly Id[] {
  if (change.kind === 'readColumns') return change.tables;
  if (change.kind === 'truncateCascade') return change.reaches.map(({ id }) => id);
  return 'table' in change && change.table ? [change.table.id] : [];
}

function deployOf(migration: Migration): Deploy {
  const known = deploys.get(migration);
  if (known) return known;
  const migrations = [migration];
  for (const { previous } of migrations) if (previous) migrations.push(previous);
  const changes = migrations.reverse().flatMap((each) => each.changes);
  const changesOn = new Map<Id, Change[]>();
  for (const change of changes) {
    for (const id of tablesOf(change)) {
      if (!changesOn.get(id)?.push(change)) changesOn.set(id, [change]);
    }
  }
  const files = new Set(migrations.map(({ file }) => file));
  const deploy = {
    files,
    changesOn,
    hasUnreadable: changes.some(({ kind }) => kind === 'unreadable'),
  };
  deploys.set(migration, deploy);
  return deploy;
}

/** Whether the deploy has removed all of the table's rows before this change. */
export function isEmptied(migration: Migration, change: Change & { table: Table }): boolean {
  return (deployOf(migration).changesOn.get(change.table.id) ?? []).some(
    ({ kind, site }) =>
      (kind === 'emptyTable' || kind === 'truncateCascade') && site.order < change.site.order,
  );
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

function findReplacements(migration: Migration): Replacement[] {
  const { files, changesOn, hasUnreadable } = deployOf(migration);
  const isOwn = ({ site }: Change) => site.step.migration === migration.file;
  const found: Replacement[] = [];
  const taken = new Set<Change>();
  // Code that can't be read may carry the values over.
  const changes = hasUnreadable
    ? []
    : [...migration.tables.keys()].flatMap((id) => changesOn.get(id) ?? []);
  for (const drop of changes) {
    if (drop.kind !== 'dropColumn' || drop.table.kind !== 'table') continue;
    const old = columnNamed(drop.table, drop.column);
    const after = migration.tables.get(drop.table.id);
    if (old?.generatedFrom || files.has((old?.site ?? drop.table.site)?.step.migration ?? ''))
      continue;
    // IF EXISTS before an ADD of the same name is a way to make a migration repeatable.
    if (!after || (!old && drop.ifExists)) continue;
    const onTable = changesOn.get(after.id) ?? [];
    const candidates = onTable.flatMap((add) => {
      const now =
        add.kind === 'addColumn' &&
        after.columns.find(({ site }) => site && site === add.column.site);
      const isFree = now && !now.generatedFrom && !taken.has(add);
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
    if (!replacement || isCarriedOver(onTable, replacement) || isEmptied(migration, drop)) continue;
    found.push(replacement);
    taken.add(replacement.add);
  }
  return found;
}

/** The replacements that this migration completes. */
export function replacementsIn(migration: Migration): Replacement[] {
  if (!migration.changes.some(({ kind }) => kind === 'dropColumn' || kind === 'addColumn'))
    return [];
  return (deployOf(migration).replacements ??= findReplacements(migration));
}
