/** Holds a statement's demands against the schema. */
import type { Demand, DemandOf } from '../../sql/demands/model';
import { vetDomainExpression, vetFeature } from './expressions';
import { vetEarlyRead, vetGeneration } from './generated';
import type { Hearing } from './hearing';
import { findTable } from './lookups';
import { noteCalls, noteHook } from './objects/calls';
import {
  vetAlter,
  vetCreate,
  vetDomainConstraints,
  vetDrop,
  vetPolicyChange,
} from './objects/definitions';
import { vetPublish } from './objects/publications';
import { vetNewFunction, vetSupport, vetTriggerFunction } from './objects/routine-lookups';
import { vetAlterRoutine, vetCreateRoutine, vetDropRoutine } from './objects/routines';
import { vetLabels, vetType } from './own-types';
import { vetQuery, vetWrite } from './queries';
import {
  vetIndexColumn,
  vetNamedConstraint,
  vetRefresh,
  vetRelation,
  vetStorageOptions,
  vetTrait,
} from './relations';
import { vetSequence } from './sequences';
import { knownType, writtenType } from './typing/types';

function vetFault(
  hearing: Hearing,
  { problem, remedy, acceptedFrom, refusedFrom, inBody }: DemandOf<'fault'>,
): void {
  if (inBody && hearing.ledger.latest.get('trustBodies')) return;
  hearing.refuse(problem, remedy, {
    acceptedFrom,
    refusedFrom,
    standalone: true,
    needsEmptyStart: false,
  });
}

function vetForeignFunction(
  hearing: Hearing,
  { name, instead }: DemandOf<'foreignFunction'>,
): void {
  if (hearing.ledger.functions.get(name) || !hearing.knows.allOverloads(name)) return;
  hearing.refuse(`there is no function ${name}()`, `Use ${instead}.`, { needsEmptyStart: true });
}

function vetTypeFeature(hearing: Hearing, { type, feature }: DemandOf<'typeTakes'>): void {
  if (!('table' in type)) return vetFeature(hearing, writtenType(hearing, type), feature);
  const table = findTable(hearing, type.table, true);
  vetFeature(
    hearing,
    knownType(hearing, table && hearing.knows.column(table, type.column)?.type),
    feature,
  );
}

/** A `result` is judged with the operation that creates its relation, in `views.ts`. */
export function vetDemand(hearing: Hearing, demand: Demand): void {
  hearing.origin = demand.kind === 'fault' ? demand.origin : undefined;
  switch (demand.kind) {
    case 'fault':
      return vetFault(hearing, demand);
    case 'newFunction':
      return vetNewFunction(hearing, demand);
    case 'foreignFunction':
      return vetForeignFunction(hearing, demand);
    case 'lacks':
      return vetTrait(hearing, demand);
    case 'generation':
      return vetGeneration(hearing, demand);
    case 'constraint':
      return vetNamedConstraint(hearing, demand);
    case 'storageOptions':
      return vetStorageOptions(hearing, demand);
    case 'indexColumn':
      return vetIndexColumn(hearing, demand);
    case 'calls':
      return noteCalls(hearing, demand.names);
    case 'hook':
      return noteHook(hearing, demand.name);
    case 'type':
      return vetType(hearing, demand);
    case 'dropType':
      return demand.ifExists && !hearing.session.findType(demand.name)
        ? undefined
        : vetType(hearing, { ...demand, kind: 'type' });
    case 'typeTakes':
      return vetTypeFeature(hearing, demand);
    case 'domainExpression':
      return vetDomainExpression(hearing, demand);
    case 'domainConstraints':
      return vetDomainConstraints(hearing, demand);
    case 'relation':
      return vetRelation(hearing, demand);
    case 'query':
      return void vetQuery(hearing, demand.query, { isSent: true });
    case 'write':
      return vetWrite(hearing, demand);
    case 'create':
      return vetCreate(hearing, demand);
    case 'drop':
      return vetDrop(hearing, demand);
    case 'alter':
      return vetAlter(hearing, demand);
    case 'rewritePolicy':
      return vetPolicyChange(hearing, demand);
    case 'publish':
      return vetPublish(hearing, demand);
    case 'createRoutine':
      return vetCreateRoutine(hearing, demand);
    case 'dropRoutine':
      return vetDropRoutine(hearing, demand);
    case 'alterRoutine':
      return vetAlterRoutine(hearing, demand);
    case 'support':
      return vetSupport(hearing, demand);
    case 'trustBodies':
      return hearing.ledger.latest.set('trustBodies', hearing.session.migration);
    case 'readsEarly':
      return vetEarlyRead(hearing, demand);
    case 'triggerFunction':
      return vetTriggerFunction(hearing, demand.name);
    case 'enumLabels':
      return vetLabels(hearing, demand);
    case 'sequence':
      return vetSequence(hearing, demand);
    case 'refreshConcurrently':
      return vetRefresh(hearing, demand);
    case 'checkConstraintsNow':
      hearing.session.pendingEvents.clear();
      hearing.session.checksAtOnce = true;
  }
}
