/** Follows ALTER TABLE. The server runs its subcommands in passes, whatever order they are written in. */
import { tableName } from '../catalog';
import type { Clause } from '../history/clauses';
import type { Alteration, OperationOf } from '../sql/operations';
import type { ClauseText } from './clause-text';
import { addColumn, askAgain, convertColumn, dropColumn } from './columns';
import type { Deploy } from './deploy';
import { addConstraint, constraintIn, dropConstraint, validate } from './members';
import { familyOf, type Relation } from './model';
import { askNotNull } from './questions';
import { doubtColumns } from './row-changes';

function drop(deploy: Deploy, table: Relation, alteration: Alteration): void {
  if (alteration.kind === 'dropColumn') dropColumn(deploy, table, alteration);
  if (alteration.kind === 'dropConstraint') {
    const member = constraintIn(deploy, table, alteration.name, alteration.ifExists);
    if (member) dropConstraint(table, member);
    // A new table's unnamed constraints have no name here, and this may be any of them.
    else table.members = table.members.filter(({ name }) => name !== '');
  }
  if (alteration.kind === 'setNotNull' && !alteration.notNull) {
    const column = deploy.column(table, alteration.column);
    if (column) column.notNull = false;
    table.members = table.members.filter(
      (each) => each.kind !== 'notNull' || each.column !== column,
    );
  }
}

function finish(deploy: Deploy, table: Relation, alteration: Alteration, only: boolean): void {
  switch (alteration.kind) {
    case 'setNotNull': {
      const column = alteration.notNull && deploy.column(table, alteration.column);
      if (!column) return;
      askNotNull(deploy, table, column, only);
      column.notNull = true;
      return;
    }
    case 'alterConstraint':
    case 'validateConstraint': {
      const member = constraintIn(deploy, table, alteration.name);
      const scans = alteration.kind === 'validateConstraint' || alteration.enforced;
      if (scans && member && !member.valid) validate(deploy, table, member);
      else if (scans && !member && table.isPartial && !table.isEmpty)
        deploy.notKnown(`The definition of \`${alteration.name}\` isn't known.`);
      return;
    }
    case 'setDefault':
    case 'addIdentity':
      return void deploy.column(table, alteration.column);
    case 'setExpression':
      deploy.notKnown(`The new values of \`${alteration.column}\` aren't checked.`);
      return doubtColumns(table, [alteration.column], `SET EXPRESSION ${deploy.current.place}`);
    case 'attachPartition':
    case 'detachPartition': {
      const partition = deploy.relation(alteration.partition);
      if (!partition) return;
      table.children = table.children.filter((each) => each !== partition);
      const hasRows = familyOf(partition).some(({ isEmpty, gains }) => !isEmpty || gains);
      if (alteration.kind === 'detachPartition') {
        if (hasRows) table.loses = `DETACH ${deploy.current.place}`;
        return;
      }
      table.children.push(partition);
      if (!hasRows) return;
      table.gains = `ATTACH ${deploy.current.place}`;
      deploy.notKnown(
        `Whether the rows of \`${tableName(partition)}\` fit its bounds isn't checked.`,
      );
    }
  }
}

export function alterTable(
  deploy: Deploy,
  { table: name, ifExists, only, relation }: OperationOf<'alterTable'>,
  clauses: readonly Clause[],
  textOf: (clause: Clause) => ClauseText,
): void {
  if (relation !== 'table' || deploy.findIndex(name)) return;
  // The sequence of a new serial column isn't followed.
  const table = deploy.relation(name, ifExists || name.name.endsWith('_seq'));
  if (!table) return;
  const alterations = clauses.flatMap(({ alteration }) => alteration ?? []);
  for (const alteration of alterations) drop(deploy, table, alteration);

  const conversions = clauses.map(
    (clause) =>
      clause.alteration?.kind === 'setType' &&
      convertColumn(deploy, table, clause.alteration, textOf(clause)),
  );
  askAgain(
    deploy,
    table,
    conversions.flatMap((convert) => (convert ? convert() : [])),
  );

  const added = clauses.flatMap((clause) =>
    clause.alteration?.kind === 'addColumn' &&
    addColumn(deploy, table, clause.alteration, textOf(clause))
      ? clause.alteration.column.name
      : [],
  );
  const isForeign = ({ constraint }: Clause) => Number(constraint?.kind === 'foreign');
  for (const clause of clauses.toSorted((a, b) => isForeign(a) - isForeign(b)))
    if (clause.constraint && (clause.column === undefined || added.includes(clause.column)))
      addConstraint(deploy, table, clause.constraint, textOf(clause));
  for (const alteration of alterations) finish(deploy, table, alteration, only);
}
