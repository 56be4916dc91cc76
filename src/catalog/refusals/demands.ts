/** Holds a statement's demands against the schema. */
import { UNKNOWN } from '../../source/sql-text';
import type { Demand, DemandOf } from '../../sql/demands/model';
import { columnsIn } from '../../sql/expression';
import { keyColumn } from '../index-facts';
import { vetAlter, vetCreate, vetDrop } from './definitions';
import {
  noteCalls,
  vetCreateFunction,
  vetDropFunction,
  vetNewFunction,
  vetTriggerFunction,
} from './functions';
import { named, nounOf, type Hearing } from './hearing';
import { findConstraint } from './keys';
import { keyOf } from './ledger';
import { findColumn, findRelation, findTable, requireType } from './lookups';
import { didYouMean, nearest } from './nearest';
import { vetQuery, vetWrite } from './queries';
import { vetAttribute } from './row-types';
import { vetSequenceName } from './sequences';

const withArticle = (kind: string) => `${kind === 'index' ? 'an' : 'a'} ${nounOf(kind)}`;

function vetRelation(
  hearing: Hearing,
  { name, expects, columns = [], ifExists }: DemandOf<'relation'>,
) {
  const { knows } = hearing;
  const [wanted = 'table'] = expects ?? [];
  const found = findRelation(hearing, name, { optional: ifExists === true, noun: nounOf(wanted) });
  if (!found && !ifExists && /_seq$/.test(name.name)) vetSequenceName(hearing, name);
  if (!found) return;
  const { table, index } = found;
  const kind = index ? 'index' : table.kind;
  if (
    expects &&
    !expects.includes(kind) &&
    (index ? knows.key(table, index) : knows.table(table))
  ) {
    hearing.refuse(`\`${name.name}\` is ${withArticle(kind)}, not ${withArticle(wanted)}`);
  }
  for (const column of index ? [] : columns) findColumn(hearing, table, column);
}

function vetType(hearing: Hearing, { name, expects }: DemandOf<'type'>): void {
  const type = hearing.session.findType(name, true);
  requireType(hearing, name);
  if (expects && type && type.kind !== expects && hearing.knows.type(type)) {
    hearing.refuse(`the type \`${type.name}\` is no ${expects}`);
  }
}

function vetLabels(
  hearing: Hearing,
  { type: name, present, absent }: DemandOf<'enumLabels'>,
): void {
  const type = hearing.session.findType(name, true);
  if (type?.kind !== 'enum' || !hearing.knows.type(type)) return;
  const { values } = type;
  if (values.some((value) => value.includes(UNKNOWN))) return;
  if (present !== undefined && !values.includes(present)) {
    const remedy = didYouMean('', nearest(present, values));
    hearing.refuse(`the enum \`${type.name}\` has no label \`${present}\``, remedy);
  } else if (absent !== undefined && values.includes(absent)) {
    hearing.refuse(`the enum \`${type.name}\` already has the label \`${absent}\``, undefined, {
      duplicate: true,
    });
  }
}

function vetRefresh(hearing: Hearing, demand: DemandOf<'refreshConcurrently'>): void {
  const view = findTable(hearing, demand.view, true);
  const hasKey = view?.indexes.some(
    ({ unique, predicate, keys }) =>
      unique && (!predicate || columnsIn(predicate).length === 0) && keys.every(keyColumn),
  );
  if (!view || hasKey || !hearing.knows.allKeys(view)) return;
  hearing.refuse(
    `${named(view)} has no unique index on plain columns, which a concurrent refresh needs`,
  );
}

function vetTable(
  hearing: Hearing,
  demand: DemandOf<'unpartitioned' | 'generation' | 'constraint'>,
): void {
  const table = findTable(hearing, demand.table, demand.kind !== 'constraint');
  if (table?.kind !== 'table') return;
  if (demand.kind === 'constraint') {
    // A constraint trigger is a constraint too.
    if (!hearing.ledger.definitions.get(keyOf('trigger', table.id, demand.name)))
      findConstraint(hearing, table, demand.name);
  } else if (demand.kind === 'unpartitioned') {
    if (table.partitionBy && hearing.knows.table(table))
      hearing.refuse(`${named(table)} is partitioned, so it can't have ${demand.what}`);
  } else {
    const column = findColumn(hearing, table, demand.column);
    const has =
      demand.needs === 'identity' ? column?.generation === 'identity' : column?.generatedFrom;
    if (column && !has && table.partitionOf === undefined)
      hearing.refuse(`${named(table, column.name)} is no ${demand.needs} column`);
  }
}

export function vetDemand(hearing: Hearing, demand: Demand): void {
  hearing.origin = demand.kind === 'fault' ? demand.origin : undefined;
  switch (demand.kind) {
    case 'fault': {
      const { problem, remedy, acceptedFrom } = demand;
      return hearing.refuse(problem, remedy, {
        acceptedFrom,
        standalone: true,
        needsEmptyStart: false,
      });
    }
    case 'newFunction':
      return vetNewFunction(hearing, demand);
    case 'foreignFunction':
      if (
        hearing.catalog.function(demand.name) ||
        !hearing.knows.name(demand.name) ||
        !hearing.knows.seesAll('functions')
      )
        return;
      return hearing.refuse(`there is no function ${demand.name}()`, `Use ${demand.instead}.`, {
        needsEmptyStart: true,
      });
    case 'attribute':
      return vetAttribute(hearing, demand);
    case 'unpartitioned':
    case 'generation':
    case 'constraint':
      return vetTable(hearing, demand);
    case 'calls':
      return noteCalls(hearing, demand.names);
    case 'type':
      return vetType(hearing, demand);
    case 'relation':
      return vetRelation(hearing, demand);
    case 'query':
      return void vetQuery(hearing, demand.query);
    case 'write':
      return vetWrite(hearing, demand);
    case 'create':
      return vetCreate(hearing, demand);
    case 'drop':
      return vetDrop(hearing, demand);
    case 'alter':
      return vetAlter(hearing, demand);
    case 'createFunction':
      return vetCreateFunction(hearing, demand);
    case 'dropFunction':
      return vetDropFunction(hearing, demand);
    case 'triggerFunction':
      return vetTriggerFunction(hearing, demand.name);
    case 'enumLabels':
      return vetLabels(hearing, demand);
    case 'refreshConcurrently':
      return vetRefresh(hearing, demand);
    case 'checkConstraintsNow':
      hearing.session.pendingEvents.clear();
      hearing.session.checksAtOnce = true;
  }
}
