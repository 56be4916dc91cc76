/** Sets a lock_timeout in a script, where no suggestion can: that may take an import, or a transaction option. */
import type { Step } from '../../catalog';
import { SET_TIMEOUT } from '../../runners/writing/writer';
import { applied, insert } from '../../source/replacements';
import type { Source } from './layout';
import { surrounded } from './script-lines';

const SET = `SET LOCAL ${SET_TIMEOUT}`;

/** The script's new text, or undefined where the statement runs in no transaction that a SET could reach. */
export function withTimeout(
  { script, up, text, migration }: Source,
  step: Step,
): string | undefined {
  const part = script?.source.part('up');
  const sent = up.find(({ commands }) =>
    commands.some((each) => each.step === step || each.step?.block === step),
  );
  const cause = migration.transactions.get(step)?.cause;
  if (!script || !part || !sent || !migration.runner.scripts?.sendCall) return undefined;
  if (migration.changes.some(({ kind }) => kind === 'commit')) return undefined;
  const { source, style } = script;
  if (cause === 'runner') {
    const lines = { before: script.linesFor([{ statements: [SET] }], part), after: [] };
    return script.finished(surrounded(source.file, text, lines, style));
  }
  if (cause !== 'callback') return undefined;
  const call = script.callOf(sent);
  const statement = source
    .pathTo(call)
    .findLast((node) => source.parents.get(node)?.type === 'BlockStatement');
  const code = script.send([SET], part.handle, source.textOf(call));
  if (!statement || !code || !source.textOf(statement).startsWith('await ')) return undefined;
  const line = style.punctuated(`await ${code};`) + source.newLineAt(statement.start);
  return applied(text, [insert(statement.start, line)]);
}
