/** Random calls on each tool's builder, as source. Many will fail on the server, and are then left out. */
import fc from 'fast-check';

type Part = string | fc.Arbitrary<string>;
const arbitrary = (part: Part) => (typeof part === 'string' ? fc.constant(part) : part);
const one = (...parts: Part[]) => fc.oneof(...parts.map(arbitrary));
const some = (separator: string, ...parts: Part[]) =>
  fc
    .tuple(
      fc.tuple(...parts.map(arbitrary)),
      fc.shuffledSubarray([...parts.keys()], { maxLength: 2 }),
    )
    .map(([values, chosen]) => chosen.map((at) => values[at]).join(separator));
/** A template whose holes are filled at random. */
const code = (fixed: TemplateStringsArray, ...holes: Part[]) =>
  fc.tuple(...holes.map(arbitrary)).map((values) => String.raw({ raw: fixed }, ...values));

const table = one("'users'", "'orderItems'", "'tags'");
const column = one("'a'", "'b'", "'ownerId'", "'extra'");
const name = one("'first'", "'secondName'");
const action = one("'cascade'", "'set null'", "'restrict'");

const kyselyType = one(
  "'integer'",
  "'integer'",
  "'text'",
  "'varchar(20)'",
  "'boolean'",
  "'uuid'",
  "'timestamptz'",
  'sql`text[]`',
);
const kyselyColumn = code`${kyselyType}, (c) => c${some('', '.notNull()', '.unique()', code`.references('users.id').onDelete(${action})`, ".defaultTo('1')", '.defaultTo(sql`gen_random_uuid()`)', '.check(sql`id > 0`)', '.generatedAlwaysAsIdentity()')}`;
const kyselyKey = one(
  code`.addUniqueConstraint(${name}, [${column}, 'id'])`,
  code`.addForeignKeyConstraint(${name}, [${column}], 'users', ['id'], (k) => k.onUpdate(${action}))`,
  code`.addCheckConstraint(${name}, sql\`id < 100\`)`,
);
const kyselyTable = (named: Part) =>
  code`await db.schema.createTable(${named}).addColumn('id', 'serial', (c) => c.primaryKey()).addColumn('a', 'integer').addColumn('b', ${kyselyColumn})${one('', kyselyKey)}.execute();`;

const pgmType = one(
  "'integer'",
  "'int'",
  "'string'",
  "'varchar(20)'",
  "'bool'",
  "'uuid'",
  "'datetime'",
  "'text[]'",
);
const pgmColumn = one(
  pgmType,
  code`{ type: ${pgmType}, ${some(', ', 'notNull: true', 'unique: true', "references: 'users', onDelete: 'CASCADE'", "references: { name: 'users' }, referencesConstraintName: 'named'", "default: '1'", "default: pgm.func('gen_random_uuid()')", "check: 'id > 0'", "comment: 'why'", "sequenceGenerated: { precedence: 'ALWAYS' }", "generated: { precedence: 'ALWAYS' }", 'array: true')} }`,
);
const pgmKey = one(
  code`{ unique: [${column}, 'id'] }`,
  code`{ foreignKeys: { columns: ${column}, references: 'users' } }`,
  "{ check: 'id < 100' }",
  "{ check: ['id < 100', 'id > 0'] }",
);
const pgmTable = (named: Part) =>
  code`pgm.createTable(${named}, { id: 'id', a: 'integer', b: ${pgmColumn} }, ${one('{}', code`{ constraints: ${pgmKey} }`, '{ ifNotExists: true }')});`;

