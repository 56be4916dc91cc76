import type {
  CreateSchemaStmt,
  Node,
  RangeVar,
  ReindexStmt,
  VacuumStmt,
  VariableSetStmt,
} from 'libpg-query';
import { LOCK_MODES, type LockMode } from '../simulator';
import { readDemands } from './demands';
import { bareConstant } from './expression';
import type { Name, Operation, ReindexScope } from './operations';
import { readAlterTable } from './read-alter-table';
import { readCreateFromQuery, readCreateIndex, readCreateTable } from './read-create';
import { readDataStatement, readLockTimeout } from './read-data';
import {
  findNodes,
  isOptionOn,
  nodesOf,
  readExpression,
  readRelation,
  readStrings,
  targetOfSchemaElement,
  toName,
  unwrap,
} from './read-nodes';
import {
  readCreateDomain,
  readCreateFunction,
  readCreateRange,
  readDrop,
  readRename,
  readSetSchema,
} from './read-objects';
import type { StatementText } from './statement-text';

function readReindex({
  kind = 'REINDEX_OBJECT_INDEX',
  relation,
  name,
  params,
}: ReindexStmt): Operation {
  return {
    kind: 'reindex',
    scope: kind.replace('REINDEX_OBJECT_', '').toLowerCase() as ReindexScope,
    name: relation ? readRelation(relation) : name === undefined ? undefined : { name },
    concurrently: isOptionOn(params, 'concurrently'),
  };
}

function readVacuum({ rels, options, is_vacuumcmd: vacuum }: VacuumStmt): Operation[] {
  const tables = nodesOf(rels, 'VacuumRelation').map(({ relation }) => readRelation(relation));
  const operations: Operation[] = [];
  if (isOptionOn(options, 'full'))
    operations.push({ kind: 'rewrite', command: 'VACUUM FULL', tables });
  if (!vacuum || isOptionOn(options, 'analyze')) operations.push({ kind: 'analyze', tables });
  return operations;
}

function readSet(set: VariableSetStmt | undefined, permanent: boolean): Operation[] {
  const lasts = permanent ? 'always' : set?.is_local ? 'transaction' : 'session';
  const values = set?.args?.map((arg) => String(bareConstant(readExpression(arg))));
  const name = set?.name?.toLowerCase();
  const all = set?.kind === 'VAR_RESET_ALL';
  const operations: Operation[] = [];
  if (all || name === 'search_path')
    operations.push({ kind: 'setSearchPath', schemas: values, lasts });
  if (all || name === 'lock_timeout') {
    operations.push(readLockTimeout(values?.[0] ?? 0, lasts));
  }
  if (name === 'timezone') {
    // Without a value, it goes back to the server's.
    const utc =
      values && /^((etc\/)?(utc|gmt|uct|universal|zulu)0?|z|[-+]?0+(:00)?)$/i.test(values[0] ?? '');
    operations.push({ kind: 'setTimeZone', utc });
  }
  return operations;
}

function relations(list: Node[] | undefined): Name[] {
  return nodesOf(list, 'RangeVar').map(readRelation);
}

function lock(mode: LockMode, ...tables: Name[]): Operation[] {
  return [{ kind: 'lock', tables, mode }];
}

function attach(mode: LockMode, relation: RangeVar | undefined, object: string): Operation[] {
  const table = readRelation(relation);
  return [...lock(mode, table), { kind: 'attach', table, object }];
}

/** CREATE SCHEMA runs its parts in this order, whatever their written one. */
const SCHEMA_PARTS = [
  'CreateSeqStmt',
  'CreateStmt',
  'ViewStmt',
  'IndexStmt',
  'CreateTrigStmt',
  'GrantStmt',
];

/** Each with the schema's name written into what it creates. */
function schemaElements({ schemaElts = [] }: CreateSchemaStmt, schema: string): Node[] {
  for (const element of schemaElts) {
    const target = targetOfSchemaElement(element);
    if (target && schema) target.schemaname ??= schema;
  }
  return SCHEMA_PARTS.flatMap((type) => schemaElts.filter((element) => type in element));
}

