/** Sets a lock_timeout that ends with the migration, as a later one may build an index concurrently. */
import type { Step } from '../../catalog';
import { SET_TIMEOUT } from '../../runners/writing/writer';
import { applied, insert } from '../../source/replacements';
import { mayRefuseTransaction } from '../suggestions/transactions';
import { surrounded } from './script-lines';
import type { Source } from './source';
import { removalOf } from './sql-edits';

const SET = `SET LOCAL ${SET_TIMEOUT}`;

function inSqlFile({ up, text, migration }: Source): string | undefined {
  const { changes, wrapped, sentAtOnce, runner } = migration;
  const [first, last] = [up[0], up.at(-1)];
  const isMixed = changes.some(
    (change) => mayRefuseTransaction(change) || change.kind === 'setLockTimeout',
  );
  if (!first || !last || isMixed) return undefined;
  const isLocal = (wrapped || sentAtOnce) && !changes.some(({ kind }) => kind === 'commit');
  const end = `;${runner.sql?.separator ?? ''}${text.includes('\r\n') ? '\r\n' : '\n'}`;
  // The comments above the first statement stay with it.
  const { start } = removalOf(text, first);
  const at = /(^|\n)$/.test(text.slice(0, start)) ? start : first.start;
  return applied(
    text,
    isLocal
      ? [insert(at, SET + end)]
      : [insert(at, `SET ${SET_TIMEOUT}${end}`), insert(last.end, `${end}RESET lock_timeout`)],
  );
}

function inScript({ script, up, text, migration }: Source, step: Step): string | undefined {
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

/** The file's new text, or undefined where no SET is sure to reach the statement and nothing else. */
export const withTimeout = (source: Source, step: Step): string | undefined =>
  source.script ? inScript(source, step) : inSqlFile(source);
