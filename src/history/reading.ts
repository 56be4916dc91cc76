/** Reads a file into a tape, which can be played on the catalog again without parsing anything. */
import { applyBatch } from '../catalog/apply';
import type { Batch } from '../catalog/model';
import type { Session } from '../catalog/session';
import { findSql, runScript, type Database, type Failure } from '../runners';
import { isSql } from '../runners/file-names';
import { perFile } from '../runners/per-file';
import { plainScripts, plainSql } from '../runners/plain';
import type { Given, Part, Runner } from '../runners/runner';
import { batchesOf } from '../runners/sql-parts';
import type { Settings } from '../settings';
import { looksLikeUtf16, MAX_FILE_BYTES, SAVED_AS_UTF16, TOO_LARGE } from '../source/decode';
import type { Files } from '../source/files';
import type { Span, SqlText } from '../source/sql-text';

import type { Name, Statement } from '../sql/operations';
import { toName } from '../sql/read-nodes';
import { readSql } from '../sql/read-sql';
import { QUESTIONS, type Question } from './questions';
import { sqlPartOf } from './sql-part';

type Recording =
  | { statements: Statement[]; batch: Omit<Batch, 'statements'> }
  | { searchPath: string[] }
  | { question: Question; name: Name; column?: string; answer: unknown };

/** A file to be read, and how. */
export interface Planned {
  file: string;
  /** False for application code. */
  isMigration: boolean;
  /** Its folder's runner, where that is known. */
  runner: Runner | undefined;
  given?: Given;
  isGuest: boolean;
  followsUnseen: boolean;
  /** Set where `since` puts it in the next deploy: by a git ref, which is proof, or by a name. */
  pending: 'proven' | 'named' | undefined;
  /** `since` says that it has shipped. So the server took its statements, and they aren't checked. */
  hasRun?: boolean;
}

export interface Reading {
  tape: Recording[];
  runner: Runner;
  wrapped: boolean;
  mayBeWrapped?: boolean;
  sentAtOnce: boolean;
  /** It is a down part that throws. */
  throws?: boolean;
  /** The .sql files in the history that a script sends. */
  includes: string[];
}

export interface ReadingContext {
  files: Files;
  settings: Settings;
  /** Whether the file gets linted with the history, so that a report can be made in it. */
  isLinted(file: string): boolean;
}

/** Application code is full of queries and fragments, which say nothing about the schema. */
const DEFINITION =
  /(^|[;\n]|\*\/)[ \t]*(create|alter|drop|reindex|vacuum|cluster|analyze|do|begin|commit|set\s+(local\s+)?lock_timeout|select\s+create_hypertable)\b/i;

const ALTERATION = /^(alter table|create (unique )?index|drop index) /;

const QUOTED_WORD = /(?<=['"`]|\b(?:on|table)\s)[\w.]{1,127}/gi;

function useSearchPath(session: Session, searchPath: string[]): void {
  session.catalog.learn({ searchPath });
  session.searchPath = searchPath;
}

/** Returns false as soon as a question gets another answer than when the tape was made. */
export function play(tape: Reading['tape'], session: Session): boolean {
  for (const entry of tape) {
    if ('statements' in entry) applyBatch(session, entry.statements, entry.batch);
    else if ('searchPath' in entry) useSearchPath(session, entry.searchPath);
    else {
      const answer = QUESTIONS[entry.question](session, entry.name, entry.column);
      if (JSON.stringify(answer) !== JSON.stringify(entry.answer)) return false;
    }
  }
  return true;
}

/** Writes the tape, and plays it as it goes, because a script may ask what it has just done. */
class Recorder implements Database {
  readonly tape: Recording[] = [];
  readonly includes = new Set<string>();

  constructor(
    readonly session: Session,
    readonly context: ReadingContext,
  ) {}

  send(statements: Statement[], batch: Omit<Batch, 'statements'> = { generated: false }): void {
    this.tape.push({ statements, batch });
    applyBatch(this.session, statements, batch);
  }

  execute(sql: SqlText): void {
    const segments = sql.segments.filter(({ source: { file } }) => {
      if (file === sql.span.file) return true;
      return this.context.isLinted(file) && this.includes.add(file);
    });
    const { generated = false, transactionId } = sql;
    const statements = readSql({ ...sql, segments }, this.context.settings.placeholders);
    const compiled = generated && ALTERATION.test(sql.text) ? sql.text : undefined;
    this.send(statements, { generated, compiled, transactionId });
  }

  #ask<Asked extends Question>(question: Asked, name: Name, column?: string) {
    const answer = QUESTIONS[question](this.session, name, column);
    this.tape.push({ question, name, column, answer });
    return answer as ReturnType<(typeof QUESTIONS)[Asked]>;
  }

  hasTable(name: string, schema?: string) {
    return this.#ask('hasTable', { schema, name });
  }

  hasColumn(name: string, column: string, schema?: string) {
    return this.#ask('hasColumn', { schema, name }, column);
  }

  describeTable(name: string, schema?: string) {
    return this.#ask('describeTable', { schema, name });
  }

  enumLabels(name: string, schema?: string) {
    return this.#ask('enumLabels', { schema, name });
  }

  #note(span: Span, notes: Pick<Statement, 'faults' | 'effects'>): void {
    this.send([{ origin: { ...span, verbatim: false }, operations: [], ...notes }]);
  }

  mayHaveIndex(span: Span, name: string): void {
    this.#note(span, { effects: [{ groups: ['keys'], names: [name] }] });
  }

  fails(span: Span, { problem, remedy }: Failure, tables?: string[]): void {
    const faults = [{ problem, remedy }];
    if (tables) this.unreadable(span, problem, tables, faults);
    else this.#note(span, { faults });
  }

  unsent(span: Span): void {
    this.send([{ origin: { ...span, verbatim: false }, operations: [{ kind: 'unsent' }] }]);
  }

  unreadable(span: Span, reason: string, names: string[], faults?: Statement['faults']): void {
    // A script that can't be read at all may have changed any table that it mentions.
    const isLost = names.length === 0 && this.tape.every((entry) => 'searchPath' in entry);
    const mentioned = isLost ? this.context.files.read(span.file)?.match(QUOTED_WORD) : undefined;
    const tables = [...new Set(mentioned ?? names)].map((name) => toName(name.split('.')));
    const origin = { ...span, verbatim: false };
    this.send([{ origin, operations: [{ kind: 'unreadable', reason, tables }], faults }]);
  }
}

