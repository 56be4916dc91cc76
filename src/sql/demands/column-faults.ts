/** Definitions of columns and constraints that are wrong whatever the schema holds. */
import type { ColumnDef, Constraint, TypeName } from 'libpg-query';
import { findNodes, nodesOf, readStrings, readType } from '../read-nodes';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, repeatedIn, type Demand, type DemandOf } from './model';
import { sequenceFaults } from './read-sequences';
import { optionFaults } from './storage-options';

export const SYSTEM_COLUMNS = new Set(['tableoid', 'cmax', 'xmax', 'cmin', 'xmin', 'ctid']);
export const SERIAL_TYPES = /^((small|big)?serial|serial[248])$/;
export const PSEUDO_TYPES =
  /^(unknown|record|cstring|void|trigger|internal|any(array|element|enum)?)$/;
export function* constraintFaults(constraint: Constraint, inColumn: boolean): Generator<Demand> {
  const { contype, raw_expr: expression, keys, fk_attrs: from, pk_attrs: to } = constraint;
  if (contype === 'CONSTR_DEFAULT') yield* expressionFaults(expression, 'a default', false);
  if (contype === 'CONSTR_CHECK') yield* expressionFaults(expression, 'a check');
  if (contype === 'CONSTR_GENERATED') yield* expressionFaults(expression, 'a generated column');
  const used = findNodes(expression, 'ColumnRef').map(({ fields }) => readStrings(fields).join());
  const system = used.find((name) => SYSTEM_COLUMNS.has(name) && name !== 'tableoid');
  if (system) yield fault(`a stored expression can't use the system column \`${system}\``);
  const twice = repeatedIn(readStrings(keys ?? to));
  if (twice !== undefined) yield fault(`the key lists \`${twice}\` twice`);
  if (constraint.without_overlaps && (keys?.length ?? 0) < 2)
    yield fault('a key needs another column before WITHOUT OVERLAPS');
  if (to && !constraint.fk_with_period !== !constraint.pk_with_period)
    yield fault('PERIOD must stand on both sides of a foreign key');
  if (
    constraint.fk_with_period &&
    (constraint.fk_upd_action !== 'a' || constraint.fk_del_action !== 'a')
  )
    yield fault('a foreign key with PERIOD can have no action');
  const count = inColumn ? 1 : from?.length;
  if (to && to.length !== count) {
    yield fault("the foreign key's two lists of columns differ in length");
  }
  const own = inColumn ? undefined : readStrings(from);
  const unset = readStrings(constraint.fk_del_set_cols).find((name) => own && !own.includes(name));
  if (unset !== undefined) yield fault(`ON DELETE SET names \`${unset}\`, which isn't in the key`);
  if (contype !== 'CONSTR_IDENTITY')
    yield* optionFaults(
      constraint.access_method ?? (constraint.without_overlaps ? 'gist' : 'btree'),
      constraint.options,
    );
}

export function* storageFaults(
  type: DemandOf<'typeTakes'>['type'],
  compression = 'default',
  storage = 'default',
): Generator<Demand> {
  if (!/^(pglz|lz4|default)$/.test(compression))
    yield fault(`\`${compression}\` is no compression method`, 'Use pglz or lz4.');
  if (!/^(plain|main|external|extended|default)$/i.test(storage))
    yield fault(`\`${storage}\` is no kind of storage`);
  if (compression !== 'default') yield { kind: 'typeTakes', type, feature: 'compression' };
  if (/^(main|ext)/i.test(storage)) yield { kind: 'typeTakes', type, feature: 'storage' };
}

/** In a column's definition, DEFERRABLE and ENFORCED are clauses of their own that follow a constraint. */
function* attributeFaults(clauses: Constraint[]): Generator<Demand> {
  let last = '';
  const said = new Set<string>();
  for (const { contype = '' } of clauses) {
    const topic = contype.replace('NOT_', '').replace('IMMEDIATE', 'DEFERRED');
    if (!contype.startsWith('CONSTR_ATTR')) {
      last = contype;
      said.clear();
    } else if (said.size === said.add(topic).size)
      yield fault("a constraint's attributes repeat or contradict each other");
    else if (contype.endsWith('ENFORCED')) {
      if (!/CHECK|FOREIGN/.test(last))
        yield fault('ENFORCED can only follow a check or a foreign key');
    } else if (!/PRIMARY|UNIQUE|FOREIGN/.test(last))
      yield fault('DEFERRABLE can only follow a key');
  }
}

