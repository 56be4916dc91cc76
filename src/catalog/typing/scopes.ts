/** What the names in one query stand for. */
import type { Expression, Name } from '../../sql/operations';
import {
  isStar,
  type Grouping,
  type Output,
  type References,
  type Scopes,
  type Source,
} from '../../sql/query';
import { keyNames, primaryKeyOf } from '../index-facts';
import type { Index, Table } from '../model';
import type { Session } from '../session';
import { Analysis, type ColumnTyper } from './analysis';
import { LITERAL } from './overloads';
import { builtIn, knownType, type KnownType } from './types';

/** A column of a table or of a subquery's result. */
export interface Field {
  name: string | undefined;
  type?: KnownType;
  collation?: string;
}

export interface Found {
  source: Source;
  table?: Table;
  field: Field;
}

export const isMerged = ({ source: { merged }, field }: Found): boolean =>
  merged === 'any' || merged?.includes(field.name ?? '') === true;

export type ParameterTypes = ReadonlyMap<string | undefined, KnownType | undefined>;

interface Surroundings {
  /** The parameters of the function whose body the query is, and that function's own name. */
  parameters?: ParameterTypes;
  /** A constant in it may stand for a bound value. */
  mayBeBound?: boolean;
}

export class QueryScope {
  readonly #tables: Map<Name, Table | undefined>;
  readonly #fields = new Map<Output[], Field[] | undefined>();

  constructor(
    readonly session: Session,
    { tables }: References,
    findTable: (name: Name) => Table | undefined,
    readonly surroundings: Surroundings = {},
  ) {
    this.#tables = new Map(tables.map((name) => [name, findTable(name)]));
  }

  /** Those that the query reads or writes. */
  get tables(): Table[] {
    return [...this.#tables.values()].filter((table) => table !== undefined);
  }

  tableOf(name: Name | undefined): Table | undefined {
    if (name && !this.#tables.has(name)) this.#tables.set(name, this.session.findTable(name));
    return name && this.#tables.get(name);
  }

  /** Null where the source is sure not to have the column, and undefined where that can't be told. */
  #lookUp(source: Source, name: string): Found | null | undefined {
    if (source.isOpaque) return undefined;
    const { knows } = this.session;
    const table = this.tableOf(source.table);
    if (table) {
      const column = knows.column(table, name);
      if (column)
        return { source, table, field: { ...column, type: knownType(this.session, column.type) } };
      return knows.lacksColumn(table, name) ? null : undefined;
    }
    const fields = source.query && this.fieldsOf(source.query.outputs);
    const [field, other] = fields?.filter((each) => each.name === name) ?? [];
    if (field) return other ? undefined : { source, field };
    return fields?.every((each) => each.name !== undefined) ? null : undefined;
  }

  /** The columns of that name in the nearest scope that has one. Undefined where none is sure. */
  find(name: string, scopes: Scopes): Found[] | undefined {
    for (const scope of scopes) {
      const results = scope.map((source) => this.#lookUp(source, name));
      const found = results.filter((each) => !!each);
      // The other side of a join may have it too, and the two be merged.
      if (results.includes(undefined) && (found.length === 0 || found.some(isMerged)))
        return undefined;
      if (found.length > 0) return found;
    }
    return [];
  }

  findOne(
    { name, table: alias }: { name: string; table?: string },
    scopes: Scopes,
  ): Found | undefined {
    const source =
      alias === undefined ? undefined : scopes.flat().find((each) => each.alias === alias);
    const found =
      alias === undefined ? this.find(name, scopes) : source && this.find(name, [[source]]);
    return found?.length === 1 ? found[0] : undefined;
  }

  analysisOf(scopes: Scopes): Analysis {
    const { parameters, mayBeBound } = this.surroundings;
    const typeOf: ColumnTyper = (column) => {
      const isParameter =
        column.table === undefined &&
        parameters?.has(column.name) &&
        this.find(column.name, scopes)?.length === 0;
      return isParameter ? parameters?.get(column.name) : this.findOne(column, scopes)?.field.type;
    };
    return new Analysis(this.session, typeOf, mayBeBound);
  }

  #fieldOf({ name, expression, scopes }: Output): Field {
    if (!expression || !scopes) return { name };
    if (expression.kind === 'column') return { ...this.findOne(expression, scopes)?.field, name };
    const type = this.analysisOf(scopes).typeOf(expression);
    return { name, type: type === LITERAL ? builtIn('text') : type };
  }

  #allOf(source: Source): Field[] | undefined {
    if (source.isOpaque) return undefined;
    const table = this.tableOf(source.table);
    if (!table) return source.query && this.fieldsOf(source.query.outputs);
    if (!this.session.knows.allColumns(table)) return undefined;
    return table.columns.map((column) => ({
      ...column,
      type: knownType(this.session, column.type),
    }));
  }

  /** The tables that a column's name is looked for in. */
  tablesIn(scopes: Scopes): Table[] {
    return [
      ...new Set(
        scopes.flat().flatMap(({ table, isOpaque }) => (!isOpaque && this.tableOf(table)) || []),
      ),
    ];
  }

  /** The selected columns that GROUP BY lacks, each with the grouped primary key that it follows from, if any. */
  ungrouped({ sources, keys, selected, starred }: Grouping): (Found & { key?: Index })[] {
    const locate = (value: Expression) =>
      value.kind === 'column' ? this.findOne(value, [sources]) : undefined;
    const grouped = keys.map(locate);
    if (grouped.includes(undefined)) return [];
    const all = starred.flatMap(
      ({ alias, table }) =>
        this.tableOf(table)?.columns.map(({ name }): Expression => ({
          kind: 'column',
          name,
          table: alias,
        })) ?? [],
    );
    return [...selected, ...all].flatMap((value) => {
      const found = locate(value);
      const isGrouped = (name: string | undefined) =>
        grouped.some((key) => key?.source === found?.source && key?.field.name === name);
      if (!found || isGrouped(found.field.name)) return [];
      const key = found.table && primaryKeyOf(found.table);
      return { ...found, key: key && keyNames(key).every(isGrouped) ? key : undefined };
    });
  }

  /** The result columns, if their number is known. */
  fieldsOf(outputs: Output[]): Field[] | undefined {
    if (this.#fields.has(outputs)) return this.#fields.get(outputs);
    const lists = outputs.flatMap((output) =>
      !isStar(output)
        ? [[this.#fieldOf(output)]]
        : (output.allOf?.map((source) => this.#allOf(source)) ?? [undefined]),
    );
    const fields = lists.every((list) => list !== undefined) ? lists.flat() : undefined;
    this.#fields.set(outputs, fields);
    return fields;
  }
}
