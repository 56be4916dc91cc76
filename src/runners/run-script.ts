import path from 'node:path';
import { ClassValue, instantiate } from '../js/classes';
import { call } from '../js/functions';
import { reasonFor } from '../js/limits';
import { Machine, Thrown } from '../js/machine';
import { entriesOf, getMember, spread } from '../js/members';
import { openModule, type Module } from '../js/modules';
import type { Effect } from '../js/outbox';
import { faultOf, parseScript } from '../js/parse';
import { awaitValue, runTasks } from '../js/promises';
import { valueOf } from '../js/scope';
import { isStr, marksOf } from '../js/text';
import { Closure, isFunction, Obj, Unknown, type Value } from '../js/values';
import type { Files } from '../source/files';
import { runnerOfScript } from './choose';
import { isVersioned } from './file-names';
import { PACKAGES } from './list';
import { plainClient, plainScripts } from './plain';
import type { Part, Given, Invocation, Runner } from './runner';
import { sendArgument, sendRemaining } from './script/carriers';
import type { Database, ScriptOptions } from './script/database';
import { mayHoldSql } from './script/may-hold-sql';
import { serverOf } from './script/server';
import { changesSchema, tablesIn } from './script/sql-shape';
import { sqlMachine } from './script/sql-world';
import { UpShape } from './script/up-shape';

const NOT_A_MIGRATION = /^knexfile\b|^\D.*\.config\.\w+$|\.(?:test|spec|d)\.\w+$/;
const UNDOING = /down|rollback|revert|undo/i;

