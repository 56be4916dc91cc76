/** Reads the statements for what hangs on a table: triggers, policies and rules. */
import type { AlterPolicyStmt, CreatePolicyStmt, CreateTrigStmt, RuleStmt } from 'libpg-query';
import type { LockMode } from '../simulator';
import { SYSTEM_COLUMNS } from './column-types';
import { walk } from './expression';
import { roleName } from './object-names';
import { creating, type Trigger } from './objects';
import type { Name, Operation } from './operations';
import { nodesOf, readExpression, readName, readRelation, readStrings } from './read-nodes';
import { readRowReferences } from './read-query';
import { readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';

/** Bits of pg_trigger.tgtype. */
const TRIGGER = { before: 2, insert: 4, delete: 8, truncate: 32, instead: 64 };

const lock = (table: Name, mode: LockMode): Operation => ({ kind: 'lock', tables: [table], mode });

export function readTrigger(source: StatementText, trigger: CreateTrigStmt): Operation[] {
  const { trigname: name = '', events = 0, timing = 0, row, whenClause } = trigger;
  const table = readRelation(trigger.relation);
  const instead = timing === TRIGGER.instead;
  const remedy = 'Use DROP TRIGGER IF EXISTS and then CREATE TRIGGER.';
  if (trigger.replace) source.needsVersion(14, 'CREATE OR REPLACE TRIGGER', remedy);
  const when = whenClause && readStoredExpression(source, whenClause, "a trigger's WHEN");
  const columns = [...(when ? walk(when) : [])].filter((part) => part.kind === 'column');
  const rows = columns.map((column) => column.table ?? column.name);
  const readsOfNew = columns.flatMap(({ table: alias, name: column }) =>
    alias === 'new' ? column : !alias && column === 'new' ? '*' : [],
  );
  if (row && events & TRIGGER.truncate) source.reject("a TRUNCATE trigger can't be FOR EACH ROW");
  if (instead && (!row || whenClause || trigger.columns)) {
    source.reject('an INSTEAD OF trigger must be FOR EACH ROW, with no WHEN and no column list');
  }
  if (!row && rows.length > 0) source.reject("a statement trigger's WHEN can't refer to a row");
  if (events & TRIGGER.insert && rows.includes('old')) {
    source.reject("an INSERT trigger's WHEN can't refer to OLD");
  }
  if (events & TRIGGER.delete && rows.includes('new')) {
    source.reject("a DELETE trigger's WHEN can't refer to NEW");
  }
  source.rejectRepeat(
    readStrings(trigger.columns),
    (twice) => `the column \`${twice}\` is listed twice`,
  );
  if (trigger.transitionRels) {
    // One event has one bit.
    const isSimple = timing === 0 && (events & (events - 1)) === 0 && events !== TRIGGER.truncate;
    if (!isSimple || trigger.columns) {
      source.reject(
        'transition tables need an AFTER trigger for one of INSERT, UPDATE and DELETE, with no column list',
      );
    }
    for (const { isNew } of nodesOf(trigger.transitionRels, 'TriggerTransition')) {
      if (events === (isNew ? TRIGGER.delete : TRIGGER.insert))
        source.reject(`this event has no ${isNew ? 'NEW' : 'OLD'} TABLE`);
    }
  }
  if (timing === TRIGGER.before && readsOfNew.some((column) => SYSTEM_COLUMNS.has(column)))
    source.reject("a BEFORE trigger's WHEN can't use a system column of NEW");

  const references = readRowReferences(table, ['new', 'old'], [whenClause]);
  for (const column of readStrings(trigger.columns))
    references.columns.push({ column, scopes: [[{ table }]], qualified: true });
  const details: Trigger = {
    function: readName(trigger.funcname),
    timing: instead ? 'instead' : timing === TRIGGER.before ? 'before' : 'after',
    forEachRow: row ?? false,
    isConstraint: trigger.isconstraint ?? false,
    hasTransitionTables: trigger.transitionRels !== undefined,
    readsOfNew,
  };
  const onClash = trigger.replace ? 'replace' : 'fail';
  return [
    lock(table, 'SHARE ROW EXCLUSIVE'),
    creating('trigger', name, { table, onClash, references, details: { trigger: details } }),
  ];
}

function readPolicyClauses({
  policy_name: name = '',
  table: relation,
  roles,
  qual,
  with_check: check,
}: AlterPolicyStmt) {
  const table = readRelation(relation);
  const references = readRowReferences(table, [table.name], [qual, check]);
  const policy = {
    roles: roles && nodesOf(roles, 'RoleSpec').map(roleName),
    using: qual && readExpression(qual),
    withCheck: check && readExpression(check),
  };
  return { target: { object: 'policy', name: { name }, table } as const, references, policy };
}

export function readPolicy(source: StatementText, create: CreatePolicyStmt): Operation[] {
  const { target, references, policy: clauses } = readPolicyClauses(create);
  const { cmd_name: command = 'all', permissive = false } = create;
  const policy = { ...clauses, command, permissive, roles: clauses.roles ?? [] };
  if (command === 'insert' && policy.using)
    source.reject('a policy for INSERT takes only WITH CHECK');
  if ((command === 'select' || command === 'delete') && policy.withCheck)
    source.reject(`a policy for ${command.toUpperCase()} takes only USING`);
  return [
    lock(target.table, 'ACCESS EXCLUSIVE'),
    { kind: 'createObject', ...target, onClash: 'fail', references, details: { policy } },
  ];
}

export function readPolicyChange(change: AlterPolicyStmt): Operation[] {
  const { target, references, policy } = readPolicyClauses(change);
  return [
    lock(target.table, 'ACCESS EXCLUSIVE'),
    { kind: 'alterPolicy', ...target, references, policy },
  ];
}

export function readRule(source: StatementText, rule: RuleStmt): Operation[] {
  const { rulename: name = '', relation, replace, whereClause, actions, event } = rule;
  const table = readRelation(relation);
  // A rule for SELECT is a view's query, and old dumps turn a table into a view with it.
  const onSelect = event === 'CMD_SELECT';
  if (onSelect) source.mayChange('everything', [table.name]);
  const references = onSelect
    ? undefined
    : readRowReferences(table, ['new', 'old'], [whereClause], actions);
  const onClash = replace ? 'replace' : 'fail';
  return [
    lock(table, 'ACCESS EXCLUSIVE'),
    creating('rule', name, { table, onClash, references, details: { onSelect } }),
  ];
}
