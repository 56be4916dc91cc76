/** Follows types, schemas, extensions, triggers and policies: whether they are there, and an enum's labels. */
import type { Mentions, Name, OperationOf } from '../sql/operations';
import { quoteLiteral } from '../sql/quote';
import type { Deploy } from './deploy';
import { resolve, type DataType } from './model';
import { dropRelations } from './relations';

function findType({ database }: Deploy, name: Name): DataType | undefined {
  return resolve(database.types, name, database.searchPath);
}

/** The type that the statement needs. Unless it is `optional`, its absence is reported. */
function typeNamed(deploy: Deploy, name: Name, optional = false): DataType | undefined {
  const found = findType(deploy, name);
  const mayBeOther = deploy.hasNewExtension || deploy.find(name) || /^_|serial\d?$/.test(name.name);
  if (!found && !optional && !mayBeOther) deploy.missing('type', name.name);
  return found;
}

/** An extension that the history takes for granted shows up as a missing type or function. */
export function useMentions(deploy: Deploy, { types, calls }: Mentions): void {
  for (const name of types) typeNamed(deploy, name);
  for (const name of deploy.hasNewExtension ? [] : calls)
    if (!deploy.database.routines.has(name.name) && !findType(deploy, name))
      deploy.missing('function', name.name);
}

export function createType(deploy: Deploy, name: Name, labels?: string[]): void {
  const schema = deploy.schemaFor(name);
  if (findType(deploy, { ...name, schema })) return deploy.exists('type', name.name);
  deploy.database.types.add({ schema, name: name.name, labels, isChanged: true });
}

/** From here on, the enum's columns are computed as text, with `renamed` as the only label that differs. */
function changeEnum(deploy: Deploy, type: DataType, renamed?: { from: string; to: string }): void {
  type.isChanged = true;
  for (const column of [...deploy.database.relations].flatMap(({ columns }) => columns)) {
    if (column.type !== type.name) continue;
    const text = `CAST(${column.value.sql} AS text${column.isArray ? '[]' : ''})`;
    const [from, to] = renamed ? [renamed.from, renamed.to].map(quoteLiteral) : [];
    const relabelled = column.isArray
      ? `array_replace(${text}, ${from}, ${to})`
      : `(CASE ${text} WHEN ${from} THEN ${to} ELSE ${text} END)`;
    if (renamed ?? !column.value.isEnumAsText)
      column.value = { ...column.value, sql: renamed ? relabelled : text, isEnumAsText: true };
  }
}

export function addEnumValue(deploy: Deploy, operation: OperationOf<'addEnumValue'>): void {
  const { value, replaces, neighbour, ifNotExists } = operation;
  const type = typeNamed(deploy, operation.type);
  if (!type?.labels) return;
  if (type.labels.includes(value)) {
    if (!ifNotExists) deploy.exists('enum label', value, `${type.name}.${value}`);
    return;
  }
  const needed = replaces ?? neighbour;
  if (needed !== undefined && !type.labels.includes(needed))
    deploy.missing('enum label', needed, `${type.name}.${needed}`);
  type.labels = [...type.labels.filter((label) => label !== replaces), value];
  changeEnum(deploy, type, replaces === undefined ? undefined : { from: replaces, to: value });
}

export function renameType(deploy: Deploy, operation: OperationOf<'renameType' | 'moveType'>) {
  const type = typeNamed(deploy, operation.name) ?? deploy.find(operation.name);
  if (!type) return;
  const next = { schema: type.schema, name: type.name };
  if (operation.kind === 'renameType') next.name = operation.to;
  else next.schema = operation.schema;
  if (findType(deploy, next)) return deploy.exists('type', next.name);
  if ('labels' in type && type.labels) changeEnum(deploy, type);
  for (const { columns } of deploy.database.relations)
    for (const column of columns) if (column.type === type.name) column.type = next.name;
  Object.assign(type, next);
}

export function dropTypes(deploy: Deploy, { names, ifExists, cascade }: OperationOf<'dropType'>) {
  const { types, relations } = deploy.database;
  for (const name of names) {
    const type = typeNamed(deploy, name, ifExists);
    const composite = deploy.find(name);
    if (type) types.delete(type);
    else if (composite?.noun === 'type') relations.delete(composite);
    for (const table of cascade ? relations : [])
      table.columns = table.columns.filter((column) => column.type !== name.name);
  }
}

export function dropSchemas(deploy: Deploy, { names, ifExists }: OperationOf<'dropSchema'>): void {
  const { schemas, relations, types } = deploy.database;
  for (const name of names) if (!schemas.delete(name) && !ifExists) deploy.missing('schema', name);
  for (const type of types) if (names.includes(type.schema)) types.delete(type);
  dropRelations(
    deploy,
    [...relations].filter(({ schema }) => names.includes(schema)),
    true,
  );
}

export function renameSchema(deploy: Deploy, { name, to }: OperationOf<'renameSchema'>): void {
  const { schemas, relations, types } = deploy.database;
  if (schemas.has(to)) return deploy.exists('schema', to);
  if (!schemas.delete(name)) deploy.missing('schema', name);
  schemas.add(to);
  for (const each of [...relations, ...types]) if (each.schema === name) each.schema = to;
}

type ObjectChange = OperationOf<'createObject' | 'dropObject' | 'alterObject'>;

function changeExtension(deploy: Deploy, operation: ObjectChange): void {
  const { extensions } = deploy.database;
  const { name } = operation.name;
  const isInstalled = extensions.get(name);
  if (operation.kind === 'dropObject') {
    if (isInstalled) extensions.set(name, false);
    else if (!operation.ifExists) deploy.missing('extension', name);
  }
  if (operation.kind !== 'createObject') return;
  if (isInstalled === undefined)
    deploy.drift('extension', name, `The extension \`${name}\` isn't available on this server.`);
  else if (isInstalled && operation.onClash === 'fail') deploy.exists('extension', name);
  deploy.hasNewExtension ||= !isInstalled;
  extensions.set(name, true);
}

export function changeObject(deploy: Deploy, operation: ObjectChange): void {
  const { object, table: owner } = operation;
  if (object === 'extension') return changeExtension(deploy, operation);
  if (!owner || (object !== 'trigger' && object !== 'policy')) return;
  const isOptional = operation.kind === 'dropObject' && operation.ifExists;
  const table = deploy.relation(owner, isOptional);
  if (!table) return;
  const { name } = operation.name;
  const names = object === 'trigger' ? table.triggers : table.policies;
  const add = (added: string, calls = '') =>
    object === 'trigger' ? table.triggers.set(added, calls) : table.policies.add(added);
  if (operation.kind === 'createObject') {
    if (names.has(name) && operation.onClash === 'fail') deploy.exists(object, name);
    const calls = operation.details?.trigger?.function;
    if (calls) useMentions(deploy, { calls: [calls], types: [], collations: [] });
    add(name, calls?.name);
  } else if (!names.has(name)) {
    if (!isOptional && !table.isPartial) deploy.missing(object, name);
  } else if (operation.kind === 'dropObject') names.delete(name);
  else if (operation.renameTo !== undefined) {
    add(operation.renameTo, table.triggers.get(name));
    names.delete(name);
  }
}
