/** Divides a down part, so that each of the migrations that a plan makes undoes its own work. */
import { brief, buildIndex, type Action } from '../actions';
import type { Cure } from './cures';
import { indexAsWritten } from './index-text';
import { effectsOf, inverseOf } from './inverses';
import { isAboutRows, operationsOf } from './order';
import { curesIn, isFraming, sentIn, type Part, type Plan } from './plan';
import { headOf, oneLine, textOf, type Clause, type Sent } from '../../history/clauses';
import { Trim } from './trim';
import type { Addition } from './wanted';

export interface DownPlan {
  trim: Trim;
  /** For the migration itself. */
  additions: Addition[];
  /** An action with no entry isn't undone by its own migration. */
  undoing: Map<Cure, Action>;
  /** The statements of the down part that go into a new migration's. */
  moved: Map<Sent, Part>;
}

/** The down part stays as it is, and undoes the new migrations' work too. */
export const wholeDown = (): DownPlan => ({
  trim: new Trim(),
  additions: [],
  undoing: new Map(),
  moved: new Map(),
});

const clauseText = (clause: Clause) => oneLine(textOf(clause.command.sent, clause));

function undoes({ subject: { kind, name } }: Cure, clause: Clause): boolean {
  if (clause.command.isGuarded || kind === 'constraint' || kind === 'notNull') return false;
  const [effect, ...others] = effectsOf(clause);
  return others.length === 0 && effect === `${kind.startsWith('dropped') ? '+' : '-'}${name}`;
}

/** Whether the down part undoes it without naming it, as by dropping its column. */
function takesAlong(
  clauses: readonly Clause[],
  { subject: { table, columns, kind } }: Cure,
): boolean {
  const effects = clauses.flatMap(effectsOf);
  const signs = kind === 'notNull' ? ['-', '~'] : ['-'];
  return [
    `-${table}`,
    ...signs.flatMap((sign) => columns.map((column) => `${sign}${table}.${column}`)),
  ].some((each) => effects.includes(each));
}

/** The clauses that put back the keys which a new one replaces. */
function restoring({ replaced = [] }: Cure, clauses: readonly Clause[], beside: Clause): Clause[] {
  return clauses.filter(
    ({ constraint, column, command }) =>
      replaced.length > 0 &&
      column === undefined &&
      constraint !== undefined &&
      'index' in constraint &&
      headOf(command) === headOf(beside.command) &&
      (constraint.name === undefined || replaced.includes(constraint.name)),
  );
}

/** Each statement goes with the one that it undoes, unless that would change their order. */
function divide({ parts, trim }: Plan, down: readonly Sent[], plan: DownPlan): boolean {
  const clausesOf = (sent: Sent, { cut }: Trim) =>
    sent.commands.flatMap(({ clauses }) => clauses.filter((each) => !cut.has(each)));
  const effects = parts.map((part) =>
    sentIn(part).flatMap((sent) => clausesOf(sent, trim).flatMap(effectsOf)),
  );
  const undone = down
    .flatMap((sent) => clausesOf(sent, plan.trim).flatMap(effectsOf))
    .map(inverseOf);
  // An action is undone under the names that it ran under.
  if (
    effects
      .slice(1)
      .flat()
      .some((effect) => effect.startsWith('>') && !undone.includes(effect))
  )
    return false;

  let home = Math.max(
    0,
    parts.findLastIndex((part) => sentIn(part).length > 0),
  );
  for (const sent of down.filter((each) => !plan.trim.empties(each) && !isFraming(each))) {
    const homes = clausesOf(sent, plan.trim)
      .flatMap(effectsOf)
      .map((effect) => effects.findLastIndex((each) => each.includes(inverseOf(effect))));
    const own = isAboutRows(sent) ? home : Math.max(0, homes.length > 0 ? Math.min(...homes) : 0);
    if (own > home) return false;
    home = own;
    const part = parts[home];
    if (part && home > 0) plan.moved.set(sent, part);
  }
  return (
    plan.moved.size === 0 ||
    !down.flatMap(operationsOf).some(({ kind }) => /^(lock|setSearchPath)$/.test(kind))
  );
}

/** Undefined where the work of the new migrations can't be told apart in the down part. */
export function planDown(up: Plan, down: readonly Sent[]): DownPlan | undefined {
  const plan = wholeDown();
  const cures = up.parts.flatMap(curesIn);
  const [first] = up.parts;
  const staying = new Set(first && curesIn(first));
  const clauses = down.flatMap(({ commands }) => commands.flatMap((each) => each.clauses));
  const clauseOf = new Map(cures.map((cure) => [cure, clauses.find((each) => undoes(cure, each))]));
  for (const [cure, clause] of clauseOf)
    if (clause && !staying.has(cure)) plan.trim.cut.add(clause);

  for (const [cure, clause] of clauseOf) {
    let { undo } = cure;
    if (clause && cure.subject.kind.startsWith('dropped'))
      undo = buildIndex(indexAsWritten(clauseText(clause), cure.subject.name ?? ''));
    if (cure.replaced?.length) {
      const old = clause ? restoring(cure, clauses, clause) : [];
      if (!clause || old.length !== cure.replaced.length) return undefined;
      for (const each of old) plan.trim.cut.add(each);
      undo = brief([`${headOf(clause.command)} ${[clause, ...old].map(clauseText).join(', ')}`]);
    }
    // A check that stays has to be there for the later migration to run again.
    const isPrepared = up.parts.some(
      (part) =>
        !part.items.includes(cure) &&
        curesIn(part).some((other) => other.subject === cure.subject && other.isPreparation),
    );
    const isWanted = clause !== undefined || cure.change !== undefined || takesAlong(clauses, cure);
    if (cure.restores && isPrepared)
      undo = brief([...((isWanted && undo?.statements) || []), cure.restores]);
    else if (
      cure.isPreparation
        ? up.parts.some((part) => part.isOutside && part.items.includes(cure))
        : !isWanted
    )
      continue;
    if (!undo) continue;

    const anchor = clause?.command.sent ?? down[0];
    if (!staying.has(cure)) plan.undoing.set(cure, undo);
    else if (anchor && (clause ? plan.trim.cut.has(clause) : cure.isPreparation)) {
      // The down part may run in a transaction.
      const statements = undo.statements.map((sql) => sql.replace(' CONCURRENTLY', ''));
      plan.additions.push({ anchor, side: 'before', paragraphs: [{ statements }] });
    }
  }
  return divide(up, down, plan) ? plan : undefined;
}
