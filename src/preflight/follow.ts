/** Walks through the pending statements in their order, and hands each to what follows its kind. */
import path from 'node:path';
import type { ChangeOf, Step } from '../catalog';
import { matchSteps, statementsIn, textOf, type Clause, type Command } from '../history/clauses';
import type { History } from '../history/history';
import type { Migration } from '../history/migration';
import { sentBy } from '../history/sent';
import { LOCK_MODES, type LockMode } from '../simulator';
import { positionsIn, SQL_LINE_END } from '../source/lines';
import { locate, type Span } from '../source/sql-text';
import { wordsIn } from '../sql/effects';
import { isConcurrent, type Operation } from '../sql/operations';
import type { PlaceholderValues } from '../sql/placeholders';
import { alterTable } from './alter-table';
import { ClauseText } from './clause-text';
import type { Deploy } from './deploy';
import { isQuestion } from './findings';
import { createIndex, dropIndexes, validate } from './members';
import { familyOf, type Relation } from './model';
import * as objects from './objects';
import { createRelation, dropRelations, NOUNS, renameMember, renameRelation } from './relations';
import { callFunction, changeRows, doubtNames, runsCode } from './row-changes';

/** A pending migration, with the text of its statements. */
export interface Pending {
  migration: Migration;
  commands: Command[];
  /** What the history alone says that a server of some version will refuse. */
  refusalsOn(version: number | undefined): ReadonlyMap<Step, ChangeOf<'refused'>>;
  /** Some of what its script sends can't be read. */
  hasUnread: boolean;
}

export function readPending(
  history: History,
  migration: Migration,
  refusalsOn: Pending['refusalsOn'],
): Pending {
  const text = history.disk.read(migration.file) ?? '';
  const { pieces, unread } = sentBy(history, migration, text, 'up', true);
  const statements = pieces.flatMap((sql) => statementsIn(sql, history.settings.placeholders));
  matchSteps(statements, migration.steps);
  const commands = statements.flatMap((sent) => sent.commands);
  return { migration, commands, refusalsOn, hasUnread: unread > 0 };
}

/** The strongest lock that the deploy takes on each table that is there now. */
export interface Locks {
  modes: Map<Relation, LockMode>;
  /** A concurrent build also waits for every transaction that has an older snapshot. */
  buildsConcurrently: boolean;
}

function noteLocks(deploy: Deploy, locks: Locks, { step, operations }: Command): void {
  const concurrent = operations.find(isConcurrent);
  const wanted = [
    ...(step?.locks ?? []),
    ...operations.flatMap((each) =>
      each.kind === 'insert' || each.kind === 'modify'
        ? { table: each.table, mode: 'ROW EXCLUSIVE' as const }
        : [],
    ),
  ];
  // Each waits for the table's writers, and a drop for its readers too, as if it took these locks.
  const waitsAs = concurrent && (concurrent.kind === 'createIndex' ? 'SHARE' : 'ACCESS EXCLUSIVE');
  locks.buildsConcurrently ||= concurrent !== undefined && concurrent.kind !== 'dropIndex';
  for (const { table, mode: own } of wanted) {
    const mode = waitsAs ?? own;
    const found = deploy.find(table) ?? deploy.find({ name: table.name });
    for (const each of found ? familyOf(found) : []) {
      const held = locks.modes.get(each) ?? 'ACCESS SHARE';
      if (LOCK_MODES.indexOf(mode) > LOCK_MODES.indexOf(held)) locks.modes.set(each, mode);
    }
  }
}

function apply(
  deploy: Deploy,
  operation: Operation,
  command: Command,
  placeholders: PlaceholderValues,
): void {
  const { database, current } = deploy;
  const textOfClause = (clause: Clause) => new ClauseText(clause, placeholders);
  const words = () => wordsIn(textOf(command.sent, command));
  switch (operation.kind) {
    case 'alterTable':
      return alterTable(deploy, operation, command.clauses, textOfClause);
    case 'createIndex':
      return createIndex(deploy, operation, textOfClause({ ...command, command }));
    case 'dropIndex':
      return dropIndexes(deploy, operation);
    case 'createTable':
    case 'createFromQuery':
    case 'createSequence':
      return createRelation(deploy, operation);
    case 'dropRelation': {
      const { names, ifExists, relation, cascade } = operation;
      const isOptional = ifExists || relation === 'sequence';
      const found = names.flatMap(
        (name) => deploy.relation(name, isOptional, NOUNS[relation]) ?? [],
      );
      return dropRelations(deploy, found, cascade);
    }
    case 'renameRelation':
      return renameRelation(deploy, operation);
    case 'renameColumn':
    case 'renameConstraint':
      return renameMember(deploy, operation);
    case 'moveRelation': {
      const { name, ifExists, relation, schema } = operation;
      const moved = deploy.relation(name, ifExists || relation === 'sequence', NOUNS[relation]);
      if (moved) moved.schema = schema;
      return;
    }
    case 'reindex': {
      const found = operation.name && deploy.findIndex(operation.name);
      if (found && !found.index.valid) validate(deploy, found.table, found.index);
      return;
    }
    case 'createEnum':
      return objects.createType(deploy, operation.type, operation.values);
    case 'createDomain':
    case 'createRange':
      return objects.createType(deploy, operation.type);
    case 'alterDomain':
      if (operation.scans) deploy.notKnown("Whether the domain's values pass this isn't checked.");
      return;
    case 'addEnumValue':
      return objects.addEnumValue(deploy, operation);
    case 'renameType':
    case 'moveType':
      return objects.renameType(deploy, operation);
    case 'dropType':
      return objects.dropTypes(deploy, operation);
    case 'createSchema':
      if (database.schemas.has(operation.name) && !operation.ifNotExists)
        deploy.exists('schema', operation.name);
      database.schemas.add(operation.name);
      if (operation.elements.length > 0)
        doubtNames(
          deploy,
          { groups: ['everything'], names: words() },
          `CREATE SCHEMA ${current.place}`,
        );
      return;
    case 'dropSchema':
      return objects.dropSchemas(deploy, operation);
    case 'renameSchema':
      return objects.renameSchema(deploy, operation);
    case 'createObject':
    case 'dropObject':
    case 'alterObject':
      return objects.changeObject(deploy, operation);
    case 'createRoutine':
      database.routines.set(operation.definition.name.name, { words: words(), isChanged: true });
      return;
    case 'alterRoutine':
      if (operation.renameTo === undefined) return;
      database.routines.set(operation.renameTo, {
        words: [operation.routine.name.name],
        isChanged: true,
      });
      return;
    case 'insert':
    case 'modify':
    case 'truncate':
      return changeRows(deploy, operation, new Set(words()));
    case 'query':
      if (operation.verb === 'MERGE') runsCode(deploy, words(), `the MERGE ${current.place}`);
      return;
    case 'refresh':
      return runsCode(deploy, words(), `the REFRESH ${current.place}`);
    case 'callFunction':
      return callFunction(deploy, operation.name);
    case 'unreadable':
      deploy.notKnown(`This statement can't be read: ${operation.reason}.`);
      runsCode(deploy, words(), `the statement ${current.place}`);
      return doubtNames(deploy, command.statement.effects?.[0], `the statement ${current.place}`);
  }
}

