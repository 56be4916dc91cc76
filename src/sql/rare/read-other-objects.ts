/** The rarer objects, each with a statement or two of its own. */
import type {
  AlterTSConfigurationStmt,
  CreateEventTrigStmt,
  CreateStatsStmt,
  DefineStmt,
  Node,
} from 'libpg-query';
import { SYSTEM_COLUMNS } from '../column-types';
import { columnsIn, describeExpression } from '../expression';
import { repeatedIn } from '../faults';
import { castName, objectKind, readSignature, typeNamed } from '../object-names';
import { altering, creating, type MemberChange, type ObjectKind } from '../objects';
import type { Operation } from '../operations';
import { readKeyExpression } from '../read-constraints';
import {
  findOption,
  nodesOf,
  optionNames,
  readName,
  readObjectName,
  readOption,
  readRelation,
  readStrings,
  readType,
  unwrap,
} from '../read-nodes';
import { readRowReferences } from '../read-query';
import type { Readers, StatementText } from '../statement-text';

/** STATS_MAX_DIMENSIONS */
const MAX_STATISTICS_COLUMNS = 8;

function* readStatistics(source: StatementText, create: CreateStatsStmt): Generator<Operation> {
  const { defnames, relations = [], exprs, stat_types: kinds, if_not_exists: skips } = create;
  const table = relations.length === 1 ? unwrap(relations[0], 'RangeVar') : undefined;
  const elements = nodesOf(exprs, 'StatsElem');
  const expressions = elements.map((element) => readKeyExpression(source, element, 'statistics'));
  const odd = readStrings(kinds).find((kind) => !/^(ndistinct|dependencies|mcv)$/.test(kind));
  if (!table) return source.reject('statistics are on exactly one table');
  if (odd !== undefined) source.reject(`\`${odd}\` is no kind of statistics`);
  source.rejectRepeat(
    expressions.map(describeExpression),
    (twice) => `\`${twice}\` is listed twice`,
  );
  if (expressions.length > MAX_STATISTICS_COLUMNS)
    source.reject(`statistics take at most ${MAX_STATISTICS_COLUMNS} columns`);
  if (expressions.length === 1 && expressions[0]?.kind === 'column')
    source.reject('extended statistics need two columns, or an expression');
  if (elements.some(({ expr }) => expr))
    source.rejectOn({ acceptedFrom: 14 }, 'statistics on an expression need version 14');
  if (!defnames) source.rejectOn({ acceptedFrom: 16 }, 'statistics with no name need version 16');

  if (expressions.flatMap(columnsIn).some((column) => SYSTEM_COLUMNS.has(column)))
    source.reject('a system column has no statistics');
  const name = readRelation(table);
  yield { kind: 'useRelation', name, expects: ['table', 'materializedView', 'foreignTable'] };
  const references = readRowReferences(name, [name.name], []);
  for (const expression of expressions) {
    references.expressions.push({ expression, scopes: [[{ table: name }]] });
    for (const column of columnsIn(expression))
      references.columns.push({ column, scopes: [[{ table: name }]], qualified: true });
  }
  references.tables.push(name);
  if (defnames)
    yield creating('statistics object', readName(defnames), {
      onClash: skips ? 'skip' : 'fail',
      references,
    });
  else yield { kind: 'useRelation', name, columns: expressions.flatMap(columnsIn) };
}

/** The commands that fire an event trigger. Those on what all databases share don't. */
const TAG =
  /^((create|alter|drop) (access method|aggregate|cast|collation|conversion|constraint|default privileges|domain|extension|foreign (data wrapper|table)|function|index|language|large object|materialized view|operator( class| family)?|owned|policy|procedure|property graph|publication|routine|rule|schema|sequence|server|statistics|subscription|table( as)?|text search \w+|transform|trigger|type|user mapping|view)|comment|grant|revoke|import foreign schema|refresh materialized view|reindex|security label|select into|login)$/i;

function* readEventTrigger(
  source: StatementText,
  { trigname: name = '', eventname: event = '', whenclause, funcname }: CreateEventTrigStmt,
): Generator<Operation> {
  const filters = nodesOf(whenclause, 'DefElem');
  const tag = filters
    .flatMap(({ arg }) => readStrings(unwrap(arg, 'List')?.items))
    .find((each) => !TAG.test(each));
  const called = readName(funcname);
  if (!/^(ddl_command_(start|end)|sql_drop|table_rewrite|login)$/.test(event))
    source.reject(`\`${event}\` is no event`);
  if (event === 'login') source.needsVersion(17, 'the login event');
  if (filters.length > 1 || filters.some(({ defname }) => defname !== 'tag'))
    source.reject('an event trigger takes one filter, on TAG');
  if (tag !== undefined) source.reject(`\`${tag}\` is no command that fires an event trigger`);
  yield { kind: 'useFunction', name: called, inputs: [], returns: typeNamed('event_trigger') };
  yield creating('event trigger', name, { details: { eventFunction: called.name } });
}

