/** A name that looks like that of a serial column's sequence, which has no record as a relation. */
import type { Column } from '../catalog/model';
import { defaultSequenceName } from '../catalog/names';
import { named } from '../catalog/records';
import { hasOneSchema, sequenceUsers } from '../catalog/sequences';
import type { Name } from '../sql/operations';
import type { Judge } from './judge';

function checkGoneSequence(judge: Judge, name: string): void {
  const { knows, catalog } = judge;
  const removal = catalog.removal('sequence', name);
  if (
    !removal ||
    !knows.name(name) ||
    !knows.nothingMadeSince(removal.site, ['sequences']) ||
    !hasOneSchema(judge.catalog)
  )
    return;
  // The names of other columns' sequences aren't all followed.
  const mayHaveIt = ({ generation, site }: Column) =>
    generation === 'identity' ||
    (generation === 'serial' && (site?.order ?? Infinity) > removal.site.order);
  const isRetaken = (catalog.sequence(name)?.column?.order ?? Infinity) > removal.site.order;
  if (
    isRetaken ||
    catalog
      .tables()
      .some((table) => name.startsWith(table.name.slice(0, 20)) && table.columns.some(mayHaveIt))
  )
    return;
  judge.refuse(
    `there is no sequence \`${name}\``,
    `It went with its column ${judge.where(removal.site)}.`,
  );
}

/** Renaming a table or a column leaves its sequence with the old name. */
export function checkSerialSequence(judge: Judge, { name }: Name): void {
  const { catalog, knows } = judge;
  checkGoneSequence(judge, name);
  if (catalog.sequence(name) || !knows.name(name) || !knows.seesAll('sequences')) return;
  const meant = sequenceUsers(judge.session).find(
    ({ table, column }) =>
      column.generation === 'serial' && defaultSequenceName(table, column.name) === name,
  );
  if (!meant) return;
  const remedy = `That of ${named(meant.table, meant.column.name)} is still called \`${meant.sequence}\`.`;
  judge.refuse(`there is no sequence \`${name}\``, remedy, {
    needsEmptyStart: true,
    suspects: [{ name: name }],
  });
}
