/** Reads the definition of a column, in CREATE TABLE or ADD COLUMN. */
import type { ColumnDef, Constraint } from 'libpg-query';
import type { Origin } from '../source/sql-text';
import { PSEUDO_TYPES, SERIAL_TYPES, SYSTEM_COLUMNS } from './column-types';
import { repeatedIn } from './faults';
import { typeNamed } from './object-names';
import type { ColumnDefinition, TypeFeature } from './operations';
import { readConstraint, readRowExpression } from './read-constraints';
import { nodesOf, readStrings, readType } from './read-nodes';
import { readDefault } from './read-stored-expression';
import { readSequenceOptions, validateNewSequence } from './sequence-options';
import type { StatementText } from './statement-text';

/** In a column's definition, DEFERRABLE and ENFORCED are clauses of their own that follow a constraint. */
function validateAttributes(source: StatementText, clauses: Constraint[]): void {
  let last = '';
  const said = new Set<string>();
  for (const { contype = '' } of clauses) {
    const topic = contype.replace('NOT_', '').replace('IMMEDIATE', 'DEFERRED');
    if (!contype.startsWith('CONSTR_ATTR')) {
      last = contype;
      said.clear();
    } else if (said.size === said.add(topic).size)
      source.reject("a constraint's attributes repeat or contradict each other");
    else if (contype.endsWith('ENFORCED')) {
      if (!/CHECK|FOREIGN/.test(last))
        source.reject('ENFORCED can only follow a check or a foreign key');
    } else if (!/PRIMARY|UNIQUE|FOREIGN/.test(last))
      source.reject('DEFERRABLE can only follow a key');
  }
}

/** The clauses of which a column can have only one, by their constraint type. */
const FILLERS = new Map<string | undefined, string>([
  ['CONSTR_DEFAULT', 'a default'],
  ['CONSTR_IDENTITY', 'an identity'],
  ['CONSTR_GENERATED', 'a generation expression'],
]);

/** Returns the clauses that need a type which can be compressed or kept out of line. */
export function readStorage(
  source: StatementText,
  compression = 'default',
  storage = 'default',
): TypeFeature[] {
  if (!/^(pglz|lz4|default)$/.test(compression))
    source.reject(`\`${compression}\` is no compression method`, 'Use pglz or lz4.');
  if (!/^(plain|main|external|extended|default)$/i.test(storage))
    source.reject(`\`${storage}\` is no kind of storage`);
  if (compression !== 'default') return ['compression'];
  return /^(main|ext)/i.test(storage) ? ['storage'] : [];
}

/** The mistakes that show only in the clauses as they are written, such as two defaults. */
function validateColumn(
  source: StatementText,
  { colname = '', typeName }: ColumnDef,
  clauses: Constraint[],
): void {
  const column = `\`${colname}\``;
  const type = typeName && readType(typeName);
  const isSerial = SERIAL_TYPES.has(type?.name ?? '');
  if (isSerial && type?.array) source.reject(`${column} can't be an array of serial`);
  if (typeName?.setof) source.reject(`${column} can't be declared SETOF`);
  if (type && !type.schema && PSEUDO_TYPES.test(type.name))
    source.reject(`${column} can't have the pseudo-type ${type.name}`);
  validateAttributes(source, clauses);
  const clause = (wanted: string) => clauses.find(({ contype }) => contype === wanted);
  const fillers = clauses.flatMap(({ contype }) => FILLERS.get(contype) ?? []);
  const [first, second] = isSerial ? ['the default of a serial', ...fillers] : fillers;
  if (first && second)
    source.reject(`${column} has both ${first} and ${second === first ? 'another' : second}`);
  const identity = clause('CONSTR_IDENTITY');
  if (clause('CONSTR_NULL') && (isSerial || identity || clause('CONSTR_NOTNULL')))
    source.reject(`${column} is declared both NULL and NOT NULL`);
  if (identity && type && (type.array || !/^int[248]$/.test(type.name)))
    source.reject(`the identity column ${column} must be smallint, integer or bigint`);
  if (identity) validateNewSequence(source, readSequenceOptions(identity.options), type?.name);
}

