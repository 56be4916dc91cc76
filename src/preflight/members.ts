/** Follows the statements that add, validate and drop indexes and constraints. */
import { tableName } from '../catalog';
import type { ConstraintDefinition, IndexDefinition, OperationOf } from '../sql/operations';
import { quoteIdentifier } from '../sql/quote';
import type { ClauseText } from './clause-text';
import type { Deploy } from './deploy';
import { bind } from './formulas';
import { columnsIn } from '../sql/expression';
import { columnsOf, familyOf, formulaOf, type Index, type Member, type Relation } from './model';
import { askMember, askNotNull } from './questions';

const isConstraint = (member: Member) => member.kind !== 'index' || member.constraint !== undefined;

const primaryKeyOf = ({ members }: Relation) =>
  members.find((each): each is Index => each.kind === 'index' && each.constraint === 'primary');

/** The name that the server will choose, as the history worked it out. */
function chosenName({ current }: Deploy, kind: Member['kind']): string {
  for (const [at, change] of current.changes.entries()) {
    const made =
      (kind === 'check' && change.kind === 'addCheck' && change.check) ||
      (kind === 'foreign' && change.kind === 'addForeignKey' && change.key) ||
      (kind === 'index' &&
        (change.kind === 'addKey' || change.kind === 'createIndex') &&
        change.index);
    if (!made) continue;
    current.changes.splice(at, 1);
    return made.name;
  }
  return '';
}

/** The constraint that the statement needs. Unless it is `optional`, its absence is reported. */
export function constraintIn(deploy: Deploy, table: Relation, name: string, optional = false) {
  const found = table.members.find((each) => each.name === name && isConstraint(each));
  // From version 18 on, each NOT NULL that the deploy sets gets a constraint with such a name.
  if (!found && !optional && !table.isPartial && !name.endsWith('_not_null'))
    deploy.missing('constraint', name);
  return found;
}

function reportInvalid(deploy: Deploy, { name }: Index, consequence: string): void {
  deploy.drift(
    'invalid-index',
    name,
    `The index \`${name}\` is invalid, as a concurrent build failed or is still running, ${consequence}. ` +
      `Run DROP INDEX CONCURRENTLY ${quoteIdentifier(name)} before the deploy.`,
  );
}

/** Tells whether an index can't be given the name, and reports that where the statement minds. */
export function isNameTaken(deploy: Deploy, schema: string, name: string, skips = false): boolean {
  const index = deploy.findIndex({ schema, name })?.index;
  const relation = deploy.find({ schema, name });
  if (index?.valid === false) {
    const isKept = skips || deploy.current.isGuarded;
    reportInvalid(deploy, index, isKept ? 'and this statement would keep it' : 'and has this name');
  } else if ((index ?? relation) && !skips) deploy.exists(relation?.noun ?? 'index', name);
  return (index ?? relation) !== undefined;
}

function indexOf(deploy: Deploy, table: Relation, definition: IndexDefinition, text?: ClauseText) {
  const { keys, include, predicate, unique, nullsNotDistinct, temporal } = definition;
  const used = [...keys.map(({ expression }) => expression), predicate ?? []].flat();
  const included = deploy.columns(table, include);
  if (!deploy.columns(table, [...new Set(used.flatMap(columnsIn))]) || !included) return undefined;
  const written = text?.keys;
  const index: Index = {
    kind: 'index',
    name: '',
    keys: keys.map(({ expression, collation }, at) => {
      const column = expression.kind === 'column' && deploy.column(table, expression.name);
      return column && !collation ? formulaOf(column) : bind(deploy.database, table, written?.[at]);
    }),
    predicate: predicate && bind(deploy.database, table, text?.predicate),
    included,
    unique,
    nullsNotDistinct,
    operators: temporal
      ? keys.map((_, at) => (at === keys.length - 1 ? '&&' : '='))
      : definition.operators,
    valid: true,
  };
  return index;
}

export function createIndex(
  deploy: Deploy,
  { table: name, index: definition, ifNotExists, only }: OperationOf<'createIndex'>,
  text: ClauseText,
): void {
  const table = deploy.relation(name);
  if (!table) return;
  if (definition.name && isNameTaken(deploy, table.schema, definition.name, ifNotExists)) {
    // Once the invalid index is dropped, the rows that made it fail still matter.
    if (deploy.findIndex({ ...table, name: definition.name })?.index.valid !== false) return;
  }
  const index = indexOf(deploy, table, definition, text);
  if (!index) return;
  index.name = definition.name ?? chosenName(deploy, 'index');
  table.members = [...table.members.filter((each) => each.name !== index.name), index];
  if (!(only && table.isPartitioned)) askMember(deploy, table, index);
}

export function dropIndexes(deploy: Deploy, { names, ifExists }: OperationOf<'dropIndex'>): void {
  for (const name of names) {
    const found = deploy.findIndex(name);
    if (found) found.table.members = found.table.members.filter((each) => each !== found.index);
    else if (!ifExists) missingIndex(deploy, name.name);
  }
}

