import fc from 'fast-check';

interface Column {
  name: string;
  type: string;
}

/** Something that rests on columns, and the call that drops it again. */
interface Dependent {
  kind: 'primary' | 'unique' | 'index' | 'foreign';
  name: string;
  columns: Column[];
  drop: () => string;
  /** The key that a foreign key refers to. */
  target?: Dependent;
}

interface Table {
  name: string;
  columns: Column[];
  dependents: Dependent[];
}

/** Each builder method, with the PostgreSQL type it gives and defaults that suit it. */
const TYPES = [
  { call: 'integer(#)', type: 'int', defaults: ['0', '42'] },
  { call: 'bigInteger(#)', type: 'int', defaults: ['1'] },
  { call: 'uuid(#)', type: 'uuid', defaults: ['knex.fn.uuid()', "knex.raw('gen_random_uuid()')"] },
  { call: 'boolean(#)', type: 'bool', defaults: ['true', 'false'] },
  { call: 'string(#, 40)', type: 'text', defaults: ["'it\\'s, (new)'"] },
  { call: 'text(#)', type: 'text', defaults: ["''"] },
  { call: 'decimal(#, 10, 2)', type: 'numeric', defaults: ['1.5'] },
  { call: 'timestamp(#, { useTz: true })', type: 'time', defaults: ['knex.fn.now()'] },
  { call: 'jsonb(#)', type: 'jsonb', defaults: ['{ a: 1 }', "'[]'"] },
  { call: "enu(#, ['a', 'b'])", type: 'enum', defaults: ["'a'"] },
  { call: "specificType(#, 'text[]')", type: 'array', defaults: ["'{}'"] },
];
/** Mixed case and a length that makes generated names pass 63 bytes are the hard cases. */
const STEMS = ['item', 'ownerId', 'état', 'a_rather_long_name_for_this_thing'];

const literal = (value: unknown): string => JSON.stringify(value);
const namesOf = (columns: Column[]): string[] => columns.map(({ name }) => name);

/** Turns a stream of numbers into migrations, keeping a model of the schema so that each is valid. */
class Writer {
  private tables: Table[] = [];
  /** As PostgreSQL stores them. None is used twice, even after a drop. */
  private readonly taken = new Set<string>();
  private counter = 0;

  private choices: number[] = [];

  private below(count: number): number {
    return (this.choices.shift() ?? 0) % count;
  }

  private chance(outOf: number): boolean {
    return this.below(outOf) === outOf - 1;
  }

  private pick<T>(items: T[]): T | undefined {
    return items[this.below(items.length || 1)];
  }

  private fresh(): string {
    return `n${++this.counter}_${this.pick(STEMS)}`;
  }

  private someColumns(table: Table): Column[] {
    const picked = Array.from({ length: 1 + this.below(2) }, () => this.pick(table.columns) ?? []);
    return [...new Set(picked.flat())];
  }

  private isReferenced(key: Dependent): boolean {
    return this.tables.some(({ dependents }) => dependents.some(({ target }) => target === key));
  }

  /** Notes an index or constraint; gives its name if Knex's default can't or needn't be used. */
  private declare(table: Table, kind: Dependent['kind'], columns: Column[], target?: Dependent) {
    const usual = () =>
      kind === 'primary'
        ? `${table.name}_pkey`
        : `${table.name}_${namesOf(columns).join('_')}_${kind}`.toLowerCase();
    const stored = Buffer.from(usual()).subarray(0, 60).toString();
    const own = this.taken.has(stored) || this.chance(4) ? this.fresh() : undefined;
    this.taken.add(stored);
    const name = own ?? usual();
    const method = `drop${kind.charAt(0).toUpperCase()}${kind.slice(1)}`;
    const drop = (): string => {
      // After a rename, the default name no longer finds it.
      const args = [
        kind === 'primary' ? [] : literal(namesOf(columns)),
        name === usual() ? [] : literal(name),
      ];
      return `table.${method}(${args.flat().join(', ')});`;
    };
    table.dependents.push({ kind, name, columns, drop, target });
    return own === undefined ? '' : literal(own);
  }

