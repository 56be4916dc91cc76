/** The steps, deploy by deploy, for changes that need the application's help, and so can't be written for it. */
import {
  usesColumn,
  columnNamed,
  columnsIn,
  keyNames,
  primaryKeyOf,
  quotedName,
  sequenceOf,
  tableName,
  typeText,
  type Catalog,
  type Change,
  type Column,
  type ForeignKey,
  type Index,
  type Table,
} from '../catalog';
import { clipName, MAX_NAME_BYTES } from '../catalog/names';
import { BATCH_ROWS } from '../simulator';
import { describeExpression, renameColumn } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { quoteIdentifier as quoted, quoteLiteral } from '../sql/quote';
import { adoptionClause, buildSql, interimName, setNotNull, validate } from './actions';
import { columnList, definitionSql, expressionSql } from './audit/index-sql';

export interface DeploySteps {
  title: string;
  steps: { says: string; statements: string[] }[];
}

type Steps = DeploySteps['steps'];

const suffixed = (name: string, suffix: string) =>
  quoted(clipName(name, MAX_NAME_BYTES - suffix.length) + suffix);
const sqlOf = (expression: Expression) =>
  expressionSql(expression) ?? describeExpression(expression);
const FILL = 'Fill the old rows. Run this until it changes none, each time in its own transaction.';
const OUTSIDE = 'Deploy these one at a time, outside a transaction.';

function fill(table: Table, column: string, value: string, alsoWhere = ''): Steps[number] {
  const key = primaryKeyOf(table);
  const row = key ? keyNames(key).map(quoted).join(', ') : 'ctid';
  const name = quotedName(table);
  const batch = `SELECT ${row} FROM ${name} WHERE ${column} IS NULL${alsoWhere} LIMIT ${BATCH_ROWS}`;
  return {
    says: FILL,
    statements: [`UPDATE ${name} SET ${column} = ${value} WHERE (${row}) IN (${batch})`],
  };
}

function required(table: Table, column: string): string[] {
  const check = suffixed(`${table.name}_${column}`, '_not_null_check');
  const { addCheck, validateCheck, set } = setNotNull(
    quotedName(table),
    [quoted(column)],
    check,
    [],
  );
  return [addCheck, validateCheck, set].flatMap(({ statements }) => statements);
}

/** A column's replacement by one with another type or name, with all that is defined on it. */
class Replacement {
  readonly #table: string;
  readonly #old: string;
  readonly #new: string;
  /** For the trigger, and for its function. */
  readonly #trigger: string;

  /** With no `finalName`, the new column takes the old one's name in the end. */
  constructor(
    readonly catalog: Catalog,
    readonly table: Table,
    readonly column: Column,
    readonly type: string,
    readonly finalName?: string,
  ) {
    this.#table = quotedName(table);
    this.#old = quoted(column.name);
    this.#new = quoted(this.#newName);
    this.#trigger = suffixed(`${table.name}_${column.name}`, '_copy');
  }