/** A foreign table's rows lie elsewhere, so nothing here could enforce a key. */
export function* foreignTableFaults(tree: unknown): Generator<Demand> {
  if (
    findNodes(tree, 'Constraint').some(({ contype = '' }) =>
      /PRIMARY|UNIQUE|EXCLUSION|FOREIGN/.test(contype),
    )
  )
    yield fault("a foreign table can't have a key");
}

const isSerial = (type: TypeName | undefined) => SERIAL_TYPES.test(readType(type).name);

/** The clauses of which a column can have only one, by their constraint type. */
const FILLERS = new Map<string | undefined, string>([
  ['CONSTR_DEFAULT', 'a default'],
  ['CONSTR_IDENTITY', 'an identity'],
  ['CONSTR_GENERATED', 'a generation expression'],
]);

export function* columnFaults(definition: ColumnDef): Generator<Demand> {
  const { colname = '', typeName, constraints, compression, storage_name: storage } = definition;
  const column = `\`${colname}\``;
  const type = typeName && readType(typeName);
  if (SYSTEM_COLUMNS.has(colname)) yield fault(`${column} is the name of a system column`);
  if (isSerial(typeName) && type?.array) yield fault(`${column} can't be an array of serial`);
  if (typeName?.setof) yield fault(`${column} can't be declared SETOF`);
  if (type && !type.schema && PSEUDO_TYPES.test(type.name)) {
    yield fault(`${column} can't have the pseudo-type ${type.name}`);
  }
  if (type) yield* storageFaults(type, compression, storage);
  const clauses = nodesOf(constraints, 'Constraint');
  yield* attributeFaults(clauses);
  const clause = (wanted: string) => clauses.find(({ contype }) => contype === wanted);
  const fillers = clauses.flatMap(({ contype }) => FILLERS.get(contype) ?? []);
  const [first, second] = isSerial(typeName) ? ['the default of a serial', ...fillers] : fillers;
  if (first && second) {
    yield fault(`${column} has both ${first} and ${second === first ? 'another' : second}`);
  }
  const identity = clause('CONSTR_IDENTITY');
  if (clause('CONSTR_NULL') && (isSerial(typeName) || identity || clause('CONSTR_NOTNULL'))) {
    yield fault(`${column} is declared both NULL and NOT NULL`);
  }
  if (identity && type && (type.array || !/^int[248]$/.test(type.name))) {
    yield fault(`the identity column ${column} must be smallint, integer or bigint`);
  }
  if (identity) yield* sequenceFaults(identity.options, type?.name);
  for (const each of clauses) yield* constraintFaults(each, true);
}

/** All that makes a column NOT NULL becomes one constraint, so the parts must agree. */
export function* notNullFaults(columns: ColumnDef[], constraints: Constraint[]): Generator<Demand> {
  const isWritten = ({ contype }: Constraint) => contype === 'CONSTR_NOTNULL';
  const names: string[] = [];
  for (const { colname = '', typeName, constraints: own } of columns) {
    const all = [
      ...nodesOf(own, 'Constraint'),
      ...constraints.filter(({ keys }) => readStrings(keys).includes(colname)),
    ];
    const written = all.filter(isWritten);
    const isImplied =
      isSerial(typeName) ||
      all.some(({ contype }) => contype === 'CONSTR_PRIMARY' || contype === 'CONSTR_IDENTITY');
    const [name, other] = new Set(written.flatMap(({ conname }) => conname ?? []));
    if (
      written.some(({ is_no_inherit: alone }) => alone) &&
      (isImplied || written.some(({ is_no_inherit: alone }) => !alone))
    )
      yield fault(`\`${colname}\` is NOT NULL both with NO INHERIT and without`);
    if (other !== undefined)
      yield faultOn({ refusedFrom: 18 }, `the NOT NULL of \`${colname}\` has two names`);
    if (name !== undefined) names.push(name);
  }
  const twice = repeatedIn(names);
  if (twice !== undefined)
    yield faultOn({ refusedFrom: 18 }, `two NOT NULL constraints are called \`${twice}\``);
}