const sequelizeType = code`Sequelize.${one('INTEGER', 'INTEGER', 'BIGINT', 'STRING', 'STRING(20)', 'DataTypes.TEXT', 'BOOLEAN', 'FLOAT', 'UUID', 'DATE', 'JSONB', 'DECIMAL(8, 2)', "ENUM('1', '2')", 'ARRAY(Sequelize.STRING)')}`;
const sequelizeColumn = one(
  sequelizeType,
  code`{ type: ${sequelizeType}, ${some(', ', 'allowNull: false', 'unique: true', "references: { model: 'users', key: 'id' }, onDelete: 'CASCADE'", "references: { table: 'users', key: 'id' }", "defaultValue: '1'", 'defaultValue: Sequelize.UUIDV4', "defaultValue: Sequelize.fn('now')", "defaultValue: Sequelize.literal('gen_random_uuid()')", "comment: 'why'")} }`,
);
const sequelizeTable = (named: Part) =>
  code`await queryInterface.createTable(${named}, { id: { type: Sequelize.INTEGER, primaryKey: true, autoIncrement: true }, a: Sequelize.INTEGER, b: ${sequelizeColumn} }, ${one('{}', "{ uniqueKeys: { pair: { fields: ['a', 'id'] } } }")});`;

const lucidColumn = (named: Part) =>
  code`t.${one('integer', 'integer', 'string', 'boolean', 'uuid', 'timestamp')}(${named})${some('', '.notNullable()', '.unique()', '.index()', ".references('id').inTable('users')", '.defaultTo(this.now())', ".defaultTo(this.raw('gen_random_uuid()'))", ".defaultTo(this.db.rawQuery('gen_random_uuid()').knexQuery)")}`;
const lucidTable = (named: Part) =>
  code`this.schema.createTable(${named}, (t) => { t.increments('id'); t.integer('a'); ${lucidColumn("'b'")}; t.timestamps(true); });`;

/** Knex has wider tests of its own. These are the calls in which its versions differ. */
const knexTable = (named: Part) =>
  code`await knex.schema.createTable(${named}, (t) => { ${one("t.increments('id')", "t.uuid('id', { primaryKey: true })", "t.integer('id').primary()")}; t.integer('a').notNullable(); t.text('b'); t.timestamps(${one('', 'true, true', 'true, true, true', '{ useCamelCase: true, defaultToNow: true }')}); });`;
const knexChange = one(
  code`${one('integer', 'text')}(${column})${some('', '.notNullable()', '.unique()', '.checkPositive()', ".references('users.id')")}`,
  code`${one('bigInteger', 'text')}(${column}).alter(${one('', '{ alterNullable: false }', '{ alterType: false }')})`,
  code`unique([${column}], { indexName: ${name}, ${one('', 'useConstraint: false', "predicate: knex.whereNotNull('a')")} })`,
  code`index([${column}], ${name}, ${one("'hash'", "{ indexType: 'hash' }", "{ indexType: 'unique' }", "{ storageEngineIndexType: 'hash' }", "{ predicate: knex.whereNotNull('a') }")})`,
  code`${one('dropUnique', 'dropIndex', 'dropUniqueIfExists')}([], ${name})`,
  code`dropTimestamps(${one('', 'true')})`,
  code`${one('setNullable', 'dropNullable', 'dropColumn')}(${column})`,
);

const typeormColumn = (named: Part) =>
  code`new TableColumn({ name: ${named}, type: ${one("'integer'", "'int'", "'text'", "'varchar', length: '20'", "'character varying', length: '20'", "'numeric', precision: 8, scale: 2")}, ${some(', ', 'isNullable: true', 'isUnique: true', `default: "'1'"`)} })`;
const typeormTable = (named: Part) =>
  code`await queryRunner.createTable(new Table({ name: ${named}, columns: [{ name: 'id', type: 'int', isPrimary: true }, ${typeormColumn("'a'")}, ${typeormColumn("'b'")}] }));`;