  private column(table: Table): string {
    const { call = '', type = '', defaults = [] } = this.pick(TYPES) ?? {};
    const column = { name: this.fresh(), type };
    table.columns.push(column);
    let chain = `table.${call.replace('#', literal(column.name))}`;
    if (this.chance(3)) chain += '.notNullable()';
    if (this.chance(3)) chain += `.defaultTo(${this.pick(defaults)})`;
    if (this.chance(5)) chain += `.index(${this.declare(table, 'index', [column])})`;
    if (this.chance(6)) chain += `.unique(${this.declare(table, 'unique', [column])})`;
    if (this.chance(8)) chain += ".comment('a, b')";
    return `${chain};`;
  }

  private key(table: Table, kind: 'primary' | 'unique' | 'index'): string {
    const columns = this.someColumns(table);
    const duplicates = table.dependents.some(
      (other) =>
        (kind === 'primary' && other.kind === kind) ||
        // Which of two equal keys a foreign key would rest on is PostgreSQL's choice.
        (kind !== 'index' &&
          other.kind !== 'index' &&
          columns.every((c) => other.columns.includes(c))),
    );
    if (columns.length === 0 || duplicates) return this.column(table);
    const args = [literal(namesOf(columns)), this.declare(table, kind, columns) || 'undefined'];
    if (kind === 'index' && this.chance(3)) {
      args.push(`{ predicate: knex.whereNotNull(${literal(columns[0]?.name)}) }`);
    } else if (kind === 'index' && columns.length === 1 && this.chance(4)) {
      args.push("'hash'");
    }
    return `table.${kind}(${args.join(', ')});`;
  }

  private foreignKey(table: Table): string {
    const parent = this.pick(this.tables.filter((other) => other !== table));
    const target = this.pick(
      parent?.dependents.filter(({ kind }) => /primary|unique/.test(kind)) ?? [],
    );
    if (!parent || !target) return this.column(table);
    const columns = target.columns.map(({ type }) => ({ name: this.fresh(), type }));
    table.columns.push(...columns);
    const made = columns.map(({ name, type }) => {
      const call = TYPES.find((each) => each.type === type)?.call ?? '';
      return `table.${call.replace('#', literal(name))}`;
    });
    const name = this.declare(table, 'foreign', columns, target);
    const ending = `${name && `.withKeyName(${name})`}${this.chance(2) ? ".onDelete('CASCADE')" : ''};`;
    const references = `.references(${literal(namesOf(target.columns))}).inTable(${literal(parent.name)})`;
    if (columns.length > 1 || this.chance(3)) {
      return `${made.join('; ')}; table.foreign(${literal(namesOf(columns))})${references}${ending}`;
    }
    const dotted = `.references(${literal(`${parent.name}.${target.columns[0]?.name}`)})`;
    return `${made.join()}${this.chance(2) ? dotted : references}${ending}`;
  }

  private addition(table: Table): string {
    const kind = this.pick(['column', 'foreign', 'index', 'foreign', 'unique', 'primary'] as const);
    if (kind === 'foreign') return this.foreignKey(table);
    return !kind || kind === 'column' ? this.column(table) : this.key(table, kind);
  }

  private additions(table: Table): string[] {
    return Array.from({ length: 1 + this.below(4) }, () => this.addition(table));
  }

