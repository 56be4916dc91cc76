/** What someone has to know before deploying a migration that has been rewritten. */
import type { WritingSite } from '../../runners/writing/writer';
import type { Layout } from './layout';
import { operationsOf } from './order';
import { curesIn, sentIn } from './plan';

/** Each note is a sentence, and then any lines of code. `keepsDown` says that the down part wasn't divided. */
export function notesOn(layout: Layout, site: WritingSite, keepsDown: boolean): string[][] {
  const { source, plan, writer, outside } = layout;
  const { runner, wrapped } = source.migration;
  const [first, ...later] = plan.parts;
  const cures = plan.parts.flatMap(curesIn);
  const leaves = plan.parts.some((part) => part.isOutside || layout.commitsFirst(part));
  const builds = cures.some(({ beforeRetry }) => beforeRetry);
  const retries = cures.flatMap(({ beforeRetry }) => beforeRetry ?? []);
  const mayExist = cures.some(({ from }) =>
    operationsOf(from).some((each) => each.kind === 'createIndex' && each.ifNotExists),
  );
  const changes = cures.flatMap(({ change }) => change ?? []);
  const sentences = [
    later.length > 0 &&
      'It is no longer atomic: if a new migration fails, those before it stay applied. Mend the cause and deploy again.',
    later.length === 0 &&
      first?.isOutside &&
      cures.length > 1 &&
      'It is no longer atomic: if a statement fails, those before it stay applied. It can be run again.',
    later.some((part) => sentIn(part).length > 0) &&
      'Running code sees the schema before the rows have been changed, and may write rows meanwhile.',
    cures.some(({ subject }) => subject.kind === 'key') &&
      !cures.some(({ replaced, subject }) => replaced?.length || subject.kind === 'droppedKey') &&
      "Duplicates aren't refused until the unique index is built, and would make that build fail.",
    leaves &&
      wrapped &&
      runner.transaction === 'deploy' &&
      `${runner.title} no longer runs the whole deploy in one transaction.`,
    first?.isOutside &&
      wrapped &&
      runner.wayOut?.coversDown &&
      (source.down?.length ?? 0) > 1 &&
      'Its down part now runs outside a transaction too.',
    keepsDown &&
      later.length > 0 &&
      source.down?.length !== 0 &&
      'Its down part is unchanged and undoes the new migrations too, so roll them back together.',
    mayExist &&
      outside !== 'oneStatement' &&
      'IF NOT EXISTS would keep an invalid index, so an index of that name is now dropped and built again.',
    builds &&
      source.lockTimeout &&
      outside !== 'anything' &&
      `Deploy it with no lock_timeout, which would cancel a concurrent build. ${runner.title} can't lift that in the file.`,
    source.script?.script.hasOtherDatabases &&
      'The project has drivers for other databases, and what was written is for PostgreSQL alone.',
    source.script &&
      writer.infersDown &&
      !source.script.source.part('down') &&
      `It has no \`down\`, and ${runner.title} can't work one out for raw SQL. Write one.`,
    ...(writer.notes?.(
      site,
      cures.some(({ kind }) => kind === 'concurrent'),
    ) ?? []),
  ];
  return [
    ...sentences.flatMap((sentence) => (sentence ? [[sentence]] : [])),
    ...(outside === 'oneStatement' && builds
      ? [
          [
            'A build that fails leaves an invalid index. Drop it before the retry:',
            ...retries.map((sql) => `${sql};`),
          ],
        ]
      : []),
    ...(changes.length > 0 && writer.schemaChanges ? [writer.schemaChanges(changes, site)] : []),
  ];
}
