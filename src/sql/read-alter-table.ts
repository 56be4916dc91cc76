/** Reads ALTER TABLE, and the statements that share its subcommands, such as ALTER INDEX and ALTER TYPE. */
import type { AlterTableCmd, AlterTableStmt, AlterTableType } from 'libpg-query';
import type { LockMode } from '../simulator';
import type { Origin } from '../source/sql-text';
import { SYSTEM_COLUMNS } from './column-types';
import { endOfListItem, tokensOf } from './lexer';
import { relationKind } from './object-names';
import type { Alteration, Operation } from './operations';
import { readColumn, readStorage, validateNotNulls } from './read-columns';
import { readConstraint } from './read-constraints';
import { readPartitionBound, readTableMethod, rejectKeys } from './read-create-table';
import { nodesOf, readObjectName, readRelation, readStrings, readType, unwrap } from './read-nodes';
import { readDefault, readStoredExpression } from './read-stored-expression';
import type { StatementText } from './statement-text';
import { readStorageOptions } from './storage-options';

const NEW_SUBCOMMANDS: Partial<Record<AlterTableType, [version: number, feature: string]>> = {
  AT_DropExpression: [13, 'DROP EXPRESSION'],
  AT_SetCompression: [14, 'SET COMPRESSION'],
  AT_DetachPartitionFinalize: [14, 'DETACH PARTITION … FINALIZE'],
  AT_SetAccessMethod: [15, 'SET ACCESS METHOD'],
  AT_SetExpression: [17, 'SET EXPRESSION'],
};

/** The lock for a subcommand that changes nothing we track, as in AlterTableGetLockLevel. */
function lockFor({ subtype = 'AT_AddColumn', def }: AlterTableCmd): LockMode {
  if (/^AT_(En|Dis)able\w*Trig/.test(subtype)) return 'SHARE ROW EXCLUSIVE';
  if (/^AT_(Re)?setRelOptions/i.test(subtype)) {
    const options = nodesOf(unwrap(def, 'List')?.items, 'DefElem');
    const strong = options.some(({ defname }) => defname === 'user_catalog_table');
    return strong ? 'ACCESS EXCLUSIVE' : 'SHARE UPDATE EXCLUSIVE';
  }
  const weak = /^AT_(SetStatistics|SetOptions|ResetOptions|DetachPartitionFinalize)$/;
  return weak.test(subtype) ? 'SHARE UPDATE EXCLUSIVE' : 'ACCESS EXCLUSIVE';
}

