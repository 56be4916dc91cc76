import type {
  DoWhileStatement,
  ForInStatement,
  ForOfStatement,
  ForStatement,
  WhileStatement,
} from 'oxc-parser';
import type { Loop } from '../source/sql-text';
import { evaluate } from './expressions';
import type { Machine } from './machine';
import { entriesOf, itemsOf, restOf, someItem } from './members';
import { assignPattern, declarePattern } from './patterns';
import { awaitValue } from './promises';
import type { Scope } from './scope';
import { forkStatements, run, type Completion } from './statements';
import { truthOf, unknown, type Value } from './values';

type ConditionLoop = ForStatement | WhileStatement | DoWhileStatement;
type ItemLoop = ForOfStatement | ForInStatement;

/** How long a loop is followed once an unknown condition may have ended it. */
const MAX_UNCERTAIN_TURNS = 100;

function goesOn(completion: Completion, labels: string[]): boolean {
  if (completion?.kind !== 'continue') return !completion;
  return completion.label === undefined || labels.includes(completion.label);
}

const afterLoop = (completion: Completion, labels: string[]): Completion =>
  goesOn(completion, labels) || (completion?.kind === 'break' && !completion.label)
    ? undefined
    : completion;

/** One turn stands for an unknown number of them. */
function someTurns(m: Machine, scope: Scope, labels: string[], turn: () => Completion): Completion {
  return forkStatements(
    m,
    m.site,
    scope,
    () => undefined,
    () => afterLoop(turn(), labels),
  );
}

function runItemLoop(m: Machine, node: ItemLoop, outer: Scope, labels: string[]): Completion {
  const subject = evaluate(m, node.right, outer);
  const items =
    node.type === 'ForOfStatement'
      ? itemsOf(m, subject)
      : entriesOf(m, subject).map(([key]) => key);
  const turn = (item: Value): Completion => {
    const scope = outer.block();
    const value = node.type === 'ForOfStatement' && node.await ? awaitValue(m, item) : item;
    if (node.left.type !== 'VariableDeclaration') assignPattern(m, node.left, value, scope);
    else for (const { id } of node.left.declarations) declarePattern(m, id, value, scope);
    return run(m, node.body, scope);
  };
  if (!Array.isArray(items))
    return m.looping(Infinity, true, () =>
      someTurns(m, outer, labels, () => turn(someItem(subject))),
    );
  return m.looping(items.length, true, () => {
    for (const item of items) {
      const completion = turn(item);
      if (!goesOn(completion, labels)) return afterLoop(completion, labels);
    }
    const more = node.type === 'ForInStatement' && restOf(subject);
    return more ? someTurns(m, outer, labels, () => turn(more)) : undefined;
  });
}

function runConditionLoop(
  m: Machine,
  node: ConditionLoop,
  outer: Scope,
  labels: string[],
  loop: Loop,
): Completion {
  let scope = outer.block();
  const init = node.type === 'ForStatement' ? node.init : null;
  if (init?.type === 'VariableDeclaration') run(m, init, scope);
  else if (init) evaluate(m, init, scope);
  const update = node.type === 'ForStatement' ? node.update : null;
  const endless = !node.test || node.test.type === 'Literal';
  const exits = m.possibleExits;

  for (let turns = 0; ; turns++) {
    const untested = !node.test || (turns === 0 && node.type === 'DoWhileStatement');
    const truth = untested || !node.test ? true : truthOf(evaluate(m, node.test, scope));
    loop.turns = truth === undefined ? Infinity : turns + Number(truth);
    if (truth === false || (truth === undefined && turns > 0)) return undefined;
    if (truth === undefined) {
      // The counter stands for all of its values, not just the first.
      const counter =
        update && ('argument' in update ? update.argument : 'left' in update && update.left);
      if (counter && counter.type === 'Identifier') assignPattern(m, counter, unknown, scope);
      return someTurns(m, scope, labels, () => run(m, node.body, scope));
    }
    const completion = run(m, node.body, scope);
    if (!goesOn(completion, labels)) return afterLoop(completion, labels);
    if (m.possibleExits > exits && (endless || turns >= MAX_UNCERTAIN_TURNS)) {
      loop.turns = Infinity;
      return undefined;
    }
    // Callbacks made in one turn keep that turn's counter.
    scope = scope.copy();
    if (update) evaluate(m, update, scope);
  }
}

export function runLoop(
  m: Machine,
  node: ConditionLoop | ItemLoop,
  scope: Scope,
  labels: string[],
): Completion {
  const site = scope.source.main ? ('right' in node ? node.right : (node.test ?? node)) : m.site;
  return m.at(site, () =>
    'right' in node
      ? runItemLoop(m, node, scope, labels)
      : m.looping(0, false, (loop) => runConditionLoop(m, node, scope, labels, loop)),
  );
}