/** The operations of any statement but DO. One that changes nothing that we track has none. */
export function readOperations(node: Node, source: StatementText): Operation[] {
  if ('CreateStmt' in node) return [readCreateTable(node.CreateStmt, source)];
  if ('AlterTableStmt' in node) return readAlterTable(node.AlterTableStmt, source);
  if ('IndexStmt' in node) return [readCreateIndex(node.IndexStmt)];
  if ('DropStmt' in node) return readDrop(node.DropStmt);
  if ('RenameStmt' in node) return readRename(node.RenameStmt);
  if ('AlterObjectSchemaStmt' in node) return readSetSchema(node.AlterObjectSchemaStmt);
  if ('ReindexStmt' in node) return [readReindex(node.ReindexStmt)];
  if ('VacuumStmt' in node) return readVacuum(node.VacuumStmt);
  if ('CreateDomainStmt' in node) return [readCreateDomain(node.CreateDomainStmt)];
  if ('CreateFunctionStmt' in node)
    return [readCreateFunction(node.CreateFunctionStmt, source.text)];
  if ('VariableSetStmt' in node) return readSet(node.VariableSetStmt, false);
  if ('AlterDatabaseSetStmt' in node) return readSet(node.AlterDatabaseSetStmt.setstmt, true);
  if ('AlterRoleSetStmt' in node) {
    // Another role's settings don't reach the one that runs the migrations.
    const { role, setstmt } = node.AlterRoleSetStmt;
    return role?.roletype === 'ROLESPEC_CSTRING' ? [] : readSet(setstmt, true);
  }
  if ('SelectStmt' in node && node.SelectStmt.intoClause) {
    return [readCreateFromQuery('table', node.SelectStmt.intoClause, node)];
  }
  if (
    ['SelectStmt', 'InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt', 'CallStmt'].some(
      (type) => type in node,
    )
  ) {
    return readDataStatement(node);
  }
  if ('CreateTableAsStmt' in node) {
    const { objtype, into, query, if_not_exists: ifNotExists } = node.CreateTableAsStmt;
    const relation = objtype === 'OBJECT_MATVIEW' ? 'materializedView' : 'table';
    return [readCreateFromQuery(relation, into, query, ifNotExists)];
  }
  if ('ViewStmt' in node) {
    const { view, aliases, query, replace } = node.ViewStmt;
    return [readCreateFromQuery('view', { rel: view, colNames: aliases }, query, replace)];
  }
  if ('CreateSeqStmt' in node) {
    const { sequence: rel, if_not_exists: ifNotExists } = node.CreateSeqStmt;
    return [readCreateFromQuery('sequence', { rel }, undefined, ifNotExists)];
  }
  if ('CreateForeignTableStmt' in node) {
    return [readCreateTable(node.CreateForeignTableStmt.base ?? {}, source, 'foreignTable')];
  }
  if ('CompositeTypeStmt' in node) {
    const { typevar: relation, coldeflist: tableElts } = node.CompositeTypeStmt;
    return [readCreateTable({ relation, tableElts }, source, 'compositeType')];
  }
  if ('CreateRangeStmt' in node) return [readCreateRange(node.CreateRangeStmt)];
  if ('DefineStmt' in node && node.DefineStmt.kind === 'OBJECT_TYPE') {
    const { defnames, definition } = node.DefineStmt;
    return [{ kind: 'createBaseType', type: toName(readStrings(defnames)), shell: !definition }];
  }
  if ('CreateSchemaStmt' in node) {
    const { schemaname, authrole } = node.CreateSchemaStmt;
    const name = schemaname ?? authrole?.rolename ?? '';
    const elements = schemaElements(node.CreateSchemaStmt, name).map((element) => ({
      operations: readOperations(element, source),
      demands: readDemands(element, source),
      origin: source.origin,
    }));
    return [{ kind: 'createSchema', name, elements }];
  }
  if ('CreateEnumStmt' in node) {
    const { typeName, vals } = node.CreateEnumStmt;
    return [{ kind: 'createEnum', type: toName(readStrings(typeName)), values: readStrings(vals) }];
  }
  if ('AlterEnumStmt' in node) {
    const { typeName, newVal: value = '', oldVal: replaces } = node.AlterEnumStmt;
    return [{ kind: 'addEnumValue', type: toName(readStrings(typeName)), value, replaces }];
  }
  if ('AlterDomainStmt' in node && node.AlterDomainStmt.subtype === 'T') {
    const { typeName, def } = node.AlterDomainStmt;
    const type = toName(readStrings(typeName));
    return [{ kind: 'setDomainDefault', type, default: def && readExpression(def) }];
  }
  if ('AlterDomainStmt' in node) {
    const { subtype, typeName, def } = node.AlterDomainStmt;
    const constrains = subtype === 'C' || subtype === 'O' || subtype === 'V';
    const scans = !unwrap(def, 'Constraint')?.skip_validation;
    return constrains
      ? [{ kind: 'constrainDomain', type: toName(readStrings(typeName)), scans }]
      : [];
  }
  if ('CreateExtensionStmt' in node) {
    return [{ kind: 'createExtension', name: node.CreateExtensionStmt.extname ?? '' }];
  }
  if ('CreateOpClassStmt' in node) return [{ kind: 'createOperatorClass' }];
  if ('CreatePublicationStmt' in node && node.CreatePublicationStmt.for_all_tables) {
    return [{ kind: 'publish', tables: 'all' }];
  }
  if (
    'CreatePublicationStmt' in node ||
    ('AlterPublicationStmt' in node && node.AlterPublicationStmt.action !== 'AP_DropObjects')
  ) {
    const tables = findNodes(node, 'PublicationObjSpec').flatMap(({ pubtable }) =>
      pubtable ? [readRelation(pubtable.relation)] : [],
    );
    return [{ kind: 'publish', tables }];
  }
  if ('ClusterStmt' in node) {
    const { relation, indexname: index } = node.ClusterStmt;
    return [
      {
        kind: 'rewrite',
        command: 'CLUSTER',
        tables: relation ? [readRelation(relation)] : [],
        index,
      },
    ];
  }
  if ('TruncateStmt' in node) {
    const { relations: list, behavior } = node.TruncateStmt;
    return [{ kind: 'truncate', tables: relations(list), cascade: behavior === 'DROP_CASCADE' }];
  }
  if ('LockStmt' in node) {
    // The tree names a mode by its position, from 1.
    const { relations: list, mode = LOCK_MODES.length } = node.LockStmt;
    return lock(LOCK_MODES[mode - 1] ?? 'ACCESS EXCLUSIVE', ...relations(list));
  }
  if ('CreateTrigStmt' in node) {
    const { relation, trigname = '' } = node.CreateTrigStmt;
    return attach('SHARE ROW EXCLUSIVE', relation, `trigger ${trigname}`);
  }
  if ('CreatePolicyStmt' in node) {
    const { table, policy_name: name = '' } = node.CreatePolicyStmt;
    return attach('ACCESS EXCLUSIVE', table, `policy ${name}`);
  }
  if ('AlterPolicyStmt' in node)
    return lock('ACCESS EXCLUSIVE', readRelation(node.AlterPolicyStmt.table));
  if ('RuleStmt' in node) {
    const { relation, rulename = '' } = node.RuleStmt;
    return attach('ACCESS EXCLUSIVE', relation, `rule ${rulename}`);
  }
  if ('RefreshMatViewStmt' in node) {
    const { relation, concurrent, skipData } = node.RefreshMatViewStmt;
    const table = readRelation(relation);
    const locks = concurrent ? [] : lock('ACCESS EXCLUSIVE', table);
    return skipData ? locks : [...locks, { kind: 'refresh', view: table }];
  }
  if ('CopyStmt' in node && node.CopyStmt.is_from) {
    return [{ kind: 'insert', table: readRelation(node.CopyStmt.relation) }];
  }
  if ('TransactionStmt' in node) {
    const { kind = '', chain } = node.TransactionStmt;
    if (/_(BEGIN|START)$/.test(kind)) return [{ kind: 'begin' }];
    if (!/_(COMMIT|ROLLBACK)$/.test(kind)) return [];
    return chain ? [{ kind: 'commit' }, { kind: 'begin' }] : [{ kind: 'commit' }];
  }
  return [];
}
