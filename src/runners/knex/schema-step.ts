import type { Knex } from 'knex';
import { call } from '../../js/functions';
import type { Machine, Site } from '../../js/machine';
import type { Effect } from '../../js/outbox';
import { Text } from '../../js/text';
import { Closure, isFunction, toPlain, Unknown, type Host, type Value } from '../../js/values';
import { UNKNOWN, type Redefinition, type Segment } from '../../source/sql-text';
import { reportThrow } from '../script/builder-calls';
import { serverOf } from '../script/server';
import { toArgument } from './arguments';
import { attribute } from './attribution';
import { invoke, methodSet, withKnex, type Link } from './compiler';
import { TableBuilder, type Chain } from './table-builder';
import { isBefore, KNEX } from './versions';

const WITH_TABLE = methodSet('createTable createTableIfNotExists createTableLike table alterTable');
const WITH_VIEW = methodSet('createView createViewOrReplace createMaterializedView view alterView');
const PLAIN = methodSet(`
  dropTable dropTableIfExists renameTable renameView dropView dropViewIfExists
  refreshMaterializedView dropMaterializedView dropMaterializedViewIfExists
  createSchema createSchemaIfNotExists dropSchema dropSchemaIfExists
  createExtension createExtensionIfNotExists dropExtension dropExtensionIfExists`);

export const compilesToDdl = (method: string): boolean =>
  WITH_TABLE.has(method) || WITH_VIEW.has(method) || PLAIN.has(method);

/** One call on the schema builder. */
export interface Step {
  method: string;
  args: Value[];
  site: Site;
}

interface Compiled {
  text: string;
  segments: Segment[];
  redefinition?: Redefinition;
}

type Replayer = (builder: unknown) => void;

export interface Context {
  link: Link;
  connection: Host;
  schema: Value;
}

function compile(m: Machine, knex: Knex, { method, args }: Step, schema: Value, chains?: Chain[]) {
  const isPlain = method === 'refreshMaterializedView' && isBefore(m, '2.1');
  const names = args
    .slice(0, isPlain ? 1 : undefined)
    .filter((arg) => !isFunction(arg))
    .map((arg) => toArgument(m, knex, arg, 'name'));
  const schemaName = toArgument(m, knex, schema, 'name');
  const toSql = (replayers?: Replayer[]): string[] => {
    const builder = knex.schema;
    if (schemaName) invoke(builder, 'withSchema', [schemaName]);
    const callback = (table: unknown): void => replayers?.forEach((replay) => replay(table));
    const leading = names.slice(0, method === 'createTableLike' ? 2 : 1);
    invoke(builder, method, replayers ? [...leading, callback] : names);
    const queries = builder.toSQL() as unknown as { sql: string; bindings?: Knex.Value[] }[];
    return queries.map(({ sql, bindings }) =>
      bindings?.length ? knex.raw(sql, bindings).toQuery() : sql.replaceAll('\\?', '?'),
    );
  };
  const unattributed = (text: string): Compiled => ({ text, segments: [] });
  if (!chains) return toSql().map(unattributed);
  if (WITH_VIEW.has(method))
    return toSql(chains.map((chain) => chain.replayer(m, knex))).map(unattributed);

  const usable = chains.flatMap((chain) => {
    m.spend(10);
    try {
      const replay = chain.replayer(m, knex);
      return [{ span: chain.span, replay, alone: toSql([replay]) }];
    } catch (error) {
      const { span, args } = chain;
      reportThrow(m, KNEX, error, { span, args, tables: chain.handle().subjects });
      return [];
    }
  });
  const [only] = usable;
  const texts =
    only && usable.length === 1 ? only.alone : toSql(usable.map(({ replay }) => replay));
  const segments = attribute(texts, usable);
  return texts.map((text, index) => {
    const own = segments[index] ?? [];
    const cause = chains.find(({ span }) => span === own[0]?.source);
    return { text, segments: own, redefinition: cause?.redefinition(m) };
  });
}

function storedName(m: Machine, { link, schema }: Context, table: Value): string {
  const parts = [...(schema ? [schema] : []), table].flatMap((part) => toPlain(part, m).split('.'));
  return parts.map((part) => link.mapIdentifier?.(part) ?? part).join('.');
}

/** Runs the step's callback on a builder that takes notes, and gives the chains that count. */
function collect(m: Machine, step: Step, context: Context, table: string): Chain[] | undefined {
  const isView = WITH_VIEW.has(step.method);
  if (!isView && !WITH_TABLE.has(step.method)) return undefined;
  const builder = new TableBuilder(table, isView, context.connection);
  if (step.method === 'createTableLike' && isBefore(m, '1.0')) return [];
  const callback = step.args[step.method === 'createTableLike' ? 2 : 1];
  if (callback instanceof Closure && callback.node.async) builder.lastAwait = m.awaits;
  const effects: Effect[] = [];
  m.outbox.holding(effects, () => callback && call(m, callback, [builder], builder));
  for (const effect of effects) {
    if (effect.kind === 'part') effect.apply();
    else m.outbox.add(effect);
  }
  return builder.chains;
}

function lacksCallback({ method, args }: Step): boolean {
  const isOther = (arg: Value) =>
    arg !== undefined && !isFunction(arg) && !(arg instanceof Unknown);
  const needsOne = WITH_TABLE.has(method) && method !== 'createTableLike';
  return needsOne && (args.length < 2 || isOther(args[1]));
}

/** Compiles a step with the real Knex. What Knex refuses is reported and left out. */
export function compileStep(m: Machine, step: Step, context: Context): Compiled[] {
  const span = m.headSpan;
  const [name] = step.args;
  if (name instanceof Unknown && name.about.problem) {
    m.outbox.unreadable(span, name.about.problem);
    return [];
  }
  const table = storedName(m, context, name);
  const tables = table === UNKNOWN ? [] : [table];
  if (lacksCallback(step)) {
    const problem = `Knex's \`${step.method}\` throws unless it gets a table's name and then a callback`;
    serverOf(m).fail(span, { problem, remedy: 'Pass one, or send SQL with `knex.raw`.' }, tables);
    return [];
  }
  const chains = collect(m, step, context, table);
  try {
    return withKnex(context.link, (knex) => compile(m, knex, step, context.schema, chains));
  } catch (error) {
    reportThrow(m, KNEX, error, { span, tables, args: step.args });
    return [];
  }
}

export function runStep(m: Machine, step: Step, context: Context): void {
  const span = m.headSpan;
  // Reports on the table's definition follow the statements, so that the table exists by then.
  const afterwards: Effect[] = [];
  const { forks } = m;
  const compiled = m.outbox.holding(afterwards, () => compileStep(m, step, context));
  // Where the callback has a condition, or code that can't be read, its real calls may be others.
  const isPartial = m.forks > forks || afterwards.some(({ kind }) => kind === 'report');
  const doubt = isPartial && { uncertain: true };
  for (const { text, segments, redefinition } of compiled) {
    const facts = { ...doubt, ...(redefinition && { redefinition }) };
    serverOf(m).sendGenerated(new Text(text, segments), span, context.link.transactionId, facts);
  }
  for (const effect of afterwards) m.outbox.add(effect);
}
