/** For each change that blocks a table: what its statement loses, and the actions that do the same work later. */
import {
  expressionsOf,
  columnNamed,
  keyNames,
  quotedName,
  type Catalog,
  type Change,
  type ChangeOf,
  type Index,
  type Table,
} from '../../catalog';
import { chooseConstraintName } from '../../catalog/names';
import { capitalised } from '../../runners/script/capitalised';
import { columnsIn, describeExpression } from '../../sql/expression';
import { quoteIdentifier } from '../../sql/quote';
import {
  adoptionClause,
  attachParts,
  brief,
  buildIndex,
  concurrent,
  dropSql,
  interimName,
  renameIndex,
  setNotNull,
  storedParts,
  validate,
  type Action,
  type IndexSql,
} from '../actions';
import { columnList } from '../audit/index-sql';
import { indexAsWritten, schemaPrefixOf, withConcurrently } from './index-text';
import {
  headOf,
  oneLine,
  textOf,
  type Clause,
  type Command,
  type Sent,
} from '../../history/clauses';
import type { Trim } from './trim';

/** What an action is about, which tells which statements have to wait for it. */
export interface Subject {
  kind: 'index' | 'key' | 'droppedIndex' | 'droppedKey' | 'constraint' | 'notNull';
  table?: string;
  name?: string;
  columns: readonly string[];
}

export interface Cure extends Action {
  from: Sent;
  subject: Subject;
  /** It is quick and must precede a validation, so it may stay in its statement's own migration. */
  isPreparation?: boolean;
  /** It gives an index the name of the one that it replaces, and so follows that one's drop. */
  takesName?: boolean;
  /** What its down part has to put back if the preparation did stay there. */
  restores?: string;
  /** The keys that it drops as the new one comes. */
  replaced?: string[];
}

/** The message is a clause that says why. */
export class NoCure extends Error {
  /** `instead` is a sentence on what to do, and then any lines of code. */
  constructor(
    reason: string,
    readonly instead: string[] = [],
  ) {
    super(reason);
  }
}

export interface Surroundings {
  catalog: Catalog;
  trim: Trim;
  /** All of the migration's statements. */
  statements: readonly Sent[];
  mayNotRun(sent: Sent): boolean;
  /** The file sets a search path, which a new migration won't have. */
  qualifiesNames: boolean;
}

const sqlOf = ({ sent }: Command, text: string) =>
  sent.sql.generated ? capitalised(oneLine(text)) : oneLine(text);

const indexColumns = (index: Index) => [
  ...index.include,
  ...expressionsOf(index).flatMap(columnsIn),
];

/** Cures the changes of one command. */
export class Curer {
  readonly cures: Cure[] = [];

  constructor(
    readonly command: Command,
    readonly around: Surroundings,
    /** The names of indexes that are dropped only once the command's own has been built. */
    readonly namesInUse: readonly string[] = [],
  ) {}

