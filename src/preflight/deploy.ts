/** Where the walk through the pending statements stands, and what it has found so far. */
import { tableName, type Change, type Step } from '../catalog';
import type { Span } from '../source/sql-text';
import type { Name } from '../sql/operations';
import { isPlaceholder } from '../sql/placeholders';
import type { Finding, FindingKind, Question } from './findings';
import { columnIn, nameAsSql } from './formulas';
import { newRelation, resolve, type Column, type Database, type Relation } from './model';

/** The statement that the walk is at. */
export interface Current {
  at: Span;
  /** As in "the UPDATE at 002.sql:3". */
  place: string;
  step?: Step;
  /** What the history recorded for it, which has the names that the server will choose. */
  changes: Change[];
  /** The migration tests for what the statement makes or needs, or catches the error. */
  isGuarded: boolean;
  /** It may not run at all, or its failure may be caught. */
  isUncertain: boolean;
}

export const MAY_NOT_RUN = 'the statement may not run, or its error may be caught';

export class Deploy {
  readonly items: (Question | Finding)[] = [];
  /** For each name that SQL which isn't followed may have made or dropped, why. `*` is any name. */
  readonly doubts = new Map<string, string>();
  /** Set once a CASCADE has run, which may have taken more than is followed. */
  hasCascaded = false;
  /** Set once an extension has been created, whose types and functions aren't known. */
  hasNewExtension = false;
  current: Current = {
    at: { file: '', start: 0, end: 0 },
    place: '',
    changes: [],
    isGuarded: false,
    isUncertain: false,
  };

  /** `shippedNames` are those of all that the shipped migrations lead to. */
  constructor(
    readonly database: Database,
    readonly shippedNames: ReadonlySet<string>,
  ) {}

  notKnown(message: string, kind: FindingKind = 'statement'): void {
    this.items.push({ at: this.current.at, kind, status: 'unknown', message });
  }

  /** Reports that the database differs from what the statement expects of the thing with this name. */
  drift(kind: FindingKind, name: string, problem: string): void {
    const { at, isGuarded, isUncertain } = this.current;
    if (!this.database.isLive) return;
    if ((isGuarded || isUncertain) && (kind === 'exists' || kind === 'missing')) return;
    // The history follows a CASCADE fully, so `check` judges the names that it has.
    if (this.hasCascaded && kind !== 'missing' && kind !== 'invalid-index')
      if (this.shippedNames.has(name)) return;
    const unset = isPlaceholder(problem)
      ? 'that is a placeholder, which `placeholders` can fill'
      : undefined;
    const doubt = isUncertain
      ? MAY_NOT_RUN
      : (unset ?? this.doubts.get(name) ?? this.doubts.get('*'));
    if (doubt) this.notKnown(`${problem} But ${doubt}.`, kind);
    else this.items.push({ at, kind, status: 'fails', message: problem });
  }

  exists(noun: string, name: string, shown = name): void {
    this.drift('exists', name, `The ${noun} \`${shown}\` is there already.`);
  }

  missing(noun: string, name: string, shown = name): void {
    this.drift('missing', name, `The ${noun} \`${shown}\` isn't there.`);
  }

  /** The schema that a new object goes into. */
  schemaFor({ schema }: Name): string {
    const { searchPath, schemas } = this.database;
    return schema ?? searchPath.find((each) => schemas.has(each)) ?? 'public';
  }

  find(name: Name): Relation | undefined {
    return resolve(this.database.relations, name, this.database.searchPath);
  }

  findIndex(name: Name) {
    const indexes = [...this.database.relations].flatMap((table) =>
      table.members.flatMap((index) =>
        index.kind === 'index' && index.name === name.name
          ? { schema: table.schema, name: index.name, table, index }
          : [],
      ),
    );
    return resolve(indexes, name, this.database.searchPath);
  }

  /** The relation that the statement needs. Unless it is `optional`, its absence is reported. */
  relation(name: Name, optional = false, noun = 'table'): Relation | undefined {
    const found = this.find(name);
    if (found) return found;
    const schema = this.schemaFor(name);
    if (isPlaceholder(schema + name.name))
      this.notKnown(`The name of \`${name.name}\` has a placeholder. Set \`placeholders\`.`);
    else if (optional) return undefined;
    else if (this.database.isLive) this.missing(noun, name.name, tableName({ ...name, schema }));
    else {
      const assumed = newRelation({ ...name, schema, noun, stored: nameAsSql(name) });
      this.database.relations.add(assumed);
      return Object.assign(assumed, { isPartial: true });
    }
    return undefined;
  }

  column(table: Relation, name: string, optional = false): Column | undefined {
    const found = columnIn(table, name);
    if (!found && !optional) this.missing('column', name, `${tableName(table)}.${name}`);
    return found;
  }

  /** Undefined if one of them is missing. */
  columns(table: Relation, names: readonly string[]): Column[] | undefined {
    const found = names.flatMap((name) => this.column(table, name) ?? []);
    return found.length === names.length ? found : undefined;
  }
}