const TABLE_ARGUMENT = /\.(?:create|alter|rename)?[tT]able\(\s*['"`]([\w.]+)['"`]/g;

/** The tables that a file may be about, for when it can't be evaluated to its end. */
function tablesMentioned(text: string): string[] {
  const named = [...text.matchAll(TABLE_ARGUMENT)].flatMap(([, name]) => name ?? []);
  return [
    ...new Set([...named, ...(changesSchema(text.replace(/['`]/g, ';')) ? tablesIn(text) : [])]),
  ];
}

/** What evaluating a file tells about it, besides its statements. */
export interface ScriptFacts extends Pick<Invocation, 'transaction' | 'mayBeWrapped'> {
  /** Undefined for a file that is no migration: a helper, a test, a config file. */
  runner?: Runner;
  /** Its `down` throws, which is how a migration says that it can't be undone. */
  throws?: boolean;
}

/** How a script is to be run. */
export interface ScriptRun extends ScriptOptions, Given {
  /** Its folder's runner, where that is known. */
  runner?: Runner;
  entry?: Part;
}

interface Migration {
  object: Obj;
  up: Value;
  isInstance: boolean;
}

/** In a `numbered` file, it may be exported under any name. */
function findMigration(
  m: Machine,
  exports: Value,
  numbered: boolean,
  entry = 'up',
): Migration | undefined {
  if (!(exports instanceof Obj)) return undefined;
  const own = (object: Obj, name: string): Value =>
    object.props.has(name) ? getMember(m, object, name) : undefined;
  const asMigration = (value: Value): Migration | undefined => {
    if (!(value instanceof Obj)) return undefined;
    if (value instanceof ClassValue && isFunction(getMember(m, value.prototype, 'up'))) {
      const object = instantiate(m, value, []);
      return { object, up: getMember(m, object, 'up'), isInstance: true };
    }
    const object =
      value instanceof ClassValue && value.fields.length > 0 ? instantiate(m, value, []) : value;
    const up =
      own(object, 'up') ??
      own(value, 'up') ??
      own(value, entry) ??
      (object.proto && own(object.proto, 'up'));
    return up === undefined ? undefined : { object, up, isInstance: object !== value };
  };
  const direct = asMigration(exports) ?? asMigration(own(exports, 'default'));
  if (direct) return direct;
  for (const [name, value] of entriesOf(m, exports)) {
    const found =
      (numbered || value instanceof ClassValue || /migration/i.test(name)) && asMigration(value);
    if (found) return found;
  }
  return undefined;
}

const mainExport = (m: Machine, exports: Value): Value =>
  exports instanceof Obj && exports.props.has('default')
    ? getMember(m, exports, 'default')
    : exports;

/** Calls a function as its runner would, and lets everything it started finish. */
function perform(
  m: Machine,
  up: Value,
  self: Value,
  invocation: Invocation,
  part: Part = 'up',
): void {
  if (up instanceof Closure && !up.scope.source.main) m.site = up.createdAt;
  serverOf(m).waiting.clear();
  try {
    // Some runners offer a hook outside the transaction, where concurrent indexes get built.
    const name = part === 'up' ? 'beforeUp' : 'beforeDown';
    const hook = self instanceof Obj && self.props.has(name) && getMember(m, self, name);
    for (const step of hook ? [hook, up] : [up]) {
      const result = awaitValue(m, call(m, step, invocation.args, self));
      if (invocation.returnsSql) sendArgument(m, result);
    }
    runTasks(m);
    sendRemaining(m);
  } finally {
    invocation.finish?.(m);
  }
  serverOf(m).reportUnsent();
}

const invocationBy = (
  { scripts }: Runner,
  m: Machine,
  migration: Obj,
  given: Given = {},
): Invocation => scripts?.invoke(m, migration, given) ?? plainClient();

function runMigration(
  m: Machine,
  { object, up, isInstance }: Migration,
  facts: ScriptFacts,
  run?: ScriptRun,
): void {
  // What the top level declares is sent only if `up` uses it.
  serverOf(m).declared = [];
  if (!isFunction(up)) {
    facts.runner = plainScripts;
    if (up instanceof Unknown)
      m.outbox.unreadable(
        m.span,
        up.about.problem ?? "its `up` isn't known without running the code",
      );
    else for (const sql of isStr(up) ? [up] : spread(m, up)) sendArgument(m, sql);
    return;
  }
  const runner = run?.runner ?? runnerOfScript(UpShape.of(m, up, isInstance));
  const invocation = invocationBy(runner, m, object, run);
  try {
    perform(m, up, object, invocation, run?.entry);
  } finally {
    const { transaction, mayBeWrapped } = invocation;
    Object.assign(facts, { runner, transaction }, mayBeWrapped && { mayBeWrapped });
  }
}

/** A file without `up`: its default function, what its top level sent, and its SQL constants. */
function runPlainScript(m: Machine, module: Module): void {
  const exports = module.exports();
  const main = mainExport(m, exports);
  const undoing = [
    ...entriesOf(m, exports),
    ...entriesOf(m, main),
    ...[...module.scope.names()].map((name): [string, Value] => {
      const binding = UNDOING.test(name) ? module.scope.own(name) : undefined;
      return [name, binding && valueOf(binding)];
    }),
  ].flatMap(([name, value]) => (UNDOING.test(name) ? [value].flat() : []));
  for (const value of undoing) {
    const [mark] = isStr(value) ? marksOf(value) : [];
    if (mark) mark.sent = true;
  }
  runTasks(m);
  if (main instanceof Closure && main.node.params.length <= 2) {
    serverOf(m).declared = [];
    perform(
      m,
      main,
      undefined,
      /\b(?:knex|queryInterface|pgm)\b/.test(m.text)
        ? invocationBy(runnerOfScript(UpShape.of(m, main, false)), m, new Obj())
        : plainClient(),
    );
  }
  sendRemaining(m);
}

function evaluateFile(m: Machine, facts: ScriptFacts, run: ScriptRun): void {
  const { entry = 'up' } = run;
  const { file, text } = m;
  const name = path.basename(file);
  const numbered = isVersioned(name) || isVersioned(path.basename(path.dirname(file)));
  const parsed = parseScript(file, text);
  const [error] = parsed.errors;
  if (error) {
    if (!numbered && !/\bup\b/.test(text)) return;
    facts.runner = plainScripts;
    return m.outbox.unreadable(m.spanOf(error), `it ${faultOf(error)}`, tablesMentioned(text));
  }

  const module = openModule(m, { file, text }, parsed);
  const topLevel: Effect[] = [];
  m.outbox.holding(topLevel, () => module.run());
  const exports = module.exports();
  const migration = findMigration(m, exports, numbered, run.runner?.scripts?.entry);
  if (migration) {
    const up = entry === 'up' ? migration.up : getMember(m, migration.object, entry);
    // A class whose parent isn't known inherits a `down` that does nothing.
    const isMissing = up === undefined || (up instanceof Unknown && migration.isInstance);
    return isMissing ? undefined : runMigration(m, { ...migration, up }, facts, run);
  }

  if (entry === 'down') return;
  const main = mainExport(m, exports);
  if (main instanceof Unknown && numbered) {
    return runMigration(m, { object: new Obj(), up: main, isInstance: false }, facts);
  }
  // An unnumbered file that only offers things to others is a helper, whatever SQL it holds.
  const offers = isFunction(main) || entriesOf(m, main).some(([, value]) => isFunction(value));
  if (!numbered && topLevel.length === 0 && (offers || !mayHoldSql(text, serverOf(m).options)))
    return;
  const before = m.outbox.effects;
  try {
    for (const effect of topLevel) m.outbox.add(effect);
    runPlainScript(m, module);
    const [uncalled] =
      entriesOf(m, main).find(([key, value]) => value instanceof Closure && !UNDOING.test(key)) ??
      [];
    if (
      uncalled !== undefined &&
      isVersioned(name) &&
      !isFunction(main) &&
      m.outbox.effects === before
    )
      m.outbox.unreadable(
        m.span,
        `it exports \`${uncalled}\`, and no \`up\``,
        tablesMentioned(text),
      );
  } finally {
    if (m.outbox.effects > before) facts.runner = plainScripts;
  }
}

/**
 * Evaluates a migration's `up` or `down` without running it, and tells `database` what the server
 * would get. Whatever can't be worked out goes to `database.unreadable`; nothing is thrown.
 */
export function runScript(
  file: string,
  text: string,
  database: Database,
  files: Files,
  options: ScriptRun,
): ScriptFacts {
  const facts: ScriptFacts = {};
  if (NOT_A_MIGRATION.test(path.basename(file))) return facts;
  const m = sqlMachine({ file, text }, files, database, options, PACKAGES);
  try {
    evaluateFile(m, facts, options);
  } catch (error) {
    if (error instanceof Thrown && options.entry === 'down') return { ...facts, throws: true };
    if (error instanceof Thrown) m.site = error.site;
    facts.runner ??= plainScripts;
    const reason =
      error instanceof Thrown
        ? 'it throws an error here, so the rest never runs'
        : reasonFor(error);
    database.unreadable(m.span, reason, tablesMentioned(text));
  }
  return facts;
}