  #add(subject: Subject, ...actions: (Action & Partial<Cure>)[]): void {
    for (const action of actions) this.cures.push({ ...action, from: this.command.sent, subject });
  }

  #clause(matches: (clause: Clause) => boolean, name?: string): Clause {
    const { clauses, isGuarded, sent } = this.command;
    const { cut, notValid } = this.around.trim;
    // A guard that only avoids a duplicate leaves the object there either way.
    const guardsItself = () =>
      /\bduplicate_/i.test(textOf(sent)) || (name && textOf(sent).split(name).length > 2);
    if (isGuarded && !guardsItself()) throw new NoCure('a DO block decides whether it runs');
    if (this.around.mayNotRun(sent))
      throw new NoCure('the script decides at run time whether it runs');
    const found = clauses.find((each) => !cut.has(each) && !notValid.has(each) && matches(each));
    if (!found) throw new NoCure("it isn't written out");
    return found;
  }

  #cut(matches: (clause: Clause) => boolean = () => true, name?: string): string {
    const clause = this.#clause(matches, name);
    this.around.trim.cut.add(clause);
    return sqlOf(this.command, textOf(this.command.sent, clause));
  }

  /** The table's name as the command has it. */
  #table(table: Table): string {
    if (this.around.qualifiesNames) return quotedName(table);
    return headOf(this.command).replace(/^alter table (if exists )?(only )?/i, '');
  }

  #qualified(index: IndexSql, table: Table): IndexSql {
    const name = quotedName(table);
    return { ...index, table: name, schemaPrefix: schemaPrefixOf(name) };
  }

  /** With the part that each partition gets, under the name that the server would give it. */
  #withParts(index: IndexSql, table: Table, id: Index['id']): IndexSql {
    if (!table.partitionBy) return index;
    const parts = this.around.catalog.partitionsOf(table).map((partition) => {
      const own = partition.indexes.find(({ parent }) => parent === id);
      if (!own) throw new NoCure('a later migration changes the partitions');
      const part = this.#qualified({ ...index, name: quoteIdentifier(own.name) }, partition);
      return this.#withParts(part, partition, own.id);
    });
    if (parts.length === 0) throw new NoCure("the table's partitions aren't in the history");
    return { ...index, parts };
  }

  #createIndex({ table, index }: ChangeOf<'createIndex'>): void {
    const written = indexAsWritten(this.#cut(undefined, index.name), index.name);
    const named = this.around.qualifiesNames ? this.#qualified(written, table) : written;
    const isOnHypertable = table.dimensions !== undefined;
    const name = this.namesInUse.includes(index.name) ? interimName(index.name) : named.name;
    const sql = this.#withParts({ ...named, name, isOnHypertable }, table, index.id);
    const title = ['index', table.name, ...keyNames(index)];
    const kind = index.unique ? 'key' : 'index';
    this.#add(
      { kind, table: table.name, name: index.name, columns: indexColumns(index) },
      ...storedParts(sql).map((part) => buildIndex(part, title)),
      ...(sql.parts ? [attachParts(sql)] : []),
      ...(name === named.name
        ? []
        : [{ ...renameIndex(sql, named.name, ['rename', index.name]), takesName: true }]),
    );
  }

  #dropIndexes(changes: readonly ChangeOf<'dropIndex'>[]): void {
    const sql = this.#cut(undefined, changes[0]?.name);
    const list = /^drop index (?:concurrently )?(?:if exists )?(.*?)(?: restrict)?$/i.exec(
      sql,
    )?.[1];
    if (!list || / cascade$/i.test(list)) throw new NoCure("CASCADE can't be concurrent");
    const names = changes.length > 1 ? list.split(/ ?, ?/) : [list];
    changes.forEach(({ name, table, index }, at) => {
      const written =
        table && this.around.qualifiesNames ? quotedName({ ...table, name }) : names[at];
      const columns = index ? indexColumns(index) : [];
      this.#add(
        { kind: index?.unique ? 'droppedKey' : 'droppedIndex', table: table?.name, name, columns },
        concurrent(dropSql({ schemaPrefix: '', name: written ?? '' }), ['drop', name]),
      );
    });
  }

  #reindex({ name, tables: [table], index }: ChangeOf<'reindex'>): void {
    this.#add(
      { kind: 'constraint', table: table?.name, name: index?.name, columns: [] },
      concurrent(withConcurrently(this.#cut()), ['reindex', name ?? '']),
    );
  }

  #notValid(table: Table, name: string, columns: readonly string[], matches: Matches): void {
    const clause = this.#clause(({ constraint }) => !!constraint && matches(constraint), name);
    const { column, constraint } = clause;
    const written = sqlOf(this.command, textOf(this.command.sent, clause));
    const body = written.replace(/^(add )?(constraint ("[^"]*"|\S+) ?)?/i, '');
    const isInlineKey = column !== undefined && constraint?.kind === 'foreign';
    const quoted = quoteIdentifier(name);
    this.around.trim.notValid.set(clause, {
      name: quoted,
      sql: `ADD CONSTRAINT ${quoted} ${isInlineKey ? `FOREIGN KEY ${columnList([column])} ` : ''}${body} NOT VALID`,
    });
    this.#add(
      { kind: 'constraint', table: table.name, name, columns },
      validate(this.#table(table), quoted, ['validate', name]),
    );
  }

  #notNull(table: Table, columns: readonly string[]): void {
    const [first = ''] = columns;
    const name = chooseConstraintName(this.around.catalog, table, [first, 'not_null'], 'check');
    const { addCheck, validateCheck, set, restoreCheck } = setNotNull(
      this.#table(table),
      columns.map(quoteIdentifier),
      quoteIdentifier(name),
      ['require', table.name, ...columns],
    );
    this.#add(
      { kind: 'notNull', table: table.name, columns },
      { ...addCheck, isPreparation: true },
      validateCheck,
      { ...set, restores: restoreCheck },
    );
  }

  /** A builder drops NOT NULL and sets it again, to change something else about a column. */
  #leaveNotNull({ column }: ChangeOf<'setNotNull'>): void {
    const { statements, trim } = this.around;
    const drop = statements
      .slice(0, statements.indexOf(this.command.sent) + 1)
      .flatMap(({ commands }) => commands.filter((each) => headOf(each) === headOf(this.command)))
      .flatMap(({ clauses }) => clauses)
      .findLast(
        ({ alteration: a }) => a?.kind === 'setNotNull' && !a.notNull && a.column === column,
      );
    if (drop) trim.cut.add(drop);
  }

  #setNotNull(changes: readonly ChangeOf<'setNotNull'>[]): void {
    for (const change of changes) {
      const sets = ({ alteration: a }: Clause) =>
        a?.kind === 'setNotNull' && a.notNull && a.column === change.column;
      this.#cut(sets);
      if (change.restated) this.#leaveNotNull(change);
    }
    const fresh = changes.filter(({ restated }) => !restated);
    if (fresh[0])
      this.#notNull(
        fresh[0].table,
        fresh.map(({ column }) => column),
      );
  }

  /** The keys that the migration drops from the table just before, so that they can go as the new one comes. */
  #replacedKeys(): { clause: Clause; index: Index }[] {
    const { statements, trim } = this.around;
    const earlier = statements
      .slice(0, statements.indexOf(this.command.sent) + 1)
      .flatMap(({ commands }) => commands);
    const found = [];
    for (const command of earlier.slice(0, earlier.indexOf(this.command) + 1).reverse()) {
      if (headOf(command) !== headOf(this.command) || command.isGuarded) break;
      const indexes = command.step?.locks.find(({ direct }) => direct)?.table.indexes ?? [];
      for (const clause of command.clauses.filter((each) => !trim.cut.has(each))) {
        const { alteration: a } = clause;
        if (a && /^(dropColumn|setType)$/.test(a.kind)) return found;
        const name = a?.kind === 'dropConstraint' && !a.cascade && a.name;
        const index = indexes.find((each) => each.constraint && each.name === name);
        if (index) found.push({ clause, index });
      }
    }
    return found;
  }

  #addKey({ table, index }: ChangeOf<'addKey'>): void {
    const columns = keyNames(index);
    const isIt = ({ constraint: c }: Clause) =>
      !!c &&
      'index' in c &&
      c.kind === index.constraint &&
      c.index.keys.map(({ expression }) => columnsIn(expression)).join() === columns.join();
    const written = this.#cut(isIt, index.name);
    const isPrimary = index.constraint === 'primary';
    const nullable = columns.filter((name) => isPrimary && !columnNamed(table, name)?.notNull);
    if (nullable.length > 0) this.#notNull(table, nullable);

    const replaced = this.#replacedKeys();
    for (const { clause } of replaced) this.around.trim.cut.add(clause);
    // The server renames the index when the constraint adopts it.
    const isNameTaken = replaced.some((old) => old.index.name === index.name);
    const constraint = quoteIdentifier(index.name);
    const name = isNameTaken ? interimName(index.name) : constraint;
    const target = this.#table(table);
    const definition = [
      columnList(columns),
      index.include.length > 0 && `INCLUDE ${columnList(index.include)}`,
      index.nullsNotDistinct && 'NULLS NOT DISTINCT',
      /\bwith ?\([^)]*\)/i.exec(written)?.[0],
      /\busing index (tablespace \S+)/i.exec(written)?.[1],
    ];
    const sql: IndexSql = {
      name,
      schemaPrefix: schemaPrefixOf(target),
      table: target,
      unique: true,
      definition: definition.filter(Boolean).join(' '),
    };
    const deferral = / ((not )?deferrable|initially)\b[a-z ]*$/i.exec(written)?.[0] ?? '';
    const clauses = [
      ...replaced.map(({ clause }) => sqlOf(clause.command, textOf(clause.command.sent, clause))),
      adoptionClause(constraint, isPrimary ? 'PRIMARY KEY' : 'UNIQUE', sql.name) + deferral,
    ];
    const oldColumns = replaced.flatMap((old) => keyNames(old.index));
    this.#add(
      { kind: 'key', table: table.name, name: index.name, columns: [...columns, ...oldColumns] },
      buildIndex(sql, ['index', table.name, ...columns]),
      {
        ...brief([`ALTER TABLE ${target} ${clauses.join(', ')}`], ['add', index.name]),
        runsOnce: true,
        replaced: replaced.map((old) => old.index.name),
        undo: brief([`ALTER TABLE ${target} DROP CONSTRAINT IF EXISTS ${constraint}`]),
      },
    );
  }

  #cure(change: Change): void {
    if (change.kind === 'createIndex') return this.#createIndex(change);
    if (change.kind === 'reindex') return this.#reindex(change);
    if (change.kind === 'addKey' && change.builds) {
      const { table, index } = change;
      const canAdopt = index.unique && index.method === 'btree';
      if (canAdopt && !table.partitionBy && !table.dimensions) this.#addKey(change);
    } else if (change.kind === 'addForeignKey' && change.scans) {
      const { table, key } = change;
      const isIt: Matches = (c) =>
        c.kind === 'foreign' &&
        (c.name === undefined ? c.columns.join() === key.columns.join() : c.name === key.name);
      this.#notValid(table, key.name, key.columns, isIt);
    } else if (change.kind === 'addCheck' && change.check.validated) {
      const { name, expression } = change.check;
      const isIt: Matches = (c) =>
        c.kind === 'check' && describeExpression(c.expression) === describeExpression(expression);
      this.#notValid(change.table, name, columnsIn(expression), isIt);
    } else if (change.kind === 'validate') {
      const { table, name } = change;
      this.#cut(({ alteration: a }) => a?.kind === 'validateConstraint' && a.name === name, name);
      this.#add(
        { kind: 'constraint', table: table.name, name, columns: [] },
        validate(this.#table(table), quoteIdentifier(name), ['validate', name]),
      );
    }
  }

  /** Takes all the changes that the command made. */
  cure(changes: readonly Change[]): Cure[] {
    const drops = changes.filter((change) => change.kind === 'dropIndex');
    if (drops.length > 0) this.#dropIndexes(drops);
    this.#setNotNull(
      changes.filter((change) => change.kind === 'setNotNull').filter((each) => !each.byPrimaryKey),
    );
    for (const change of changes) this.#cure(change);
    return this.cures;
  }
}

type Matches = (constraint: NonNullable<Clause['constraint']>) => boolean;
