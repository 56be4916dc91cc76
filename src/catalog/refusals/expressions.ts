/** Defaults, checks and the other expressions that are stored with a table. */
import type { DemandOf, TypeFeature } from '../../sql/demands/model';
import { columnsIn, mayFoldToNull } from '../../sql/expression';
import type { Expression } from '../../sql/operations';
import type { Table } from '../model';
import type { Grounds, Hearing } from './hearing';
import { findColumn, missing } from './lookups';
import { Analysis } from './typing/analysis';
import { literalObjection } from './typing/literals';
import { typeIn } from './typing/overloads';
import { canAssign, knownType, takes, writtenType, type KnownType } from './typing/types';

export function analysisIn(hearing: Hearing, table: Table | undefined): Analysis {
  return new Analysis(hearing, ({ name }) =>
    knownType(hearing, table && hearing.knows.column(table, name)?.type),
  );
}

/** Undefined for a string literal, which takes the type that is wanted, and for what isn't followed. */
export function typeOf(hearing: Hearing, table: Table, value: Expression): KnownType | undefined {
  return typeIn(analysisIn(hearing, table).typeOf(value));
}

/** Refuses what an analysis has found wrong. */
export function vetAnalysis(hearing: Hearing, { objection, strangers }: Analysis): void {
  if (objection) {
    const { problem, remedy, ...more } = objection;
    hearing.refuse(problem, remedy, more);
  }
  for (const name of strangers) missing(hearing, 'call', name, () => [], 'function');
}

/** For a value that is to be stored in a column. `what` names it, as in "the default of `t(c)`". */
export function vetAssignment(
  analysis: Analysis,
  value: Expression,
  type: KnownType | undefined,
  what: () => string,
): void {
  const given = typeIn(analysis.typeOf(value));
  analysis.objection ??= literalObjection(value, type);
  if (given && type && !canAssign(given, type)) {
    analysis.objection ??= {
      problem: `${what()} is ${given.text}, but the column is ${type.text}`,
    };
  }
  vetAnalysis(analysis.hearing, analysis);
}

interface Role {
  isCondition?: boolean;
  /** The column that it is stored in, and its name in a message. */
  storedAs?: { type: KnownType | undefined; what: string };
  /** The sentence for where it must be immutable and isn't, given what it does. */
  ifMutable?: (does: string) => string;
  grounds?: Partial<Grounds>;
}

/** Its columns and functions must exist, and its types fit together. */
export function vetExpression(
  hearing: Hearing,
  table: Table,
  value: Expression | undefined,
  role: Role = {},
): Analysis | undefined {
  const { isCondition, storedAs, ifMutable, grounds } = role;
  if (!value) return undefined;
  for (const name of columnsIn(value)) {
    if (name !== table.name && name !== '*') findColumn(hearing, table, name);
  }
  const analysis = analysisIn(hearing, table);
  if (storedAs) vetAssignment(analysis, value, storedAs.type, () => storedAs.what);
  else if (isCondition) analysis.expectBoolean(value);
  else analysis.typeOf(value);
  if (!storedAs) vetAnalysis(hearing, analysis);
  const { mutability, unstorable } = analysis;
  if (unstorable)
    hearing.refuse(
      `a stored expression can't call ${unstorable}(), which works on many rows or gives many`,
    );
  if (mutability && ifMutable && !mayFoldToNull(value)) {
    hearing.refuse(ifMutable(mutability.does), mutability.remedy, {
      ...grounds,
      refusedFrom: mutability.refusedFrom,
    });
  }
  return analysis;
}

export function vetDomainExpression(
  hearing: Hearing,
  { base, expression, isCheck }: DemandOf<'domainExpression'>,
): void {
  const type = writtenType(hearing, base);
  const analysis = new Analysis(hearing, ({ name }) => (name === 'value' ? type : undefined));
  const column = columnsIn(expression).find((name) => name !== 'value');
  if (column !== undefined)
    hearing.refuse(`a domain has no column \`${column}\``, 'Its value is called VALUE.');
  if (!isCheck) return vetAssignment(analysis, expression, type, () => 'the default');
  analysis.expectBoolean(expression);
  vetAnalysis(hearing, analysis);
}

export function vetFeature(
  hearing: Hearing,
  type: KnownType | undefined,
  feature: TypeFeature,
): void {
  if (!type || takes(type, feature)) return;
  hearing.refuse(
    feature === 'storage'
      ? `${type.text} can only be stored PLAIN`
      : `${type.text} has no ${feature}`,
  );
}
