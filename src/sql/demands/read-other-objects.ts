/** The rarer objects, each with a statement or two of its own. */
import type {
  AlterTSConfigurationStmt,
  CreateEventTrigStmt,
  CreateStatsStmt,
  DefineStmt,
  Node,
} from 'libpg-query';
import { columnsIn, describeExpression } from '../expression';
import { readKeyExpression } from '../read-definitions';
import {
  nodesOf,
  readObjectName,
  readOption,
  readRelation,
  readStrings,
  readType,
  toName,
  unwrap,
} from '../read-nodes';
import { readRowReferences } from '../read-query';
import { SYSTEM_COLUMNS } from './column-faults';
import { expressionFaults } from './expression-faults';
import { fault, faultOn, repeatedIn, type Demand } from './model';
import type { MemberChange, ObjectKind } from './object-model';
import { castName, objectKind, readSignature, typeNamed } from './object-names';
import { definitionOf } from './read-aggregates';

/** STATS_MAX_DIMENSIONS */
const MAX_STATISTICS_COLUMNS = 8;

function* readStatistics(create: CreateStatsStmt): Generator<Demand> {
  const { defnames, relations = [], exprs, stat_types: kinds, if_not_exists: skips } = create;
  const table = relations.length === 1 ? unwrap(relations[0], 'RangeVar') : undefined;
  const elements = nodesOf(exprs, 'StatsElem');
  const expressions = elements.map(readKeyExpression);
  const odd = readStrings(kinds).find((kind) => !/^(ndistinct|dependencies|mcv)$/.test(kind));
  const twice = repeatedIn(expressions.map(describeExpression));
  if (!table) return yield fault('statistics are on exactly one table');
  if (odd !== undefined) yield fault(`\`${odd}\` is no kind of statistics`);
  if (twice !== undefined) yield fault(`\`${twice}\` is listed twice`);
  if (expressions.length > MAX_STATISTICS_COLUMNS)
    yield fault(`statistics take at most ${MAX_STATISTICS_COLUMNS} columns`);
  if (expressions.length === 1 && expressions[0]?.kind === 'column')
    yield fault('extended statistics need two columns, or an expression');
  if (elements.some(({ expr }) => expr))
    yield faultOn({ acceptedFrom: 14 }, 'statistics on an expression need version 14');
  if (!defnames) yield faultOn({ acceptedFrom: 16 }, 'statistics with no name need version 16');
  for (const { expr } of elements) yield* expressionFaults(expr, 'statistics');
  if (expressions.flatMap(columnsIn).some((column) => SYSTEM_COLUMNS.has(column)))
    yield fault('a system column has no statistics');
  const name = readRelation(table);
  yield { kind: 'relation', name, expects: ['table', 'materializedView', 'foreignTable'] };
  const query = readRowReferences(name, [name.name], []);
  for (const expression of expressions) {
    query.expressions.push({ expression, scopes: [[{ table: name }]] });
    for (const column of columnsIn(expression))
      query.columns.push({ column, scopes: [[{ table: name }]], qualified: true });
  }
  query.tables.push(name);
  if (defnames)
    yield {
      kind: 'create',
      object: 'statistics object',
      name: toName(readStrings(defnames)),
      onClash: skips ? 'skip' : 'fail',
      query,
    };
  else yield { kind: 'query', query };
}

/** The commands that fire an event trigger. Those on what all databases share don't. */
const TAG =
  /^((create|alter|drop) (access method|aggregate|cast|collation|conversion|constraint|default privileges|domain|extension|foreign (data wrapper|table)|function|index|language|large object|materialized view|operator( class| family)?|owned|policy|procedure|property graph|publication|routine|rule|schema|sequence|server|statistics|subscription|table( as)?|text search \w+|transform|trigger|type|user mapping|view)|comment|grant|revoke|import foreign schema|refresh materialized view|reindex|security label|select into|login)$/i;

function* readEventTrigger({
  trigname: name = '',
  eventname: event = '',
  whenclause,
  funcname,
}: CreateEventTrigStmt): Generator<Demand> {
  const filters = nodesOf(whenclause, 'DefElem');
  const tag = filters
    .flatMap(({ arg }) => readStrings(unwrap(arg, 'List')?.items))
    .find((each) => !TAG.test(each));
  const called = toName(readStrings(funcname));
  if (!/^(ddl_command_(start|end)|sql_drop|table_rewrite|login)$/.test(event))
    yield fault(`\`${event}\` is no event`);
  if (event === 'login') yield faultOn({ acceptedFrom: 17 }, 'the login event needs version 17');
  if (filters.length > 1 || filters.some(({ defname }) => defname !== 'tag'))
    yield fault('an event trigger takes one filter, on TAG');
  if (tag !== undefined) yield fault(`\`${tag}\` is no command that fires an event trigger`);
  yield { kind: 'support', name: called, inputs: [], returns: typeNamed('event_trigger') };
  yield { kind: 'create', object: 'event trigger', name: { name }, onClash: 'fail' };
  yield { kind: 'hook', name: called.name };
}

/** The parameters that a definition takes, and then those that it needs. */
const PARAMETERS: Partial<Record<ObjectKind, [RegExp, ...string[]]>> = {
  collation: [/^(from|locale|lc_collate|lc_ctype|provider|deterministic|rules|version)$/],
  'text search parser': [
    /^(start|gettoken|end|lextypes|headline)$/,
    'start',
    'gettoken',
    'end',
    'lextypes',
  ],
  'text search template': [/^(init|lexize)$/, 'lexize'],
  'text search dictionary': [/./, 'template'],
  'text search configuration': [/^(parser|copy)$/],
};