  get #newName(): string {
    return this.finalName ?? `${clipName(this.column.name, MAX_NAME_BYTES - 4)}_new`;
  }

  #renamed = (expression: Expression) => renameColumn(expression, this.column.name, this.#newName);
  #name = (name: string) => (name === this.column.name ? this.#newName : name);
  #uses = (expression?: Expression) =>
    !!expression && columnsIn(expression).includes(this.column.name);

  get #indexes(): Index[] {
    return this.table.indexes.filter((index) => usesColumn(index, this.column.name));
  }

  #build(index: Index): string {
    const definition = definitionSql({
      ...index,
      keys: index.keys.map((key) => ({ ...key, expression: this.#renamed(key.expression) })),
      include: index.include.map(this.#name),
      predicate: index.predicate && this.#renamed(index.predicate),
    });
    return buildSql({
      name: interimName(index.name),
      schemaPrefix: '',
      table: this.#table,
      unique: index.unique,
      definition: definition ?? `/* as ${quoted(index.name)} is defined, with ${this.#new} */`,
    });
  }

  /** The foreign keys on either side of the column, and its checks, each as it is added again. */
  get #constraints(): { table: string; name: string; definition: string }[] {
    const { catalog, table, column } = this;
    const final = (names: readonly string[], own: boolean) =>
      columnList(own && this.finalName ? names.map(this.#name) : names);
    const keyOf = (child: Table, key: ForeignKey) => {
      const parent = catalog.table(key.references);
      const [isOwn, isToOwn] = [child.id === table.id, parent?.id === table.id];
      const isOn =
        (isOwn && key.columns.includes(column.name)) ||
        (isToOwn && key.referencedColumns.includes(column.name));
      if (!parent || !isOn) return [];
      const actions = key.acts ? ' /* with its ON DELETE and ON UPDATE */' : '';
      const deferral = key.deferred ? ' DEFERRABLE INITIALLY DEFERRED' : '';
      const definition = `FOREIGN KEY ${final(key.columns, isOwn)} REFERENCES ${quotedName(isToOwn ? table : parent)} ${final(key.referencedColumns, isToOwn)}${actions}${deferral}`;
      return { table: quotedName(child), name: quoted(key.name), definition };
    };
    const children = [
      table,
      ...catalog.tablesReferencing(table).filter(({ id }) => id !== table.id),
    ];
    const checks = table.checks.filter(({ expression }) => this.#uses(expression));
    return [
      ...children.flatMap((child) => child.foreignKeys.flatMap((key) => keyOf(child, key))),
      ...checks.map(({ name, expression }) => ({
        table: this.#table,
        name: quoted(name),
        definition: `CHECK (${sqlOf(this.finalName ? this.#renamed(expression) : expression)})`,
      })),
    ];
  }

  #copying(): string[] {
    const [from, to] = [`NEW.${this.#old}`, `NEW.${this.#new}`];
    // While code moves to a new name, either column may be the one that it writes.
    const body = this.finalName
      ? `IF (TG_OP = 'INSERT' AND ${to} IS NOT NULL) OR (TG_OP = 'UPDATE' AND ${to} IS DISTINCT FROM OLD.${this.#new}) THEN ${from} := ${to}; ELSE ${to} := ${from}; END IF;`
      : `${to} := ${from}::${this.type};`;
    return [
      `ALTER TABLE ${this.#table} ADD COLUMN ${this.#new} ${this.type}`,
      `CREATE FUNCTION ${this.#trigger}() RETURNS trigger LANGUAGE plpgsql AS ${quoteLiteral(`BEGIN ${body} RETURN NEW; END`)}`,
      `CREATE TRIGGER ${this.#trigger} BEFORE INSERT OR UPDATE ON ${this.#table} FOR EACH ROW EXECUTE FUNCTION ${this.#trigger}()`,
    ];
  }

  #defaults(): string[] {
    const { catalog, table, column } = this;
    const alter = `ALTER TABLE ${this.#table} ALTER COLUMN ${this.#new}`;
    if (column.generation === 'identity') {
      const sequence = (name: string) =>
        `pg_get_serial_sequence(${quoteLiteral(this.#table)}, ${quoteLiteral(name)})`;
      return [
        `${alter} ADD GENERATED BY DEFAULT AS IDENTITY`,
        `SELECT setval(${sequence(this.#newName)}, nextval(${sequence(column.name)}))`,
      ];
    }
    const sequence = column.generation === 'serial' && sequenceOf(catalog, table, column);
    if (!sequence) return column.default ? [`${alter} SET DEFAULT ${sqlOf(column.default)}`] : [];
    const name = quotedName({ ...table, name: sequence.name });
    const widened = /^(bigint|integer)$/.test(this.type) ? ` AS ${this.type}` : '';
    return [
      `ALTER SEQUENCE ${name}${widened} OWNED BY ${this.#table}.${this.#new}`,
      `${alter} SET DEFAULT nextval(${quoteLiteral(name)})`,
    ];
  }

  #switching(): string[] {
    const alter = `ALTER TABLE ${this.#table}`;
    const adopted = ({ name, constraint, deferrable }: Index) => {
      if (!constraint)
        return `ALTER INDEX ${quotedName({ ...this.table, name: `${clipName(name, MAX_NAME_BYTES - 4)}_new` })} RENAME TO ${quoted(name)}`;
      const kind = constraint === 'primary' ? 'PRIMARY KEY' : 'UNIQUE';
      return `${alter} ${adoptionClause(quoted(name), kind, interimName(name))}${deferrable ? ' DEFERRABLE' : ''}`;
    };
    return [
      `DROP FUNCTION ${this.#trigger}() CASCADE`,
      ...this.#constraints.map(({ table, name }) => `ALTER TABLE ${table} DROP CONSTRAINT ${name}`),
      ...this.#defaults(),
      `${alter} DROP COLUMN ${this.#old}`,
      ...(this.finalName ? [] : [`${alter} RENAME COLUMN ${this.#new} TO ${this.#old}`]),
      ...this.#indexes.map(adopted),
      ...this.#constraints.map(
        ({ table, name, definition }) =>
          `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${definition} NOT VALID`,
      ),
    ];
  }

  steps(): Steps {
    const { table, column, finalName, type } = this;
    const proofs = [
      ...this.#indexes.map((index) => this.#build(index)),
      ...(column.notNull ? required(table, this.#newName) : []),
    ];
    const validations = this.#constraints.flatMap(
      (each) => validate(each.table, each.name, []).statements,
    );
    return [
      {
        says: 'Deploy the new column, with a trigger that keeps it in step.',
        statements: this.#copying(),
      },
      fill(
        table,
        this.#new,
        finalName ? this.#old : `${this.#old}::${type}`,
        ` AND ${this.#old} IS NOT NULL`,
      ),
      ...(proofs.length > 0 ? [{ says: OUTSIDE, statements: proofs }] : []),
      ...(finalName ? [{ says: `Deploy code that uses only ${this.#new}.`, statements: [] }] : []),
      {
        says: 'Deploy the switch, in one transaction under a lock_timeout. Drop any view on the column first, and create it again.',
        statements: this.#switching(),
      },
      ...(validations.length > 0 ? [{ says: OUTSIDE, statements: validations }] : []),
    ];
  }
}

/** For a new column that is required, or whose default would rewrite the table. */
function addingSteps(catalog: Catalog, table: Table, column: Column): Steps {
  const [name, alter] = [quoted(column.name), `ALTER TABLE ${quotedName(table)}`];
  const sequence = quotedName({ ...table, name: clipName(`${table.name}_${column.name}_seq`) });
  const counts = column.generation === 'serial' || column.generation === 'identity';
  const value = counts
    ? `nextval(${quoteLiteral(sequence)})`
    : column.default && sqlOf(column.default);
  const adding = [
    `${alter} ADD COLUMN ${name} ${column.type ? typeText(catalog, column.type) : ''}`,
    ...(counts ? [`CREATE SEQUENCE ${sequence} OWNED BY ${quotedName(table)}.${name}`] : []),
    ...(value ? [`${alter} ALTER COLUMN ${name} SET DEFAULT ${value}`] : []),
  ];
  const keys = (catalog.table(table.id)?.indexes ?? []).filter(
    (index) => index.site.step === column.site?.step && keyNames(index).includes(column.name),
  );
  const isRequired = column.notNull || keys.some(({ constraint }) => constraint === 'primary');
  const last = [
    ...(isRequired ? required(table, column.name) : []),
    ...keys.flatMap((index) => [
      buildSql({
        name: quoted(index.name),
        schemaPrefix: '',
        table: quotedName(table),
        unique: true,
        definition: columnList(keyNames(index)),
      }),
      `${alter} ${adoptionClause(quoted(index.name), index.constraint === 'primary' ? 'PRIMARY KEY' : 'UNIQUE')}`,
    ]),
  ];
  return [
    { says: 'Deploy the column without NOT NULL.', statements: adding },
    ...(value ? [] : [{ says: `Deploy code that always writes ${name}.`, statements: [] }]),
    fill(table, name, value ?? '/* its value */'),
    ...(last.length > 0 ? [{ says: OUTSIDE, statements: last }] : []),
  ];
}

/** `changes` are those of one statement. */
export function deployStepsFor(changes: readonly Change[], catalog: Catalog): DeploySteps[] {
  return changes.flatMap((change): DeploySteps | [] => {
    if (change.kind === 'renameTable') {
      const [from, to] = [
        quotedName(change.table),
        quotedName({ ...change.table, name: change.to }),
      ];
      const renaming = [
        `ALTER TABLE ${from} RENAME TO ${quoted(change.to)}`,
        `CREATE VIEW ${from} AS SELECT * FROM ${to}`,
      ];
      return {
        title: `To rename \`${tableName(change.table)}\` to \`${change.to}\` under running code:`,
        steps: [
          {
            says: 'Deploy the new name in one transaction with a view under the old one, which takes writes too.',
            statements: renaming,
          },
          { says: `Deploy code that uses only ${to}.`, statements: [] },
          { says: 'Deploy the removal of the view.', statements: [`DROP VIEW ${from}`] },
        ],
      };
    }
    const table = 'table' in change ? change.table : undefined;
    const about = (column: string) => `\`${table && tableName(table)}(${column})\``;
    if (table && change.kind === 'addColumn') {
      const rewrites = changes.some((each) => each.kind === 'rewrite' && each.site === change.site);
      if (!(change.required || rewrites) || change.column.generation === 'stored') return [];
      return {
        title: `To add ${about(change.column.name)} to a table with rows:`,
        steps: addingSteps(catalog, table, change.column),
      };
    }
    const cause =
      change.kind === 'rewrite' && change.cause.kind === 'type' ? change.cause : undefined;
    const renamed = change.kind === 'renameColumn' ? change : undefined;
    const column = table && columnNamed(table, (cause ?? renamed)?.column);
    const type = cause?.to ?? (column?.type && typeText(catalog, column.type));
    if (!table || !column || !type) return [];
    return {
      title: renamed
        ? `To rename ${about(column.name)} to \`${renamed.to}\` under running code:`
        : `To change ${about(column.name)} to ${type} without a rewrite (put any USING in place of the cast):`,
      steps: new Replacement(catalog, table, column, type, renamed?.to).steps(),
    };
  });
}
