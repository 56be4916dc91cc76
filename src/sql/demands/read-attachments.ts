/** Triggers, policies and rules: what they need of their table, and what they keep from changing. */
import type { AlterPolicyStmt, CreatePolicyStmt, CreateTrigStmt, RuleStmt } from 'libpg-query';
import { findNodes, nodesOf, readRelation, readStrings, toName } from '../read-nodes';
import { readRowReferences } from '../read-query';
import { SYSTEM_COLUMNS } from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, repeatedIn, type Demand } from './model';
import type { Traits } from './object-model';

/** Bits of pg_trigger.tgtype. */
const TRIGGER = { before: 2, insert: 4, delete: 8, truncate: 32, instead: 64 };

export function* readTrigger(trigger: CreateTrigStmt): Generator<Demand> {
  const { trigname: name = '', events = 0, timing = 0, row, whenClause } = trigger;
  const table = readRelation(trigger.relation);
  const instead = timing === TRIGGER.instead;
  const rows = findNodes(whenClause, 'ColumnRef').map(({ fields }) => readStrings(fields)[0]);
  yield* expressionFaults(whenClause, "a trigger's WHEN");
  if (row && events & TRIGGER.truncate) yield fault("a TRUNCATE trigger can't be FOR EACH ROW");
  if (instead && (!row || whenClause || trigger.columns)) {
    yield fault('an INSTEAD OF trigger must be FOR EACH ROW, with no WHEN and no column list');
  }
  if (!row && rows.length > 0) yield fault("a statement trigger's WHEN can't refer to a row");
  if (events & TRIGGER.insert && rows.includes('old')) {
    yield fault("an INSERT trigger's WHEN can't refer to OLD");
  }
  if (events & TRIGGER.delete && rows.includes('new')) {
    yield fault("a DELETE trigger's WHEN can't refer to NEW");
  }
  const twice = repeatedIn(readStrings(trigger.columns));
  if (twice !== undefined) yield fault(`the column \`${twice}\` is listed twice`);
  if (trigger.transitionRels) {
    // One event has one bit.
    const isSimple = timing === 0 && (events & (events - 1)) === 0 && events !== TRIGGER.truncate;
    if (!isSimple || trigger.columns) {
      yield fault(
        'transition tables need an AFTER trigger for one of INSERT, UPDATE and DELETE, with no column list',
      );
    }
    yield { kind: 'relation', name: table, expects: ['table'] };
    for (const { isNew } of nodesOf(trigger.transitionRels, 'TriggerTransition')) {
      if (events === (isNew ? TRIGGER.delete : TRIGGER.insert))
        yield fault(`this event has no ${isNew ? 'NEW' : 'OLD'} TABLE`);
    }
    for (const trait of row ? (['partitioning', 'parent'] as const) : [])
      yield { kind: 'lacks', table, trait, what: 'a row trigger with transition tables' };
  }
  if (row && timing === TRIGGER.before) {
    yield {
      kind: 'lacks',
      table,
      trait: 'partitioning',
      what: 'a BEFORE row trigger before version 13',
      acceptedFrom: 13,
    };
  }
  if (timing === TRIGGER.before) {
    const ofNew = findNodes(whenClause, 'ColumnRef')
      .map(({ fields }) => readStrings(fields))
      .filter(([alias]) => alias === 'new');
    if (ofNew.some(([, column = '']) => SYSTEM_COLUMNS.has(column)))
      yield fault("a BEFORE trigger's WHEN can't use a system column of NEW");
    if (ofNew.length > 0)
      yield { kind: 'readsEarly', table, columns: ofNew.map(([, column = '*']) => column) };
  }
  if (trigger.isconstraint) yield { kind: 'relation', name: table, expects: ['table'] };
  if (instead) yield { kind: 'relation', name: table, expects: ['view'] };
  else if (row) yield { kind: 'relation', name: table, expects: ['table', 'foreignTable'] };
  const query = readRowReferences(table, ['new', 'old'], [whenClause]);
  for (const column of readStrings(trigger.columns)) {
    query.columns.push({ column, scopes: [[{ table }]], qualified: true });
  }
  const called = toName(readStrings(trigger.funcname));
  const onClash = trigger.replace ? 'replace' : 'fail';
  const calls = [called.name];
  const traits = { forEachRow: row, hasTransitionTables: trigger.transitionRels !== undefined };
  yield { kind: 'triggerFunction', name: called };
  yield { kind: 'create', object: 'trigger', name: { name }, table, onClash, query, calls, traits };
}

function clausesOf({ qual, with_check: check }: AlterPolicyStmt): Traits['clauses'] {
  return [...(qual ? ['USING' as const] : []), ...(check ? ['WITH CHECK' as const] : [])];
}

export function* readPolicy(policy: CreatePolicyStmt, calls: string[]): Generator<Demand> {
  const { policy_name: name = '', cmd_name: command, qual, with_check: check } = policy;
  const table = readRelation(policy.table);
  if (command === 'insert' && qual) yield fault('a policy for INSERT takes only WITH CHECK');
  if ((command === 'select' || command === 'delete') && check) {
    yield fault(`a policy for ${command.toUpperCase()} takes only USING`);
  }
  const query = readRowReferences(table, [table.name], [qual, check]);
  yield { kind: 'relation', name: table, expects: ['table'] };
  yield {
    kind: 'create',
    object: 'policy',
    name: { name },
    table,
    onClash: 'fail',
    query,
    calls,
    traits: { clauses: clausesOf(policy) },
  };
}

export function* readPolicyChange(change: AlterPolicyStmt, calls: string[]): Generator<Demand> {
  const { policy_name: name = '', qual, with_check: check } = change;
  const table = readRelation(change.table);
  const policy = { object: 'policy', name: { name }, table } as const;
  const query = readRowReferences(table, [table.name], [qual, check]);
  yield (qual ?? check)
    ? { kind: 'rewritePolicy', ...policy, query, calls, clauses: clausesOf(change) }
    : { kind: 'alter', ...policy };
}

export function* readRule(rule: RuleStmt, calls: string[]): Generator<Demand> {
  const { rulename: name = '', relation, replace, whereClause, actions, event } = rule;
  const table = readRelation(relation);
  // A rule for SELECT is a view's query, and old dumps turn a table into a view with it.
  if (event === 'CMD_SELECT') {
    if (!replace) yield { kind: 'relation', name: table, expects: ['table'] };
    for (const trait of ['partitioning', 'parent', 'children'] as const)
      yield { kind: 'lacks', table, trait, what: 'a rule for SELECT' };
    return yield { kind: 'obscure', aspects: ['everything'], names: [table.name] };
  }
  const query = readRowReferences(table, ['new', 'old'], [whereClause], actions);
  yield {
    kind: 'create',
    object: 'rule',
    name: { name },
    table,
    onClash: replace ? 'replace' : 'fail',
    query,
    calls,
  };
}