function* collationFaults(
  list: Node[] | undefined,
  names: string[],
  source: Node | undefined,
): Generator<Demand> {
  if (readOption(list, 'provider')?.toLowerCase() === 'builtin') {
    yield faultOn({ acceptedFrom: 17 }, 'the builtin provider needs version 17');
    if (!/^(C|C\.UTF-?8|PG_UNICODE_FAST)$/.test(readOption(list, 'locale') ?? ''))
      yield fault('the builtin provider needs the LOCALE C, C.UTF-8 or PG_UNICODE_FAST');
  }
  if (source && names.length > 1) yield fault('FROM takes no other parameter');
  if (source && readObjectName(source).name === 'default')
    yield fault("the default collation can't be copied");
  if (names.includes('locale') && names.some((name) => name.startsWith('lc_')))
    yield fault('LOCALE sets LC_COLLATE and LC_CTYPE already');
}

export function* readDefinition({
  kind,
  defnames,
  definition: list,
  if_not_exists: skips,
}: DefineStmt): Generator<Demand> {
  const object = objectKind(kind);
  if (!object) return;
  const { find } = definitionOf(list);
  const names = nodesOf(list, 'DefElem').map(({ defname = '' }) => defname);
  const [takes = /./, ...needs] = PARAMETERS[object] ?? [];
  const odd = names.find((name) => !takes.test(name));
  const lacking = needs.find((name) => !names.includes(name));
  const twice = repeatedIn(names);
  if (odd !== undefined) yield fault(`a ${object} has no parameter \`${odd}\``);
  if (lacking !== undefined) yield fault(`a ${object} needs ${lacking.toUpperCase()}`);
  if (object === 'collation') {
    if (twice !== undefined)
      yield faultOn({ refusedFrom: 15 }, `${twice.toUpperCase()} is given twice`);
    yield* collationFaults(list, names, find('from'));
  }
  if (find('template'))
    yield { kind: 'alter', object: 'text search template', name: readObjectName(find('template')) };
  if (find('parser'))
    yield { kind: 'alter', object: 'text search parser', name: readObjectName(find('parser')) };
  yield {
    kind: 'create',
    object,
    name: toName(readStrings(defnames)),
    onClash: skips ? 'skip' : 'fail',
    // A copy has the mappings of its source.
    members: find('parser') && [],
  };
}

function* readMapping({
  cfgname,
  kind,
  tokentype,
  missing_ok: lenient,
}: AlterTSConfigurationStmt): Generator<Demand> {
  const verb =
    kind === 'ALTER_TSCONFIG_ADD_MAPPING'
      ? 'add'
      : kind === 'ALTER_TSCONFIG_DROP_MAPPING'
        ? 'drop'
        : undefined;
  const changes = [...new Set(readStrings(tokentype))].map((token): MemberChange => ({
    verb: verb ?? 'add',
    member: `a mapping for \`${token}\``,
    lenient: lenient ?? !verb,
  }));
  const forgets = kind?.includes('REPLACE') && changes.length > 0 ? 'members' : undefined;
  yield {
    kind: 'alter',
    object: 'text search configuration',
    name: toName(readStrings(cfgname)),
    changes,
    forgets,
  };
}

export function* readOtherDemands(node: Node): Generator<Demand> {
  const create = (object: ObjectKind, name = '', onClash: 'fail' | 'replace' = 'fail'): Demand => ({
    kind: 'create',
    object,
    name: { name },
    onClash,
  });
  const alter = (object: ObjectKind, parts: Node[] | undefined): Demand => ({
    kind: 'alter',
    object,
    name: toName(readStrings(parts)),
  });
  if ('CreateStatsStmt' in node) yield* readStatistics(node.CreateStatsStmt);
  else if ('CreateEventTrigStmt' in node) yield* readEventTrigger(node.CreateEventTrigStmt);
  else if ('AlterEventTrigStmt' in node)
    yield {
      kind: 'alter',
      object: 'event trigger',
      name: { name: node.AlterEventTrigStmt.trigname ?? '' },
    };
  else if ('AlterStatsStmt' in node && !node.AlterStatsStmt.missing_ok)
    yield alter('statistics object', node.AlterStatsStmt.defnames);
  else if ('AlterCollationStmt' in node) yield alter('collation', node.AlterCollationStmt.collname);
  else if ('AlterTSDictionaryStmt' in node)
    yield alter('text search dictionary', node.AlterTSDictionaryStmt.dictname);
  else if ('AlterTSConfigurationStmt' in node) yield* readMapping(node.AlterTSConfigurationStmt);
  else if ('CreatePLangStmt' in node)
    yield create(
      'language',
      node.CreatePLangStmt.plname,
      node.CreatePLangStmt.replace ? 'replace' : 'fail',
    );
  else if ('CreateConversionStmt' in node) {
    yield {
      kind: 'create',
      object: 'conversion',
      name: toName(readStrings(node.CreateConversionStmt.conversion_name)),
      onClash: 'fail',
    };
  } else if ('CreateAmStmt' in node) {
    const { amname, handler_name: handler, amtype } = node.CreateAmStmt;
    const returns = typeNamed(`${amtype === 'i' ? 'index' : 'table'}_am_handler`);
    yield {
      kind: 'support',
      name: toName(readStrings(handler)),
      inputs: [typeNamed('internal')],
      returns,
    };
    yield create('access method', amname);
  } else if ('CreateCastStmt' in node) {
    const { sourcetype, targettype, func } = node.CreateCastStmt;
    for (const type of [sourcetype, targettype]) yield { kind: 'type', name: readType(type) };
    if (func) yield { kind: 'alterRoutine', routine: readSignature('function', func) };
    yield { kind: 'create', ...castName([sourcetype, targettype]), onClash: 'fail' };
    yield { kind: 'obscure', aspects: ['casts'] };
  }
}
