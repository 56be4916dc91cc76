/** Defaults, checks and the other expressions that are stored with a table. */
import type { Refusal } from '../catalog/checking';
import type { Table } from '../catalog/model';
import { Analysis } from '../catalog/typing/analysis';
import { literalFault } from '../catalog/typing/literals';
import { typeIn } from '../catalog/typing/overloads';
import { canAssign, knownType, takes, writtenType, type KnownType } from '../catalog/typing/types';
import { columnsIn, mayFoldToNull, walk } from '../sql/expression';
import type { Expression, TypeFeature, TypeReference } from '../sql/operations';
import type { Judge } from './judge';
import { findColumn, refuseMissing } from './lookups';

/** Other databases' functions, with what PostgreSQL has instead. */
const FOREIGN_FUNCTIONS = new Map([
  ['getdate', 'now()'],
  ['sysdate', 'now()'],
  ['datetime', 'now()'],
  ['curdate', 'CURRENT_DATE'],
  ['newid', 'gen_random_uuid()'],
  ['uuid', 'gen_random_uuid()'],
  ['rand', 'random()'],
  ['ifnull', 'coalesce()'],
  ['len', 'length()'],
]);

export function analysisIn(judge: Judge, table: Table | undefined): Analysis {
  return new Analysis(judge.session, ({ name }) =>
    knownType(judge.session, table && judge.knows.column(table, name)?.type),
  );
}

/** Refuses another database's function in a stored expression. With an argument, `uuid(…)` is a cast. */
function checkForeignFunctions(judge: Judge, value: Expression): void {
  for (const part of walk(value)) {
    if (part.kind !== 'call' || part.schema || (part.name === 'uuid' && part.args.length > 0))
      continue;
    const instead = FOREIGN_FUNCTIONS.get(part.name);
    if (instead && !judge.catalog.function(part.name) && judge.knows.allOverloads(part.name))
      judge.refuse(`there is no function ${part.name}()`, `Use ${instead}.`, {
        needsEmptyStart: true,
      });
  }
}

/** The type of an expression over a table. Undefined for a string literal, and for what isn't followed. */
export function typeOf(judge: Judge, table: Table, value: Expression): KnownType | undefined {
  return typeIn(analysisIn(judge, table).typeOf(value));
}

/** Refuses what an analysis has found wrong. */
export function checkAnalysis(judge: Judge, { fault, unknownCalls }: Analysis): void {
  if (fault) {
    const { problem, remedy, ...more } = fault;
    judge.refuse(problem, remedy, more);
  }
  for (const name of unknownCalls) refuseMissing(judge, 'call', name, 'function');
}

/** Checks that a value can be stored in a column. `what` names the value, as in "the default of `t(c)`". */
export function checkAssignment(
  judge: Judge,
  analysis: Analysis,
  value: Expression,
  type: KnownType | undefined,
  what: () => string,
): void {
  const given = typeIn(analysis.typeOf(value));
  analysis.fault ??= literalFault(value, type);
  if (given && type && !canAssign(given, type)) {
    analysis.fault ??= {
      problem: `${what()} is ${given.text}, but the column is ${type.text}`,
    };
  }
  checkAnalysis(judge, analysis);
}

interface Role {
  isCondition?: boolean;
  /** The column that it is stored in, and its name in a message. */
  storedAs?: { type: KnownType | undefined; what: string };
  /** The sentence for where it must be immutable and isn't, given what it does. */
  ifMutable?: (does: string) => string;
  more?: Partial<Refusal>;
}

/**
 * Checks that a stored expression's columns and functions exist, and that its types fit. Gives its
 * type if it is neither a condition nor stored in a column.
 */
export function checkExpression(
  judge: Judge,
  table: Table,
  value: Expression | undefined,
  role: Role = {},
): { type?: KnownType; ownRoutine?: string } | undefined {
  const { isCondition, storedAs, ifMutable, more } = role;
  if (!value) return undefined;
  checkForeignFunctions(judge, value);
  for (const name of columnsIn(value)) {
    if (name !== table.name && name !== '*') findColumn(judge, table, name);
  }
  const analysis = analysisIn(judge, table);
  if (isCondition) analysis.expectBoolean(value);
  const type = storedAs || isCondition ? undefined : typeIn(analysis.typeOf(value));
  if (storedAs) checkAssignment(judge, analysis, value, storedAs.type, () => storedAs.what);
  else checkAnalysis(judge, analysis);
  const { mutability, unstorable } = analysis;
  if (unstorable)
    judge.refuse(
      `a stored expression can't call ${unstorable}(), which works on many rows or gives many`,
    );
  if (mutability && ifMutable && !mayFoldToNull(value)) {
    judge.refuse(ifMutable(mutability.does), mutability.remedy, {
      ...more,
      refusedFrom: mutability.refusedFrom,
    });
  }
  return { type, ownRoutine: analysis.ownRoutine };
}

export function checkDomainExpression(
  judge: Judge,
  base: TypeReference,
  expression: Expression,
  isCheck: boolean,
): void {
  checkForeignFunctions(judge, expression);
  const type = writtenType(judge.session, base);
  const analysis = new Analysis(judge.session, ({ name }) => (name === 'value' ? type : undefined));
  const column = columnsIn(expression).find((name) => name !== 'value');
  if (column !== undefined)
    judge.refuse(`a domain has no column \`${column}\``, 'Its value is called VALUE.');
  if (!isCheck) return checkAssignment(judge, analysis, expression, type, () => 'the default');
  analysis.expectBoolean(expression);
  checkAnalysis(judge, analysis);
}

export function checkFeature(
  judge: Judge,
  type: KnownType | undefined,
  feature: TypeFeature,
): void {
  if (!type || takes(type, feature)) return;
  judge.refuse(
    feature === 'storage'
      ? `${type.text} can only be stored PLAIN`
      : `${type.text} has no ${feature}`,
  );
}
