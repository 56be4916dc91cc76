/** Composite types, and tables whose row type a column has. */
import type { DemandOf } from '../../sql/demands/model';
import { TEMPORARY_SCHEMA } from '../catalog';
import type { Site } from '../model';
import { named, type Hearing } from './hearing';
import { keyOf } from './ledger';

/** A column that is sure to have the type of that name, which was made at `made`. */
export function columnOfType({ catalog, knows }: Hearing, name: string, made: Site | undefined) {
  // Such a type is known only by its bare name, which another schema may have too.
  if (
    !made ||
    !catalog.ledger.rowTypes.get(name) ||
    !knows.keptName(name) ||
    catalog.schemas().filter((each) => each !== TEMPORARY_SCHEMA).length > 1
  )
    return undefined;
  for (const table of catalog.tables()) {
    const column = table.columns.find(
      ({ type, site, typeSite }) =>
        type?.name === name &&
        type.id === undefined &&
        ((typeSite ?? site)?.order ?? 0) > made.order,
    );
    if (column && knows.column(table, column.name))
      return `the column ${named(table, column.name)}`;
  }
  return undefined;
}

export function vetAttribute(
  hearing: Hearing,
  { type, verb, attribute, to, lenient }: DemandOf<'attribute'>,
): void {
  const { ledger, knows } = hearing;
  const key = keyOf('type', undefined, type.name);
  const old = ledger.definitions.get(key);
  if (!old?.columns) return;
  const what = `the type \`${type.name}\``;
  const added = verb === 'add' ? attribute : to;
  if (knows.definition(old) && !lenient) {
    const user = verb === 'retype' && columnOfType(hearing, type.name, old.site);
    if (verb !== 'add' && !old.columns.includes(attribute))
      hearing.refuse(`${what} has no attribute \`${attribute}\``);
    if (added !== undefined && old.columns.includes(added)) {
      hearing.refuse(`${what} already has the attribute \`${added}\``, undefined, {
        duplicate: true,
      });
    }
    if (user) hearing.refuse(`${user} has ${what}, so its attributes can't change their types`);
  }
  if (hearing.guard === 'uncertain' || hearing.failed) knows.doubtName(type.name);
  const kept = old.columns.filter((each) => each !== attribute || verb === 'retype');
  ledger.definitions.set(key, { ...old, columns: added === undefined ? kept : [...kept, added] });
}