/** Adds what the history says of a statement, unless the database has shown the same. */
function noteRefusal(deploy: Deploy, { refusal }: ChangeOf<'refused'>, from: number): void {
  const found = deploy.items.slice(from).filter((item) => !isQuestion(item));
  if (found.some((item) => 'status' in item && item.status === 'fails')) return;
  if (!refusal.standalone)
    return deploy.notKnown(`By the history alone, this will fail: ${refusal.problem}.`, 'refused');
  const message = `This statement will fail: ${refusal.problem}.`;
  deploy.items.splice(from, Infinity, {
    at: deploy.current.at,
    kind: 'refused',
    status: 'fails',
    message,
  });
}

export function follow(deploy: Deploy, history: History, all: readonly Pending[]): Locks {
  const { database } = deploy;
  const locks: Locks = { modes: new Map(), buildsConcurrently: false };
  const ownPath = database.searchPath;
  const placeOf = ({ file, start }: Span) => {
    const { line } = positionsIn(history.disk.read(file) ?? '', SQL_LINE_END)(start);
    return `at ${path.relative(history.settings.cwd, file).replaceAll(path.sep, '/')}:${line}`;
  };
  for (const { migration, commands, refusalsOn, hasUnread } of all) {
    const refusals = refusalsOn(database.version);
    const { file, changes } = migration;
    const asked = history.answersIn(file).map(({ name }) => name.name);
    const runnersPath = history.entryOf(file)?.given?.searchPath ?? ownPath;
    database.searchPath = runnersPath;
    if (hasUnread || migration.followsUnseen) {
      const at = changes.find(({ kind }) => kind === 'unreadable')?.site.origin;
      deploy.current = { ...deploy.current, at: at ?? { file, start: 0, end: 0 } };
      const cause = `the code ${placeOf(deploy.current.at)}`;
      deploy.notKnown(
        `Some of what ${hasUnread ? 'this migration sends' : 'runs before this'} can't be read.`,
      );
      runsCode(deploy, ['execute'], cause);
      doubtNames(deploy, undefined, cause);
    }
    for (const command of commands) {
      const { step, sent, operations, statement, guard } = command;
      const at = step?.origin ?? locate(sent.sql, command.start, command.end);
      const words = wordsIn(textOf(sent, command));
      const own = changes.filter(({ site }) => site.step === step);
      // The history has this column already and doesn't object, so the script may catch the error.
      const mayBeCaught =
        sent.sql.generated === true &&
        step !== undefined &&
        !refusals.has(step) &&
        command.clauses.some(({ alteration }) => alteration?.kind === 'addColumn') &&
        !own.some(({ kind }) => kind === 'addColumn');
      deploy.current = {
        at,
        place: placeOf(at),
        step,
        changes: own,
        isGuarded: guard !== undefined || mayBeCaught || asked.some((name) => words.includes(name)),
        isUncertain: guard === 'uncertain',
      };
      if (sent.isBlock && !step && guard !== undefined) {
        // The history doesn't take this branch, though a database that has drifted may.
        if (operations.some(({ kind }) => kind === 'alterTable' || kind === 'createIndex'))
          deploy.notKnown("By the history this statement doesn't run, so it isn't checked.");
        runsCode(deploy, words, `the statement ${deploy.current.place}`);
        continue;
      }
      const from = deploy.items.length;
      noteLocks(deploy, locks, command);
      const [first] = operations;
      if (first && /^(createTable|alterTable|createIndex)$/.test(first.kind) && statement.mentions)
        objects.useMentions(deploy, statement.mentions);
      for (const operation of operations) {
        if (operation.kind === 'setSearchPath' && operation.lasts !== 'always')
          database.searchPath = operation.schemas ?? runnersPath;
        apply(deploy, operation, command, history.settings.placeholders);
      }
      if (first?.kind !== 'unreadable')
        for (const effects of statement.effects ?? [])
          doubtNames(deploy, effects, `the statement ${deploy.current.place}`);
      deploy.hasCascaded ||= words.includes('cascade') && /^drop/.test(first?.kind ?? '');
      const refusal = step && refusals.get(step);
      if (refusal) noteRefusal(deploy, refusal, from);
    }
  }
  return locks;
}