/** The indexes that come with a new table, or with a partition of a new index, aren't followed. */
export function missingIndex(deploy: Deploy, name: string): void {
  const tables = deploy.current.step?.locks.map(({ table }) => deploy.find(table)) ?? [];
  if (!tables.some((table) => table?.isPartial)) deploy.missing('index', name);
}

function addKey(
  deploy: Deploy,
  table: Relation,
  definition: ConstraintDefinition & { kind: Index['constraint'] },
  name: string,
  text?: ClauseText,
): void {
  const { kind, usingIndex } = definition;
  if (kind === 'primary' && primaryKeyOf(table)) {
    deploy.exists('primary key', primaryKeyOf(table)?.name ?? '');
    return;
  }
  let index: Index | undefined;
  if (usingIndex === undefined) {
    if (definition.name && isNameTaken(deploy, table.schema, name)) return;
    index = indexOf(deploy, table, definition.index, text);
    if (index) table.members.push(index);
    if (index) askMember(deploy, table, index);
  } else {
    index = deploy.findIndex({ schema: table.schema, name: usingIndex })?.index;
    if (!index) missingIndex(deploy, usingIndex);
    else if (!index.valid) reportInvalid(deploy, index, "so a constraint can't use it");
  }
  if (!index) return;
  Object.assign(index, { name: definition.name ?? usingIndex ?? name, constraint: kind });
  for (const column of kind === 'primary' ? columnsOf(...index.keys) : []) {
    askNotNull(deploy, table, column);
    column.notNull = true;
  }
}

function memberOf(
  deploy: Deploy,
  table: Relation,
  definition: Extract<ConstraintDefinition, { notValid: boolean }>,
  name: string,
  text?: ClauseText,
): Member | undefined {
  const valid = !definition.notValid;
  if (definition.kind === 'check') {
    const { expression, noInherit } = definition;
    const names = columnsIn(expression).filter(
      (each) => each !== 'tableoid' && each !== table.name,
    );
    if (!deploy.columns(table, names)) return undefined;
    const condition = bind(deploy.database, table, text?.check);
    return { kind: 'check', name, condition, noInherit, valid };
  }
  if (definition.kind === 'notNull') {
    const column = deploy.column(table, definition.column);
    return column && { kind: 'notNull', name, column, valid };
  }
  const { references, referencedColumns, onDelete, onUpdate, temporal } = definition;
  const columns = deploy.columns(table, definition.columns);
  const parent = deploy.relation(references);
  if (!columns || !parent) return undefined;
  const key = primaryKeyOf(parent);
  if (referencedColumns.length === 0 && !key && !parent.isPartial)
    deploy.missing('primary key of', parent.name, tableName(parent));
  const parentColumns =
    referencedColumns.length > 0
      ? deploy.columns(parent, referencedColumns)
      : columnsOf(...(key?.keys ?? []));
  if (!parentColumns) return undefined;
  const isKey = (each: Member) =>
    each.kind === 'index' &&
    each.unique &&
    each.keys.length === parentColumns.length &&
    columnsOf(...each.keys).every((column) => parentColumns.includes(column));
  if (referencedColumns.length > 0 && !temporal && !parent.isPartial && !parent.members.some(isKey))
    deploy.missing(
      'unique key on',
      parent.name,
      `${tableName(parent)}(${referencedColumns.join(', ')})`,
    );
  if (temporal) deploy.notKnown(`The foreign key \`${name}\` has a PERIOD, which isn't checked.`);
  const acts = /[cnd]/.test(onDelete + onUpdate);
  const matchesFully = text?.matchesFully ?? false;
  return temporal
    ? undefined
    : { kind: 'foreign', name, columns, parent, parentColumns, matchesFully, acts, valid };
}

export function addConstraint(
  deploy: Deploy,
  table: Relation,
  definition: ConstraintDefinition,
  text?: ClauseText,
): void {
  const kind = 'index' in definition ? 'index' : definition.kind;
  const chosen = chosenName(deploy, kind);
  const name = definition.name ?? chosen;
  if (definition.name && constraintIn(deploy, table, name, true))
    return deploy.exists('constraint', name);
  if ('index' in definition) return addKey(deploy, table, definition, name, text);
  const member = memberOf(deploy, table, definition, name, text);
  if (!member) return;
  table.members.push(member);
  if (member.valid) validate(deploy, table, member);
}

export function validate(deploy: Deploy, table: Relation, member: Member): void {
  askMember(deploy, table, member);
  member.valid = true;
  if (member.kind === 'notNull') member.column.notNull = true;
}

export function dropConstraint(table: Relation, member: Member): void {
  for (const each of familyOf(table))
    each.members = each.members.filter(({ name }) => name !== member.name);
  if (member.kind === 'notNull') member.column.notNull = false;
}
