import type { Knex } from 'knex';
import { toJson } from '../../js/library/json';
import type { Machine } from '../../js/machine';
import { Host, Native, Obj, toPlain, unknown, type Value } from '../../js/values';
import type { Redefinition, Span } from '../../source/sql-text';
import { serverOf } from '../script/server';
import { toArgument } from './arguments';
import { invoke, methodSet } from './compiler';
import { asInProject, isBefore } from './versions';

const TABLE_METHODS = methodSet(`
  increments bigIncrements bigincrements serial integer int tinyint smallint mediumint bigint
  bigInteger biginteger decimal float double real bit boolean bool date datetime dateTime timestamp
  timestamps time year geometry geography point char varchar string text tinytext tinyText
  mediumtext mediumText longtext longText binary varbinary tinyblob tinyBlob mediumblob mediumBlob
  blob longblob longBlob enum enu set json jsonb uuid specificType
  index primary unique foreign check comment inherits renameColumn setNullable dropNullable
  dropColumn dropColumns dropTimestamps dropChecks dropIndex dropPrimary dropPrimaryIfExists
  dropUnique dropUniqueIfExists dropForeign dropForeignIfExists`);
const COLUMN_METHODS = methodSet(`
  default defaultTo defaultsTo unsigned nullable notNull notNullable first after collate alter
  references inTable on onDelete onUpdate withKeyName deferrable
  checkPositive checkNegative checkIn checkNotIn checkBetween checkLength checkRegex`);
const VIEW_METHODS = methodSet(`
  columns as checkOption localCheckOption cascadedCheckOption column rename defaultTo`);
/** They have no effect on PostgreSQL. */
const IGNORED = methodSet('queryContext engine charset');
const TAKES_VALUES = /^(?:default|as$|check(?:Not)?In|checkBetween)/;

/** What follows a method that lacks its brackets, as in `.notNullable.defaultTo(0)`. */
const AFTER_UNCALLED = new Obj(
  [...TABLE_METHODS, ...COLUMN_METHODS].map((name) => [
    name,
    new Native((_, m) => {
      const problem = `the method before \`${name}\` isn't called, so this throws`;
      serverOf(m).fail(m.callSpan, { problem, remedy: 'Put `()` after that method.' }, []);
      return unknown;
    }),
  ]),
);

interface Call {
  method: string;
  args: Value[];
}

const describe = (m: Machine, { method, args }: Call): unknown[] => [
  method,
  ...args.map((arg) => (arg instanceof Host ? toPlain(arg, m) : toJson(m, arg))),
];

/** One call on a table builder, with the calls on its result: `table.uuid('id').primary()`. */
export class Chain extends Host {
  private readonly calls: Call[] = [];
  /** The first call, which tells what the others are about. */
  private head?: Call;

  constructor(
    private readonly table: TableBuilder,
    public span: Span,
  ) {
    super();
  }

  add(m: Machine, method: string, args: Value[]): this {
    const { table } = this;
    if (m.awaits > table.lastAwait) return this;
    if (m.span.start === this.span.start) this.span = m.span;
    const head = (this.head ??= { method, args });
    m.outbox.add({
      kind: 'part',
      key: () => JSON.stringify([head, { method, args }].map((call) => describe(m, call))),
      subjects: () => [table.name],
      apply: () => {
        if (this.calls.push({ method, args }) === 1) table.chains.push(this);
      },
    });
    return this;
  }

  get(name: string): Value {
    if (IGNORED.has(name)) return new Native(() => this);
    const allowed = this.table.isView
      ? VIEW_METHODS.has(name)
      : TABLE_METHODS.has(name) || COLUMN_METHODS.has(name);
    if (allowed)
      return Object.assign(new Native((args, m) => this.add(m, name, args)), {
        proto: AFTER_UNCALLED,
      });
    return name === 'then' ? undefined : this.table.foreignMethod(name, this);
  }

  override handle() {
    return { name: 'a column builder', subjects: [this.table.name] };
  }

  get args(): Value[] {
    return this.calls.flatMap(({ args }) => args);
  }

  /** Set if the chain ends a column's definition with `.alter()`. */
  redefinition(m: Machine): Redefinition | undefined {
    const has = (methods: RegExp) => this.calls.some(({ method }) => methods.test(method));
    if (!has(/^alter$/)) return undefined;
    return {
      call: '.alter()',
      sparing: isBefore(m, '1.0.2') ? undefined : '.alter({ alterNullable: false })',
      statesNullability: has(/^(?:nullable|notNull(?:able)?)$/),
      statesDefault: has(/^default/),
    };
  }

  /** Repeats the calls on a builder of the real Knex. */
  replayer(m: Machine, knex: Knex): (builder: unknown) => void {
    const calls = this.calls.map(({ method, args }) => {
      const role = TAKES_VALUES.test(method) ? 'value' : 'name';
      const converted = args.map((arg) => toArgument(m, knex, arg, role));
      if (/^(?:enum?|check(?:Not)?In)$/.test(method)) {
        // Knex wants a list here, so an unknown one becomes a list of one unknown.
        const at = Number(method.startsWith('enu'));
        if (converted[at] && !Array.isArray(converted[at])) converted[at] = [converted[at]];
      }
      return { method, converted: asInProject(m, method, converted) };
    });
    return (builder) => {
      let [previous, target] = [builder, builder];
      for (const { method, converted } of calls) {
        // `references('id')` gives an object with only `inTable`; stored in a variable, the
        // column before it is still there to be called.
        if (typeof target === 'object' && target && method in target) previous = target;
        target = invoke(previous, method, converted);
      }
    };
  }
}

/** What the callback of `createTable`, `alterTable` or `createView` gets. It only takes notes. */
export class TableBuilder extends Host {
  readonly chains: Chain[] = [];
  /** Knex doesn't wait for an async callback, so what that does after an `await` has no effect. */
  lastAwait = Infinity;

  constructor(
    /** As the server stores it, with its schema if one is given. */
    readonly name: string,
    readonly isView: boolean,
    private readonly connection: Host,
  ) {
    super();
  }

  /** A method that Knex doesn't have; a plugin may add it. */
  foreignMethod(name: string, result: Value): Native {
    return new Native((_, m) => {
      m.outbox.unreadable(m.callSpan, `\`${name}\` isn't a method of Knex's builder`, [this.name]);
      return result;
    });
  }

  get(name: string, m: Machine): Value {
    if (name === 'client') return this.connection.get(name, m);
    if (name === '_tableName') return this.name.slice(this.name.indexOf('.') + 1);
    if (IGNORED.has(name) || name === 'collate') return new Native(() => this);
    if ((this.isView ? VIEW_METHODS : TABLE_METHODS).has(name)) {
      return new Native((args) => new Chain(this, m.span).add(m, name, args));
    }
    return name === 'then' ? undefined : this.foreignMethod(name, unknown);
  }

  override handle() {
    return { name: 'the table builder', subjects: [this.name] };
  }
}
