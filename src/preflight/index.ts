/**
 * This folder asks a live database whether a deploy's pending migrations will go through. `follow.ts`
 * walks their statements over a model of that database (`model.ts`), which finds drift and yields
 * questions about the rows (`questions.ts`). `answer.ts` puts those to the server.
 */
import { textOf } from '../history/clauses';
import type { History } from '../history/history';
import { wordsIn } from '../sql/effects';
import { answer, notAsked } from './answer';
import { Deploy } from './deploy';
import { isQuestion, type Finding, type Question } from './findings';
import { follow, type Pending } from './follow';
import { liveDatabase } from './live-database';
import { openTransactions, type OpenTransaction } from './open-transactions';
import type { Server } from './server';
import { namesIn, shippedDatabase } from './shipped-database';

export { isQuestion, type Finding, type Question, type Status } from './findings';
export { readPending, type Pending } from './follow';
export type { OpenTransaction } from './open-transactions';
export { Server, type Limits } from './server';

export interface Outlook {
  findings: Finding[];
  transactions: OpenTransaction[];
  isReplica: boolean;
}

function shippedCatalog({ asShipped }: History) {
  asShipped.replay();
  return asShipped.catalog;
}

/** The questions that the history alone leads to, and what can't be asked. */
export function questionsFor(history: History, pending: readonly Pending[]) {
  const deploy = new Deploy(shippedDatabase(shippedCatalog(history)), new Set());
  follow(deploy, history, pending);
  return deploy.items.map((item) =>
    isQuestion(item) && item.doubt ? notAsked(item, item.doubt) : item,
  );
}

export async function preflight(
  server: Server,
  history: History,
  pending: readonly Pending[],
  onAsk: (question: Question, at: number, of: number) => void,
): Promise<Outlook> {
  const sql = pending.flatMap(({ commands }) => commands.map((each) => textOf(each.sent, each)));
  // Only a validation or a change of type needs the expressions that the server has.
  const needsExpressions = sql.some((text) => /\b(validate|type|reindex|enforced)\b/i.test(text));
  const names = new Set(needsExpressions ? sql.flatMap(wordsIn) : []);
  const { database, isReplica } = await liveDatabase(server, names);
  const deploy = new Deploy(database, namesIn(shippedCatalog(history)));
  const locks = follow(deploy, history, pending);
  const transactions = await openTransactions(server, locks);

  const asked = deploy.items.filter(isQuestion).filter(({ doubt }) => !doubt);
  const withoutValues = new Set<Question>();
  const findings: Finding[] = [];
  for (const item of deploy.items) {
    if (!isQuestion(item)) findings.push(item);
    else if (item.doubt) findings.push(notAsked(item, item.doubt));
    else if (item.after.some((conversion) => withoutValues.has(conversion)))
      findings.push(notAsked(item, 'it rests on a conversion that may fail'));
    else {
      onAsk(item, asked.indexOf(item), asked.length);
      const finding = await answer(server, item);
      if (finding.query !== undefined) withoutValues.add(item);
      findings.push(finding);
    }
  }
  return { findings, transactions, isReplica };
}