  private create(): string {
    const table: Table = { name: this.fresh(), columns: [], dependents: [] };
    this.tables.push(table);
    const lines: string[] = [];
    const style = this.pick(['increments', 'bigIncrements', 'uuid', 'none']);
    if (style !== 'none') {
      const id = { name: 'id', type: style === 'uuid' ? 'uuid' : 'int' };
      table.columns.push(id);
      if (style === 'uuid') {
        const name = this.declare(table, 'primary', [id]);
        lines.push(`table.uuid('id').primary(${name}).defaultTo(knex.fn.uuid());`);
      } else {
        const name = `${table.name}_pkey`;
        const drop = () => `table.dropPrimary(${literal(name)});`;
        this.taken.add(name);
        table.dependents.push({ kind: 'primary', name, columns: [id], drop });
        lines.push(`table.${style}();`);
      }
    }
    if (this.chance(4)) lines.push('table.timestamps(true, true);');
    return this.block('createTable', table, [...lines, ...this.additions(table)]);
  }

  /** Knex reorders the calls in one callback, so each of these gets a callback to itself. */
  private change(table: Table): string | undefined {
    const column = this.pick(table.columns);
    if (!column) return undefined;
    const name = literal(column.name);
    const resting = table.dependents.filter(({ columns }) => columns.includes(column));
    switch (this.below(5)) {
      case 0: {
        const dropped = this.pick(table.dependents.filter((each) => !this.isReferenced(each)));
        table.dependents = table.dependents.filter((each) => each !== dropped);
        return dropped?.drop();
      }
      case 1:
        if (resting.some((each) => this.isReferenced(each))) return undefined;
        table.columns = table.columns.filter((each) => each !== column);
        table.dependents = table.dependents.filter((each) => !resting.includes(each));
        return `table.dropColumn(${name});`;
      case 2:
        column.name = this.fresh();
        return `table.renameColumn(${name}, ${literal(column.name)});`;
      case 3:
        if (column.type === 'enum' || resting.some(({ kind }) => kind !== 'index'))
          return undefined;
        column.type = 'text';
        return `table.text(${name})${this.chance(2) ? '.notNullable()' : ''}.alter();`;
      default: {
        const isKey = resting.some(({ kind }) => kind === 'primary');
        return `table.${isKey || this.chance(2) ? 'dropNullable' : 'setNullable'}(${name});`;
      }
    }
  }

  private block(method: string, table: Table, lines: string[]): string {
    return `${method}(${literal(table.name)}, (table) => {\n    ${lines.join('\n    ')}\n  })`;
  }

  private step(): string {
    const table = this.pick(this.tables);
    const action = this.below(10);
    if (!table || action < 2) return this.create();
    const name = literal(table.name);
    if (action === 2) return `renameTable(${name}, ${literal((table.name = this.fresh()))})`;
    if (action === 3 && !table.dependents.some((each) => this.isReferenced(each))) {
      this.tables = this.tables.filter((each) => each !== table);
      return `${this.chance(2) ? 'dropTableIfExists' : 'dropTable'}(${name})`;
    }
    const change = action > 5 ? this.change(table) : undefined;
    const method = this.chance(2) ? 'table' : 'alterTable';
    return this.block(method, table, change ? [change] : this.additions(table));
  }

  /** One migration, whose steps are awaited in turn, chained, or joined by `then`. */
  migration(steps: number[][]): string {
    const calls = steps.map((choices) => {
      this.choices = [...choices];
      return this.step();
    });
    const body = this.pick([
      calls.map((call) => `await knex.schema.${call};`).join('\n  '),
      `return knex.schema.${calls.join('.')};`,
      `return Promise.resolve()${calls.map((call) => `.then(() => knex.schema.${call})`).join('')};`,
    ]);
    return `exports.up = async (knex) => {\n  ${body}\n};\n`;
  }
}

const step = fc.array(fc.noBias(fc.nat(839)), { minLength: 60, maxLength: 60 });

/** The sources of Knex migrations that run without an error, in order, on an empty database. */
export const randomMigrations: fc.Arbitrary<string[]> = fc
  .array(fc.array(step, { minLength: 1, maxLength: 4 }), { minLength: 2, maxLength: 6 })
  .map((migrations) => {
    const writer = new Writer();
    return migrations.map((steps) => writer.migration(steps));
  });