/** The parameters that a definition takes, and then those that it needs. */
const PARAMETERS: Partial<Record<ObjectKind, [RegExp, string?]>> = {
  collation: [/^(from|locale|lc_collate|lc_ctype|provider|deterministic|rules|version)$/],
  'text search parser': [/^(start|gettoken|end|lextypes|headline)$/, 'start gettoken end lextypes'],
  'text search template': [/^(init|lexize)$/, 'lexize'],
  'text search dictionary': [/./, 'template'],
  'text search configuration': [/^(parser|copy)$/],
};

function validateCollation(source: StatementText, list: Node[] | undefined): void {
  const [names, from] = [optionNames(list), findOption(list, 'from')];
  const twice = repeatedIn(names);
  if (twice !== undefined)
    source.rejectOn({ refusedFrom: 15 }, `${twice.toUpperCase()} is given twice`);
  if (readOption(list, 'provider')?.toLowerCase() === 'builtin') {
    source.needsVersion(17, 'the builtin provider');
    if (!/^(C|C\.UTF-?8|PG_UNICODE_FAST)$/.test(readOption(list, 'locale') ?? ''))
      source.reject('the builtin provider needs the LOCALE C, C.UTF-8 or PG_UNICODE_FAST');
  }
  if (from && names.length > 1) source.reject('FROM takes no other parameter');
  if (from && readObjectName(from).name === 'default')
    source.reject("the default collation can't be copied");
  if (names.includes('locale') && names.some((name) => name.startsWith('lc_')))
    source.reject('LOCALE sets LC_COLLATE and LC_CTYPE already');
}

export function* readDefinition(
  source: StatementText,
  { kind, defnames, definition: list, if_not_exists: skips }: DefineStmt,
): Generator<Operation> {
  const object = objectKind(kind);
  if (!object) return;
  const names = optionNames(list);
  const [takes = /./, needs] = PARAMETERS[object] ?? [];
  const odd = names.find((name) => !takes.test(name));
  const lacking = needs?.split(' ').find((name) => !names.includes(name));
  if (odd !== undefined) source.reject(`a ${object} has no parameter \`${odd}\``);
  if (lacking !== undefined) source.reject(`a ${object} needs ${lacking.toUpperCase()}`);
  if (object === 'collation') validateCollation(source, list);
  for (const part of ['template', 'parser'] as const) {
    const used = findOption(list, part);
    if (used) yield altering(`text search ${part}`, readObjectName(used));
  }
  // A copy has the mappings of its source.
  const members = findOption(list, 'parser') && [];
  yield creating(object, readName(defnames), { onClash: skips ? 'skip' : 'fail', members });
}

function readMapping(alter: AlterTSConfigurationStmt): Operation[] {
  const { cfgname, kind, tokentype, missing_ok: ifExists } = alter;
  const verb = kind === 'ALTER_TSCONFIG_DROP_MAPPING' ? 'drop' : 'add';
  // ALTER MAPPING adds one or replaces it.
  const lenient = ifExists ?? !/_(ADD|DROP)_MAPPING$/.test(kind ?? '');
  const changes = [...new Set(readStrings(tokentype))].map((token): MemberChange => ({
    verb,
    member: `a mapping for \`${token}\``,
    lenient,
  }));
  const forgets = kind?.includes('REPLACE') && changes.length > 0 ? 'members' : undefined;
  return [altering('text search configuration', readName(cfgname), { changes, forgets })];
}

export const OTHER_READERS: Readers = {
  CreateStatsStmt: readStatistics,
  AlterStatsStmt: (_, { defnames, missing_ok: ifExists }) =>
    ifExists ? [] : [altering('statistics object', readName(defnames))],
  CreateEventTrigStmt: readEventTrigger,
  AlterEventTrigStmt: (_, { trigname }) => [altering('event trigger', trigname)],
  AlterCollationStmt: (_, { collname }) => [altering('collation', readName(collname))],
  AlterTSDictionaryStmt: (_, { dictname }) => [
    altering('text search dictionary', readName(dictname)),
  ],
  AlterTSConfigurationStmt: (_, alter) => readMapping(alter),
  CreatePLangStmt: (_, { plname, replace }) => [
    creating('language', plname, { onClash: replace ? 'replace' : 'fail' }),
  ],
  CreateConversionStmt: (_, { conversion_name: name }) => [creating('conversion', readName(name))],
  *CreateAmStmt(_, { amname, handler_name: handler, amtype }) {
    const returns = typeNamed(`${amtype === 'i' ? 'index' : 'table'}_am_handler`);
    yield {
      kind: 'useFunction',
      name: readName(handler),
      inputs: [typeNamed('internal')],
      returns,
    };
    yield creating('access method', amname);
  },
  *CreateCastStmt(source, { sourcetype, targettype, func }) {
    for (const type of [sourcetype, targettype]) yield { kind: 'useType', name: readType(type) };
    if (func) yield { kind: 'alterRoutine', routine: readSignature('function', func) };
    yield creating('cast', castName([sourcetype, targettype]).name);
    source.mayChange('casts');
  },
};