function readAlteration(source: StatementText, command: AlterTableCmd, origin: Origin): Alteration {
  const { subtype = 'AT_AddColumn', def, name = '', missing_ok: missingOk = false } = command;
  const cascade = command.behavior === 'DROP_CASCADE';
  const column = unwrap(def, 'ColumnDef') ?? {};
  const partition = unwrap(def, 'PartitionCmd');
  const lock = lockFor(command);
  const added = NEW_SUBCOMMANDS[subtype];
  if (added) source.needsVersion(...added);
  if (partition?.concurrent) source.needsVersion(14, 'DETACH PARTITION … CONCURRENTLY');
  if (SYSTEM_COLUMNS.has(name) && !/Constraint|Trig|Rule|Cluster/.test(subtype))
    source.reject(`\`${name}\` is a system column`);
  switch (subtype) {
    case 'AT_AddColumn':
      validateNotNulls(source, [column], []);
      return {
        kind: 'addColumn',
        origin,
        column: readColumn(source, column, origin),
        ifNotExists: missingOk,
      };
    case 'AT_DropColumn':
      return { kind: 'dropColumn', origin, column: name, ifExists: missingOk, cascade };
    case 'AT_ColumnDefault':
      return { kind: 'setDefault', origin, column: name, default: def && readDefault(source, def) };
    case 'AT_SetNotNull':
    case 'AT_DropNotNull':
      return { kind: 'setNotNull', origin, column: name, notNull: subtype === 'AT_SetNotNull' };
    case 'AT_AlterColumnType':
      return {
        kind: 'setType',
        origin,
        column: name,
        type: readType(column.typeName),
        collation: readStrings(column.collClause?.collname).at(-1),
        using: column.raw_default && readStoredExpression(source, column.raw_default, 'USING'),
      };
    case 'AT_AddIdentity':
      return { kind: 'addIdentity', origin, column: name };
    case 'AT_SetIdentity':
      return { kind: 'alterIdentity', origin, column: name };
    case 'AT_DropIdentity':
    case 'AT_DropExpression': {
      const generation = subtype === 'AT_DropIdentity' ? 'identity' : 'generated';
      return { kind: 'dropGeneration', origin, column: name, generation, ifExists: missingOk };
    }
    case 'AT_SetStatistics':
    case 'AT_SetOptions':
    case 'AT_ResetOptions':
    case 'AT_AlterColumnGenericOptions':
      return { kind: 'tuneColumn', origin, target: command.name ?? command.num ?? 0, lock };
    case 'AT_SetCompression':
    case 'AT_SetStorage': {
      const value = unwrap(def, 'String')?.sval;
      const [feature] =
        subtype === 'AT_SetStorage'
          ? readStorage(source, undefined, value)
          : readStorage(source, value);
      return { kind: 'tuneColumn', origin, target: name, feature, lock };
    }
    case 'AT_SetRelOptions':
      return {
        kind: 'setOptions',
        origin,
        options: readStorageOptions(unwrap(def, 'List')?.items),
        lock,
      };
    case 'AT_ResetRelOptions':
      if (nodesOf(unwrap(def, 'List')?.items, 'DefElem').some(({ arg }) => arg))
        source.reject('RESET takes the names of parameters, and no values');
      break;
    case 'AT_AddConstraint': {
      const constraint = readConstraint(source, unwrap(def, 'Constraint') ?? {}, origin);
      if (constraint) return { kind: 'addConstraint', origin, constraint };
      break;
    }
    case 'AT_DropConstraint':
      return { kind: 'dropConstraint', origin, name, ifExists: missingOk, cascade };
    case 'AT_ValidateConstraint':
      return { kind: 'validateConstraint', origin, name };
    case 'AT_AttachPartition':
      return {
        kind: 'attachPartition',
        origin,
        partition: readRelation(partition?.name),
        bound: readPartitionBound(source, partition?.bound),
      };
    case 'AT_DetachPartition':
      return {
        kind: 'detachPartition',
        origin,
        partition: readRelation(partition?.name),
        concurrently: partition?.concurrent ?? false,
      };
    case 'AT_AddInherit':
    case 'AT_DropInherit': {
      const kind = subtype === 'AT_AddInherit' ? 'inherit' : 'noInherit';
      return { kind, origin, parent: readRelation(unwrap(def, 'RangeVar')) };
    }
    case 'AT_ReplicaIdentity': {
      const { identity_type: type, name: index = '' } = unwrap(def, 'ReplicaIdentityStmt') ?? {};
      const identity =
        type === 'i' ? { index } : type === 'f' ? 'full' : type === 'n' ? 'nothing' : 'default';
      return { kind: 'replicaIdentity', origin, identity };
    }
    case 'AT_SetLogged':
    case 'AT_SetUnLogged':
      return { kind: 'setLogged', origin, logged: subtype === 'AT_SetLogged' };
    case 'AT_SetTableSpace':
      return { kind: 'rewrite', origin, clause: 'SET TABLESPACE' };
    case 'AT_SetAccessMethod':
      return { kind: 'rewrite', origin, clause: 'SET ACCESS METHOD' };
    case 'AT_SetExpression':
      if (!def) break;
      return {
        kind: 'setExpression',
        origin,
        column: name,
        expression: readStoredExpression(source, def, 'a generated column'),
      };
    case 'AT_AlterConstraint': {
      const { conname = '', ...change } = unwrap(def, 'ATAlterConstraint') ?? {};
      const enforced = change.alterEnforceability && (change.is_enforced ?? false);
      const deferred = change.alterDeferrability && (change.initdeferred ?? false);
      const noInherit = change.alterInheritability && (change.noinherit ?? false);
      return { kind: 'alterConstraint', origin, name: conname, enforced, deferred, noInherit };
    }
    case 'AT_AddOf':
    case 'AT_DropOf':
      return { kind: 'setRowType', origin, type: def && readObjectName(def) };
    case 'AT_ClusterOn':
    case 'AT_DropCluster':
      return { kind: 'clusterOn', origin, index: command.name };
    case 'AT_EnableRowSecurity':
    case 'AT_DisableRowSecurity':
      return { kind: 'setRowSecurity', origin, enabled: subtype === 'AT_EnableRowSecurity' };
    case 'AT_DisableTrigAll':
      return { kind: 'disableTriggers', origin };
  }
  const toggled = /^AT_(?:En|Dis)able(?:Always|Replica)?(Trig|Rule)$/.exec(subtype)?.[1];
  if (toggled)
    return { kind: 'toggle', origin, object: toggled === 'Rule' ? 'rule' : 'trigger', name, lock };
  return { kind: 'other', origin, lock, tablesOnly: subtype.endsWith('RowSecurity') };
}