const TOOLS = {
  typeorm: {
    create: typeormTable,
    calls: [
      code`await queryRunner.addColumn(${table}, ${typeormColumn(column)});`,
      ...["'a'", "'b'"].flatMap((named) => [
        code`await queryRunner.changeColumn(${table}, ${named}, ${typeormColumn(named)});`,
        code`const table = await queryRunner.getTable(${table}); const before = ${one(`table.findColumnByName(${named})`, `table.columns.find(({ name }) => name === ${named})`)}; const after = before.clone(); ${one('after.isNullable = !after.isNullable', 'after.isUnique = !after.isUnique', 'after.default = undefined', `after.default = "'2'"`, "after.type = 'text'; after.length = ''; after.precision = after.scale = undefined")}; await queryRunner.${one('changeColumn(table, before, after)', 'changeColumns(table, [{ oldColumn: before, newColumn: after }])')};`,
      ]),
    ],
  },
  knex: {
    create: knexTable,
    calls: [
      ...Array.from(
        { length: 5 },
        () => code`await knex.schema.alterTable(${table}, (t) => { t.${knexChange}; });`,
      ),
      code`await knex.schema.createTableLike(${table}, 'users', (t) => { t.text('more'); });`,
    ],
  },
  kysely: {
    create: kyselyTable,
    calls: [
      code`await db.schema.alterTable(${table}).addColumn(${column}, ${kyselyColumn}).execute();`,
      code`await db.schema.alterTable(${table})${kyselyKey}.execute();`,
      code`await db.schema.alterTable(${table}).${one(code`dropColumn(${column})`, code`dropColumn(${column}, (c) => c.ifExists())`, code`renameColumn(${column}, ${column})`, code`dropConstraint(${name})`, code`renameConstraint(${name}, ${name})`, code`renameTo(${table})`)}.execute();`,
      code`await db.schema.alterTable(${table}).alterColumn(${column}, (c) => c.${one('setNotNull()', 'dropNotNull()', 'dropDefault()', 'setDefault(1)', "setDataType('bigint')")}).execute();`,
      code`await db.schema.createIndex(${name}).on(${table})${one(code`.column(${column})`, ".columns(['a desc', 'id'])", '.expression(sql`abs(id)`)', '.column(sql`abs(id)`)')}${some('', '.unique()', '.ifNotExists()', ".using('hash')", ".where('id', '>', 3)")}.execute();`,
      code`await db.schema.${one(code`dropIndex(${name}).ifExists()`, code`dropTable(${table}).cascade()`, "createType('mood').asEnum(['1'])", "createView('v').orReplace().as(db.selectFrom('users').select(['id', sql`1`.as('one')]))")}.execute();`,
      code`await db.updateTable(${table}).set({ a: 1 }).where((eb) => eb.or([eb('id', '=', 1), eb(eb.fn('abs', ['a']), '>', 2)])).execute();`,
    ],
  },
  'node-pg-migrate': {
    create: pgmTable,
    calls: [
      code`pgm.${one('addColumn', 'addColumns')}(${table}, { [${column}]: ${pgmColumn} });`,
      code`pgm.addConstraint(${table}, ${one(name, 'null')}, ${pgmKey});`,
      code`pgm.${one(code`dropColumns(${table}, [${column}])`, code`renameColumn(${table}, ${column}, ${column})`, code`dropConstraint(${table}, ${name})`, code`renameConstraint(${table}, ${name}, ${name})`, code`renameTable(${table}, ${table})`)};`,
      code`pgm.alterColumn({ schema: 'public', name: ${table} }, ${column}, { ${one('notNull: true', 'allowNull: true', 'default: null', 'default: 1', "type: 'bigint'", "type: 'text', using: 'id::text'")} });`,
      code`pgm.createIndex(${table}, ${one(column, "[{ name: 'a', sort: 'DESC' }, 'id']", "'abs(id)'", "['a DESC', { name: 'abs(a)', sort: 'DESC' }]")}, { ${some(', ', 'unique: true', code`name: ${name}`, "method: 'hash'", "where: 'id > 3'", "include: 'b'")} });`,
      code`pgm.${one(code`dropIndex(${table}, ${column})`, code`dropIndex(${table}, 'abs(id)')`, code`dropTable(${table}, { cascade: true })`, "createType('mood', ['1'])", "createView('v', { replace: true }, 'SELECT id FROM users')", "createPolicy('users', 'own', { using: 'true' })", "createSequence('counter')", "createDomain('positive', 'int', { check: 'VALUE > 0' })", "createFunction('one', [], { returns: 'int', language: 'sql' }, 'SELECT 1')")};`,
    ],
  },
  sequelize: {
    create: sequelizeTable,
    calls: [
      code`await queryInterface.${one('addColumn', 'addColumn', 'changeColumn')}(${table}, ${column}, ${sequelizeColumn});`,
      code`await queryInterface.addConstraint(${table}, { fields: [${column}], ${one('', code`name: ${name},`)} ${one("type: 'unique'", "type: 'foreign key', references: { table: 'users', field: 'id' }, onDelete: 'cascade'", "type: 'check', where: { id: { [Sequelize.Op.gt]: 0 } }")} });`,
      code`await queryInterface.${one(code`removeColumn(${table}, ${column})`, code`removeColumn(${table}, ${column}, { ifExists: true, cascade: true })`, code`addColumn(${table}, 'a', Sequelize.TEXT, { ifNotExists: true })`, code`renameColumn(${table}, ${column}, ${column})`, code`removeConstraint(${table}, ${name})`, code`renameTable(${table}, ${table})`)};`,
      code`await queryInterface.addIndex(${table}, ${one(code`[${column}], {`, "{ fields: [{ name: 'a', order: 'DESC' }, 'id'],", "[Sequelize.fn('abs', Sequelize.col('id'))], { name: 'abs',")} ${some(', ', 'unique: true', "include: ['b']", "using: 'hash'", 'where: { a: { [Sequelize.Op.ne]: null } }')} });`,
      code`await queryInterface.${one(code`removeIndex(${table}, [${column}])`, code`dropTable(${table}, { cascade: true })`, "createFunction('one', [], 'int', 'plpgsql', 'RETURN 1;')", code`bulkUpdate(${table}, { a: 1 }, { id: 1 })`, code`bulkDelete(${table}, null)`)};`,
      code`if (!(await queryInterface.describeTable('users')).extra) await queryInterface.addColumn('users', 'extra', ${sequelizeType});`,
    ],
  },
  lucid: {
    create: lucidTable,
    calls: [
      code`this.schema.alterTable(${table}, (t) => { ${lucidColumn(column)}; });`,
      code`this.schema.alterTable(${table}, (t) => { t.${one(code`dropColumn(${column})`, code`renameColumn(${column}, ${column})`, code`unique([${column}, 'id'])`, code`dropIndex(${column})`, code`foreign(${column}).references('users.id')`)}; });`,
      code`this.defer(async (db) => { await db.rawQuery('CREATE INDEX ON ?? (??)', [${table}, 'late']); }); this.schema.raw('SELECT 1');`,
      code`this.schema.alterTable('users', (t) => { t.integer('late'); }); this.defer((db) => db.rawQuery('CREATE INDEX ON users (late)'));`,
      code`if (await this.schema.hasColumn('users', ${column})) this.schema.${one(code`renameTable(${table}, ${table})`, code`dropTable(${table})`)};`,
    ],
  },
};

/** The bodies of a history's `up` functions. */
export function randomBodies(tool: string): fc.Arbitrary<string[]> {
  const { create, calls } = TOOLS[tool];
  const tables = fc.tuple(
    create("'users'"),
    create("'users'"),
    create("'users'"),
    create("'orderItems'"),
    create("'orderItems'"),
  );
  const rest = fc.array(one(create(table), ...calls), { minLength: 25, maxLength: 25 });
  return fc.tuple(tables, rest).map((parts) => parts.flat());
}

export const BUILDERS = Object.keys(TOOLS);
