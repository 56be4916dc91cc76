import type { AlterTableCmd, AlterTableStmt } from 'libpg-query';
import type { LockMode } from '../simulator';
import type { Origin } from '../source/sql-text';
import { endOfListItem, tokensOf } from './lexer';
import type { Alteration, Operation } from './operations';
import { readColumn, readConstraint, readPartitionBound } from './read-definitions';
import {
  nodesOf,
  readExpression,
  readObjectName,
  readRelation,
  readStrings,
  readType,
  unwrap,
} from './read-nodes';
import type { StatementText } from './statement-text';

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

function readAlteration(command: AlterTableCmd, origin: Origin): Alteration {
  const { subtype, def, name = '', missing_ok: missingOk = false } = command;
  const cascade = command.behavior === 'DROP_CASCADE';
  const column = unwrap(def, 'ColumnDef') ?? {};
  const partition = unwrap(def, 'PartitionCmd');
  switch (subtype) {
    case 'AT_AddColumn':
      return {
        kind: 'addColumn',
        origin,
        column: readColumn(column, origin),
        ifNotExists: missingOk,
      };
    case 'AT_DropColumn':
      return { kind: 'dropColumn', origin, column: name, ifExists: missingOk, cascade };
    case 'AT_ColumnDefault':
      return { kind: 'setDefault', origin, column: name, default: def && readExpression(def) };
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
        using: column.raw_default && readExpression(column.raw_default),
      };
    case 'AT_AddIdentity':
      return { kind: 'setGeneration', origin, column: name, generation: 'identity' };
    case 'AT_DropIdentity':
    case 'AT_DropExpression':
      return { kind: 'setGeneration', origin, column: name };
    case 'AT_AddConstraint': {
      const constraint = readConstraint(unwrap(def, 'Constraint') ?? {}, origin);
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
        bound: readPartitionBound(partition?.bound),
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
      return { kind: 'setExpression', origin, column: name, expression: readExpression(def) };
    case 'AT_AlterConstraint': {
      const { conname = '', ...change } = unwrap(def, 'ATAlterConstraint') ?? {};
      const enforced = change.alterEnforceability && (change.is_enforced ?? false);
      const deferred = change.alterDeferrability && (change.initdeferred ?? false);
      return { kind: 'alterConstraint', origin, name: conname, enforced, deferred };
    }
    case 'AT_AddOf':
    case 'AT_DropOf':
      return { kind: 'setRowType', origin, type: def && readObjectName(def) };
    case 'AT_ClusterOn':
    case 'AT_DropCluster':
      return { kind: 'clusterOn', origin, index: command.name };
    case 'AT_DisableTrigAll':
      return { kind: 'disableTriggers', origin };
  }
  return { kind: 'other', origin, lock: lockFor(command) };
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

export function readAlterTable(alter: AlterTableStmt, source: StatementText): Operation[] {
  const table = readRelation(alter.relation);
  const commands = nodesOf(alter.cmds, 'AlterTableCmd');
  if (alter.objtype === 'OBJECT_INDEX') {
    const child = unwrap(commands[0]?.def, 'PartitionCmd')?.name;
    return child ? [{ kind: 'attachIndex', parent: table, child: readRelation(child) }] : [];
  }
  const isOutlying = alter.objtype === 'OBJECT_TYPE' || alter.objtype === 'OBJECT_FOREIGN_TABLE';
  if (alter.objtype !== 'OBJECT_TABLE' && alter.objtype !== 'OBJECT_MATVIEW' && !isOutlying)
    return [];
  const origins = subcommandOrigins(alter, source);
  return [
    {
      kind: 'alterTable',
      table,
      // One that the history doesn't have must not be taken for a table.
      ifExists: alter.missing_ok ?? isOutlying,
      only: !alter.relation?.inh,
      alterations: commands.map((command, at) =>
        readAlteration(command, origins[at] ?? source.origin),
      ),
    },
  ];
}
