/** A row-level security policy, as the filter that it adds to every query of its table. */
import { columnsIn, type Catalog, type DatabaseObject, type Table } from '../catalog';
import { conjuncts, isOperator, walk } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { FOREIGN, type Condition, type Scan } from './scan';

type Policy = NonNullable<DatabaseObject['policy']>;

const disjuncts = (expression: Expression): Expression[] =>
  isOperator(expression, 'or') ? expression.args.flatMap(disjuncts) : [expression];

/** Unlike a query's parameter, a term with no column isn't known when planning, so it stays in an OR. */
function conditionsOf(expression: Expression): Condition[] {
  return conjuncts(expression).map((term) => ({
    expression: columnsIn(term).length > 0 ? term : FOREIGN,
    arms: isOperator(term, 'or') ? disjuncts(term).map(conditionsOf) : undefined,
    start: 0,
    end: 0,
  }));
}

/** Whether `other` holds for every query that `policy` holds for. */
const accompanies = (other: Policy, policy: Policy) =>
  [policy.command, 'all'].includes(other.command) &&
  (other.roles.length === 0 ||
    other.roles.includes('public') ||
    (policy.roles.length > 0 && policy.roles.every((role) => other.roles.includes(role))));

/** The server joins the permissive policies of a command by OR, and the restrictive ones by AND. */
export function scanUnder(table: Table, policy: Policy, all: readonly Policy[]): Scan {
  // A policy for all commands is judged by what it does to reading.
  const judged = { ...policy, command: policy.command === 'all' ? 'select' : policy.command };
  const filters = (permissive: boolean) =>
    all.flatMap(
      (each) => (each.permissive === permissive && accompanies(each, judged) && each.using) || [],
    );
  const [first, ...others] = filters(true);
  const any: Expression[] = first
    ? [others.length > 0 ? { kind: 'operator', name: 'or', args: [first, ...others] } : first]
    : [];
  return { table, conditions: [...any, ...filters(false)].flatMap(conditionsOf), drivers: [] };
}

/**
 * The first call that gives the same for every row, but that the planner can't replace with its
 * result. No index can be searched by a volatile one. Calls in a subquery aren't seen, and run once.
 */
export function repeatedCall(
  catalog: Catalog,
  filter: Expression,
): { name: string; isVolatile: boolean } | undefined {
  for (const part of walk(filter)) {
    if (part.kind !== 'call' || columnsIn(part).length > 0) continue;
    const { name, schema, args } = part;
    const own = catalog.function(name);
    const readsSession =
      name === 'current_setting' || schema === 'auth' || own?.words.includes('current_setting');
    if (!readsSession && !own?.mutable) continue;
    const written = `${schema ? `${schema}.` : ''}${name}(${args.length > 0 ? '…' : ''})`;
    return { name: written, isVolatile: own?.volatile === true };
  }
  return undefined;
}