/** An attribute of a composite type has no system columns to clash with. */
export function readColumn(
  source: StatementText,
  definition: ColumnDef,
  origin: Origin,
  isAttribute = false,
): ColumnDefinition {
  const {
    colname: name = '',
    typeName,
    collClause,
    compression,
    storage_name: storage,
  } = definition;
  const clauses = nodesOf(definition.constraints, 'Constraint');
  if (SYSTEM_COLUMNS.has(name) && !isAttribute)
    source.reject(`\`${name}\` is the name of a system column`);
  validateColumn(source, definition, clauses);
  const column: ColumnDefinition = {
    name,
    type: typeName && readType(typeName),
    collation: readStrings(collClause?.collname).at(-1),
    notNull: false,
    features: readStorage(source, compression, storage).concat(collClause ? 'collation' : []),
    constraints: [],
    origin,
  };
  const integer = column.type && SERIAL_TYPES.get(column.type.name);
  if (integer) {
    column.type = typeNamed(integer);
    column.generation = 'serial';
    column.notNull = true;
  }
  for (const constraint of clauses) {
    const { contype = '', raw_expr: expression } = constraint;
    const previous = column.constraints.at(-1);
    if (contype.endsWith('_ENFORCED')) source.needsVersion(18, 'NOT ENFORCED');
    if (constraint.generated_kind === 'v')
      source.needsVersion(18, 'a generated column that is not STORED', 'Add STORED.');
    if (contype === 'CONSTR_NOTNULL') {
      column.notNull = true;
      column.notNullName = constraint.conname;
      column.notNullAlone = constraint.is_no_inherit;
    } else if (contype === 'CONSTR_ATTR_NOT_ENFORCED') {
      if (previous && 'notValid' in previous) previous.notValid = true;
      if (previous && 'notEnforced' in previous) previous.notEnforced = true;
    } else if (contype === 'CONSTR_DEFAULT') {
      column.default = expression && readDefault(source, expression);
    } else if (contype === 'CONSTR_IDENTITY') {
      column.generation = 'identity';
      column.notNull = true;
    } else if (contype === 'CONSTR_GENERATED') {
      column.generation = constraint.generated_kind === 'v' ? 'virtual' : 'stored';
      column.generatedFrom =
        expression && readRowExpression(source, expression, 'a generated column');
    } else if (contype.startsWith('CONSTR_ATTR_DEFERR')) {
      if (previous && 'deferrable' in previous) previous.deferrable = true;
      if (previous?.kind === 'foreign') previous.deferred ||= contype.endsWith('DEFERRED');
    } else {
      const read = readConstraint(source, constraint, origin, name);
      if (read) column.constraints.push(read);
    }
  }
  return column;
}

/** All that makes a column NOT NULL becomes one constraint, so the parts must agree. */
export function validateNotNulls(
  source: StatementText,
  columns: ColumnDef[],
  constraints: Constraint[],
): void {
  const isWritten = ({ contype }: Constraint) => contype === 'CONSTR_NOTNULL';
  const names: string[] = [];
  for (const { colname = '', typeName, constraints: own } of columns) {
    const all = [
      ...nodesOf(own, 'Constraint'),
      ...constraints.filter(({ keys }) => readStrings(keys).includes(colname)),
    ];
    const written = all.filter(isWritten);
    const isImplied =
      SERIAL_TYPES.has(readType(typeName).name) ||
      all.some(({ contype }) => contype === 'CONSTR_PRIMARY' || contype === 'CONSTR_IDENTITY');
    const [name, other] = new Set(written.flatMap(({ conname }) => conname ?? []));
    if (
      written.some(({ is_no_inherit: alone }) => alone) &&
      (isImplied || written.some(({ is_no_inherit: alone }) => !alone))
    )
      source.reject(`\`${colname}\` is NOT NULL both with NO INHERIT and without`);
    if (other !== undefined)
      source.rejectOn({ refusedFrom: 18 }, `the NOT NULL of \`${colname}\` has two names`);
    if (name !== undefined) names.push(name);
  }
  const twice = repeatedIn(names);
  if (twice !== undefined)
    source.rejectOn({ refusedFrom: 18 }, `two NOT NULL constraints are called \`${twice}\``);
}
