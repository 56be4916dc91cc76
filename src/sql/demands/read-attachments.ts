/** Triggers, policies and rules: what they need of their table, and what they keep from changing. */
import type { CreatePolicyStmt, CreateTrigStmt, RuleStmt } from 'libpg-query';
import { findNodes, readRelation, readStrings, toName } from '../read-nodes';
import { expressionFaults } from './expression-faults';
import { fault, type Demand } from './model';
import { readReferences } from './read-references';
import { repeatedIn } from './table-faults';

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
    if (row) yield { kind: 'unpartitioned', table, what: 'a row trigger with transition tables' };
  }
  if (instead) yield { kind: 'relation', name: table, expects: ['view'] };
  else if (row) yield { kind: 'relation', name: table, expects: ['table', 'foreignTable'] };
  const query = readReferences(whenClause, table, ['new', 'old']);
  for (const column of readStrings(trigger.columns)) {
    query.columns.push({ column, scopes: [[{ table }]], qualified: true });
  }
  const called = toName(readStrings(trigger.funcname));
  const onClash = trigger.replace ? 'replace' : 'fail';
  const calls = [called.name];
  yield { kind: 'create', object: 'trigger', name: { name }, table, onClash, query, calls };
  yield { kind: 'triggerFunction', name: called };
}

export function* readPolicy(policy: CreatePolicyStmt, calls: string[]): Generator<Demand> {
  const { policy_name: name = '', cmd_name: command, qual, with_check: check } = policy;
  const table = readRelation(policy.table);
  if (command === 'insert' && qual) yield fault('a policy for INSERT takes only WITH CHECK');
  if ((command === 'select' || command === 'delete') && check) {
    yield fault(`a policy for ${command.toUpperCase()} takes only USING`);
  }
  const query = readReferences([qual, check], table, [table.name]);
  yield { kind: 'relation', name: table, expects: ['table'] };
  yield { kind: 'create', object: 'policy', name: { name }, table, onClash: 'fail', query, calls };
}

export function* readRule({ rulename: name = '', relation, replace }: RuleStmt): Generator<Demand> {
  const table = readRelation(relation);
  // A rule of this name is a view's query, and old dumps turn a table into a view with it.
  if (name === '_RETURN')
    return yield { kind: 'obscure', aspects: ['everything'], names: [table.name] };
  const onClash = replace ? 'replace' : 'fail';
  yield { kind: 'create', object: 'rule', name: { name }, table, onClash };
}
