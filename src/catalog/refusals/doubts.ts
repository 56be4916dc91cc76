/** What can no longer be vouched for once a statement may not have had its effect. */
import type { Demand } from '../../sql/demands/model';
import type { Alteration, Name, Operation, Statement } from '../../sql/operations';
import type { Table } from '../model';
import type { Hearing } from './hearing';
import { MODEST_EXTENSIONS, noteCalls } from './objects/calls';

function doubtAlteration(hearing: Hearing, table: Table, alteration: Alteration): void {
  const { knows, catalog } = hearing;
  const doubtKeys = (andReferences: boolean) => {
    const tables = andReferences ? catalog.tablesReferencing(table) : [];
    for (const each of [table, ...tables]) knows.doubtKeys(each);
  };
  if (alteration.kind === 'addColumn') {
    knows.doubtColumn(table, alteration.column.name);
    if (alteration.column.constraints.length > 0) doubtKeys(false);
  } else if (alteration.kind === 'addConstraint') {
    const { constraint } = alteration;
    doubtKeys(false);
    const keys = constraint.kind === 'primary' ? constraint.index.keys : [];
    for (const { expression } of keys)
      if (expression.kind === 'column') knows.doubtColumn(table, expression.name);
    if (constraint.name !== undefined) knows.doubtName(constraint.name, ['keys']);
  } else if (alteration.kind === 'dropConstraint') {
    doubtKeys(true);
    knows.doubtName(alteration.name, ['keys']);
  } else if (alteration.kind === 'alterConstraint') {
    doubtKeys(false);
  } else if ('column' in alteration) {
    knows.doubtColumn(table, alteration.column);
    if (alteration.kind === 'dropColumn') doubtKeys(true);
  } else if ('partition' in alteration) {
    knows.doubtName(alteration.partition.name);
  } else if (
    /^(inherit|noInherit|setLogged|replicaIdentity|setRowType|clusterOn)$/.test(alteration.kind)
  ) {
    knows.doubtTable(table);
  }
}

function doubtOperation(hearing: Hearing, operation: Operation): void {
  const { session, knows, catalog } = hearing;
  const doubt = (...names: (Name | string | undefined)[]) => {
    for (const name of names)
      if (name) knows.doubtName(typeof name === 'string' ? name : name.name);
  };
  const table = 'table' in operation ? session.findTable(operation.table, true) : undefined;
  switch (operation.kind) {
    case 'alterTable':
      return operation.alterations.forEach(
        (each) => table && doubtAlteration(hearing, table, each),
      );
    case 'createIndex':
      if (table) knows.doubtKeys(table);
      return doubt(operation.index.name);
    case 'renameColumn':
      return [operation.name, operation.to].forEach(
        (name) => table && knows.doubtColumn(table, name),
      );
    case 'renameConstraint':
      if (table) knows.doubtKeys(table);
      return doubt(operation.name, operation.to);
    case 'createTable':
    case 'createFromQuery':
      return doubt(operation.table);
    case 'dropRelation':
      for (const each of operation.names.flatMap((name) => session.findTable(name, true) ?? [])) {
        for (const other of catalog.tablesReferencing(each)) knows.doubtKeys(other);
        for (const other of [...each.indexes, ...catalog.childrenOf(each)]) doubt(other.name);
        if (catalog.viewsReading(each).length > 0) knows.doubtSurvival('views');
      }
      return doubt(...operation.names);
    case 'dropIndex':
      return doubt(...operation.names);
    case 'dropType':
    case 'dropSchema':
      return operation.cascade
        ? knows.obscure({ aspects: ['everything'] })
        : doubt(...operation.names);
    case 'renameRelation':
    case 'renameType':
      return doubt(operation.name, operation.to);
    case 'moveRelation':
    case 'moveType':
      return doubt(operation.name);
    case 'createEnum':
    case 'createDomain':
    case 'createBaseType':
    case 'addEnumValue':
      return doubt(operation.type);
    case 'createRange':
      return doubt(operation.type, operation.multirange);
    case 'attachIndex':
      return doubt(operation.parent, operation.child);
    case 'renameSchema':
    case 'unreadable':
      return knows.obscure({ aspects: ['everything'] });
    case 'block':
      return operation.body.forEach((each) => doubtStatement(hearing, each));
    case 'if':
      return [...operation.then, ...operation.else].forEach((each) =>
        doubtStatement(hearing, each),
      );
  }
}

function doubtDemand(hearing: Hearing, demand: Demand): void {
  const { knows } = hearing;
  if (demand.kind === 'obscure') knows.obscure(demand);
  else if (demand.kind === 'createRoutine')
    knows.doubtName(demand.definition.name.name, ['functions']);
  else if (demand.kind === 'dropRoutine') {
    knows.doubtName(demand.routine.name.name, ['functions']);
    if (demand.cascade) knows.doubtSurvival('attachments', 'views', 'keys');
  } else if (demand.kind === 'alterRoutine') {
    const { routine, renameTo, moveTo, changesVolatility } = demand;
    if (renameTo ?? moveTo ?? changesVolatility)
      for (const name of [routine.name.name, renameTo ?? []].flat())
        knows.doubtName(name, ['functions']);
  } else if (demand.kind === 'sequence') knows.doubtName(demand.name.name, ['sequences']);
  else if (demand.kind === 'publish') knows.doubtName(demand.publication, ['attachments']);
  else if (demand.kind === 'calls') noteCalls(hearing, demand.names);
  else if ('object' in demand) {
    const renamed =
      demand.kind === 'alter'
        ? (demand.renameTo ?? (demand.moveTo && demand.name.name))
        : demand.name.name;
    for (const name of renamed === undefined ? [] : [demand.name.name, renamed])
      knows.doubtName(name, ['attachments']);
    if (demand.kind === 'drop' && demand.cascade && !demand.table)
      knows.doubtSurvival('everything');
    if (
      demand.object === 'extension' &&
      demand.kind === 'create' &&
      !MODEST_EXTENSIONS.has(demand.name.name)
    )
      knows.doubtUnseen();
  }
}

export function doubtStatement(hearing: Hearing, { operations, demands }: Statement): void {
  for (const demand of demands ?? []) doubtDemand(hearing, demand);
  for (const operation of operations) {
    // SQL that can't be read has a demand that says how far it may reach.
    if (operation.kind !== 'unreadable' || !demands) doubtOperation(hearing, operation);
  }
}
