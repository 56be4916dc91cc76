/** What the names in one query stand for. */
import type { Name } from '../../../sql/operations';
import { isStar, type Output, type References, type Scopes, type Source } from '../../../sql/query';
import type { Table } from '../../model';
import type { Hearing } from '../hearing';
import { findTable } from '../lookups';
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

export class QueryScope {
  readonly #tables: Map<Name, Table | undefined>;
  readonly #fields = new Map<Output[], Field[] | undefined>();

  constructor(
    readonly hearing: Hearing,
    { tables }: References,
    readonly mayBeBound: boolean,
    readonly parameters?: ReadonlyMap<string | undefined, KnownType | undefined>,
  ) {
    this.#tables = new Map(tables.map((name) => [name, findTable(hearing, name)]));
  }

  /** Those that the query reads or writes. */
  get tables(): Table[] {
    return [...this.#tables.values()].filter((table) => table !== undefined);
  }

  tableOf(name: Name | undefined): Table | undefined {
    if (name && !this.#tables.has(name))
      this.#tables.set(name, findTable(this.hearing, name, true));
    return name && this.#tables.get(name);
  }

  /** Null where the source is sure not to have the column, and undefined where that can't be told. */
  #lookUp(source: Source, name: string): Found | null | undefined {
    if (source.isOpaque) return undefined;
    const { knows } = this.hearing;
    const table = this.tableOf(source.table);
    if (table) {
      const column = knows.column(table, name);
      if (column)
        return { source, table, field: { ...column, type: knownType(this.hearing, column.type) } };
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
    const typeOf: ColumnTyper = (column) => {
      const isParameter =
        column.table === undefined &&
        this.parameters?.has(column.name) &&
        this.find(column.name, scopes)?.length === 0;
      return isParameter
        ? this.parameters?.get(column.name)
        : this.findOne(column, scopes)?.field.type;
    };
    return new Analysis(this.hearing, typeOf, this.mayBeBound);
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
    if (!this.hearing.knows.allColumns(table)) return undefined;
    return table.columns.map((column) => ({
      ...column,
      type: knownType(this.hearing, column.type),
    }));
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