/** Subcommands have no location in the tree: they are the list after the table's name. */
function subcommandOrigins(alter: AlterTableStmt, source: StatementText): Origin[] {
  const { text } = source;
  let at = text.length;
  let expectName = true;
  for (const token of tokensOf(text, source.offsetOf(alter.relation?.location ?? 0))) {
    if (token.kind !== 'symbol' && !expectName) {
      at = token.start;
      break;
    }
    expectName = text[token.start] === '.';
  }
  return (alter.cmds ?? []).map(() => {
    const [first] = tokensOf(text, at);
    if (!first) return source.origin;
    const end = endOfListItem(text, first.start);
    const [comma] = tokensOf(text, end);
    at = comma?.end ?? text.length;
    return source.locate(first.start, end);
  });
}

const SYSTEM_CATALOGS = /^pg_(class|attribute|type|proc|index|constraint|enum|namespace)$/;

export function readAlterTable(source: StatementText, alter: AlterTableStmt): Operation[] {
  const table = readRelation(alter.relation);
  const relation =
    alter.objtype === 'OBJECT_TYPE' ? 'compositeType' : (relationKind(alter.objtype) ?? 'table');
  const commands = nodesOf(alter.cmds, 'AlterTableCmd');
  const written = (subtype: RegExp) => commands.filter((each) => subtype.test(each.subtype ?? ''));
  const origins = subcommandOrigins(alter, source);
  const alterations = commands.map((command, at) =>
    readAlteration(source, command, origins[at] ?? source.origin),
  );
  const [first] = alterations;
  if (relation === 'index' && first?.kind === 'attachPartition')
    return [{ kind: 'attachIndex', parent: table, child: first.partition }];

  if (relation === 'index' && written(/^AT_(Set|Reset)Options$/).length > 0)
    source.rejectOn({ refusedFrom: 13 }, "an index's columns take no options");
  if (SYSTEM_CATALOGS.test(table.name) && (table.schema ?? 'pg_catalog') === 'pg_catalog')
    source.reject(`\`${table.name}\` is a system catalog`);
  if (written(/^AT_SetTableSpace$/).length > 1) source.reject('SET TABLESPACE is given twice');
  for (const each of alterations) {
    if (relation === 'foreignTable' && each.kind === 'addColumn')
      rejectKeys(source, each.column.constraints);
    if (relation === 'foreignTable' && each.kind === 'addConstraint')
      rejectKeys(source, [each.constraint]);
    // The table's children may now have the constraint, or not.
    if (each.kind === 'alterConstraint' && each.noInherit !== undefined)
      source.mayChange('everything', [table.name]);
  }
  return [
    {
      kind: 'alterTable',
      relation,
      table,
      ifExists: alter.missing_ok ?? false,
      only: !alter.relation?.inh,
      cascade: commands.every(({ behavior }) => behavior === 'DROP_CASCADE'),
      alterations,
    },
    ...written(/^AT_SetAccessMethod$/).flatMap(({ name }) =>
      name ? readTableMethod(source, name) : [],
    ),
  ];
}
