import { keyNames, type Change } from '../../catalog';
import { textOf, wordsIn, type Command } from '../../history/clauses';

/**
 * For each index build at fault, the earlier drops of indexes that it replaces: those with its name or
 * one of its columns. A drop counts only if nothing that could need it done stands in between.
 */
export function replacedIndexes(
  commands: readonly Command[],
  changesOf: (command: Command) => Change[],
  isFault: (command: Command) => boolean,
): Map<Command, { command: Command; name: string }[]> {
  const replaced = new Map<Command, { command: Command; name: string }[]>();
  commands.forEach((command, at) => {
    const [drop, second] = changesOf(command).filter((change) => change.kind === 'dropIndex');
    if (!drop?.index || !drop.table || drop.table.partitionBy || second) return;
    const { index, table, name } = drop;
    const columns = keyNames(index);
    const later = commands.slice(at + 1);
    const build = later.find(
      (each) =>
        isFault(each) &&
        changesOf(each).some(
          (change) =>
            change.kind === 'createIndex' &&
            change.table.id === table.id &&
            (change.index.name === name ||
              keyNames(change.index).some((key) => columns.includes(key))),
        ),
    );
    const mayNeedDrop = (each: Command) => {
      const words = wordsIn(textOf(each.sent, each));
      const isAboutIndexes = each.operations.every(({ kind }) => /^(create|drop)Index$/.test(kind));
      const isPlainAddition = words.has('add') && !words.has('drop') && !words.has(name);
      return words.has(table.name) && !isAboutIndexes && !isPlainAddition;
    };
    if (build && !later.some(mayNeedDrop))
      replaced.set(build, [...(replaced.get(build) ?? []), { command, name }]);
  });
  return replaced;
}