export type Facts = Pick<Reading, 'runner' | 'wrapped' | 'mayBeWrapped' | 'sentAtOnce' | 'throws'>;

function readSqlFile(planned: Planned, text: string, recorder: Recorder, part: Part): Facts {
  const { files, settings } = recorder.context;
  const { runner = plainSql } = planned;
  const sql = sqlPartOf({ file: planned.file, text }, runner, part, files);
  const statements = readSql(sql, settings.placeholders);
  const { file } = sql.span;
  const sent = { file, text: file === planned.file ? text : sql.text, files, statements };
  const { optsOut, atOnce = false, joins } = runner.sql?.send?.(sent, part) ?? {};
  const wraps = runner.transaction !== 'none';
  // Where sending it at once is all the wrapping there is, the setting speaks of that.
  const sentAtOnce = atOnce && (wraps || settings.transaction !== false);
  for (const batch of sentAtOnce ? [statements] : batchesOf(statements, joins))
    recorder.send(batch);
  return { runner, sentAtOnce, wrapped: !optsOut && (settings.transaction ?? wraps) };
}

export function scriptRunOf(
  { runner, given }: Pick<Planned, 'runner' | 'given'>,
  settings: Settings,
) {
  return {
    ...given,
    sqlTags: settings.sqlTags,
    perFile: settings.transactionPerFile || given?.perFile,
    runner,
    snakeCase: settings.snakeCase ?? given?.snakeCase,
    transaction: settings.transaction ?? given?.transaction,
  };
}

function readScript(planned: Planned, text: string, recorder: Recorder, part: Part): Facts {
  const { files, settings } = recorder.context;
  const { file, given } = planned;
  const searchPath = given?.searchPath;
  if (searchPath) {
    recorder.tape.push({ searchPath });
    useSearchPath(recorder.session, searchPath);
  }
  const facts = runScript(file, text, recorder, files, {
    ...scriptRunOf(planned, settings),
    entry: part,
  });
  const { runner = plainScripts, transaction, mayBeWrapped, throws } = facts;
  const wrapped =
    transaction ?? settings.transaction ?? given?.transaction ?? runner.transaction !== 'none';
  return { runner, wrapped, mayBeWrapped, throws, sentAtOnce: false };
}

function readApplicationCode(file: string, text: string, recorder: Recorder): Facts {
  const { files, settings } = recorder.context;
  for (const sql of findSql(file, text, files, settings)) {
    if (DEFINITION.test(sql.text)) recorder.execute(sql);
  }
  return { runner: plainScripts, wrapped: settings.transaction ?? false, sentAtOnce: false };
}

function refusal(text: string | undefined): string | undefined {
  if (text === undefined) return "the file can't be opened";
  if (text.length > MAX_FILE_BYTES) return TOO_LARGE;
  return looksLikeUtf16(text) ? SAVED_AS_UTF16 : undefined;
}

/** Reads the file and applies it to the session. */
export function read(
  planned: Planned,
  session: Session,
  context: ReadingContext,
  part: Part = 'up',
): Reading {
  const { file, isMigration } = planned;
  const recorder = new Recorder(session, context);
  const text = context.files.read(file);
  const reason = refusal(text);
  let facts: Facts = { runner: plainSql, wrapped: false, sentAtOnce: false };
  if (text === undefined || reason)
    recorder.unreadable({ file, start: 0, end: 0 }, reason ?? '', []);
  else if (isSql(file)) facts = readSqlFile(planned, text, recorder, part);
  else if (isMigration) facts = readScript(planned, text, recorder, part);
  else facts = readApplicationCode(file, text, recorder);
  if (context.settings.transactionPerFile || planned.given?.perFile)
    facts.runner = perFile(facts.runner);
  return { tape: recorder.tape, includes: [...recorder.includes], ...facts };
}
