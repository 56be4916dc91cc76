/** What `fix` says about each migration. */
import { deployStepsFor } from '../../repair/deploy-steps';
import { counted } from '../../simulator';
import { findingsOf } from '../findings';
import type { Linted } from '../lint';
import { noteLines } from '../outcome';
import { relativePath } from '../paths';
import type { Fixed, Fixer } from './fixer';

const indented = (lines: readonly string[]) => lines.map((line) => line && `  ${line}`);

export function fixedLines(
  fixed: readonly Fixed[],
  { formerPaths }: Fixer,
  isDryRun: boolean,
): string[] {
  const [rewrote, added, moved] = isDryRun
    ? ['Would rewrite', 'Would add', 'Would renumber']
    : ['Rewrote', 'Added', 'Renumbered'];
  const lines = fixed.flatMap(({ file, isChanged, reasons, ...rest }) => {
    const notes = [...new Map(rest.notes.map((note) => [note.join(), note])).values()];
    const distinct = new Map(reasons.map((each) => [each.message + each.instead.join(), each]));
    const left = [...distinct.values()].flatMap(({ message, instead }) => [
      isChanged
        ? `  Left a statement as it is, as ${message}.`
        : `Left ${relativePath(file)} alone, as ${message}.`,
      ...indented(noteLines([instead]).filter(Boolean)),
    ]);
    return [
      ...(isChanged ? [`${rewrote} ${relativePath(file)}.`] : []),
      ...rest.added.toSorted().map((each) => `  ${added} ${relativePath(each)}.`),
      ...left,
      ...indented(noteLines(notes).filter(Boolean)),
    ];
  });
  return [
    ...lines,
    ...Array.from(
      formerPaths,
      ([to, from]) => `${moved} ${relativePath(from)} as ${relativePath(to)}.`,
    ),
  ];
}

/** For what has no mechanical cure, the steps to take. And the offer to index foreign keys. */
export function adviceLines(linted: readonly Linted[], offersIndexes: boolean): string[] {
  let unindexed = 0;
  const lines = linted.flatMap((each) => {
    const problems = findingsOf(each).flatMap(({ problem }) => problem ?? []);
    unindexed += problems.filter(({ standing }) => standing?.mend?.kind === 'indexKey').length;
    const { history, result } = each;
    const changes =
      history?.migrationsIn(result.filePath).flatMap((migration) => migration.changes) ?? [];
    const steps = new Map(
      problems.flatMap(({ fix, step, loc }) =>
        fix === 'steps' && step ? [[step, loc.start.line]] : [],
      ),
    );
    return [...steps].flatMap(([step, line]) =>
      (history
        ? deployStepsFor(
            changes.filter(({ site }) => site.step === step),
            history.catalog,
          )
        : []
      ).flatMap(({ title, steps }) => [
        '',
        `${relativePath(result.filePath)}:${line} has no mechanical cure. ${title}`,
        ...steps.flatMap(({ says, statements }, at) => [
          `  ${at + 1}. ${says}`,
          ...statements.map((sql) => `       ${sql};`),
        ]),
      ]),
    );
  });
  const offer = `Add --index-foreign-keys to index ${counted(unindexed, 'foreign key')} too, which changes the schema.`;
  return [...lines, ...(offersIndexes && unindexed > 0 ? ['', offer] : [])];
}
