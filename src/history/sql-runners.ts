/** Tells which tool runs a .sql migration, and how. */
import path from 'node:path';
import { inFolder } from '../js/resolve';
import type { Files } from '../source/files';
import { isConcurrent, type Statement } from '../sql/operations';
import { DRIZZLE_BREAK } from '../sql/split';
import type { SqlRunner } from './migration';

export interface Convention {
  runner: SqlRunner;
  /** Whether the runner usually wraps a migration in a transaction. */
  wraps: boolean;
  /** The migration asks to run outside of one. */
  optsOut?: boolean;
  /** The file goes to the server in one piece, which makes several statements a transaction. */
  sentAtOnce?: boolean;
}

const MARKER =
  /^[ \t]*(?:--+[ \t]*(?:\+goose[ \t]+|\+migrate[ \t]+|migrate:)(up|down)\b|--+[ \t]*(up|down)(?:[ \t]+migration)?[ \t-]*\r?$|---- create above \/ drop below ----)/gim;

/** The text with its down parts blanked, so that offsets stay as they are. */
export function upPart(text: string): string {
  let result = '';
  let isDown = false;
  const copyTo = (end: number) => {
    result += isDown ? ' '.repeat(end - result.length) : text.slice(result.length, end);
  };
  for (const { 1: marked, 2: titled, index } of text.matchAll(MARKER)) {
    copyTo(index);
    isDown = (marked ?? titled)?.toLowerCase() !== 'up';
  }
  copyTo(text.length);
  return result;
}

const STATEMENT_BLOCK =
  /^--[ \t]*\+(?:goose|migrate)[ \t]+StatementBegin\b[^]*?(?:^--[ \t]*\+\w+[ \t]+StatementEnd\b|$(?![^]))/gim;

/** goose and sql-migrate send what stands between StatementBegin and StatementEnd in one piece. */
function statementBlocks(text: string): { start: number; end: number }[] {
  return [...text.matchAll(STATEMENT_BLOCK)].map(({ index, 0: block }) => ({
    start: index,
    end: index + block.length,
  }));
}

export function isInStatementBlock(text: string, offset: number): boolean {
  return statementBlocks(text).some(({ start, end }) => start <= offset && offset < end);
}

/** The pieces in which a file goes to the server, where that isn't all at once. */
export function batchesOf(text: string, statements: Statement[]): Statement[][] {
  const blocks = statementBlocks(text);
  const batches: Statement[][] = [];
  let at = 0;
  let previous = -1;
  for (const statement of statements) {
    const { start } = statement.origin;
    while ((blocks[at]?.end ?? Infinity) <= start) at++;
    if (previous >= (blocks[at]?.start ?? Infinity)) batches.at(-1)?.push(statement);
    else batches.push([statement]);
    previous = start;
  }
  return batches;
}

/** Where a file of that name stands in the folder or one of the few above it, its text. */
function nearest(files: Files, folder: string, name: string, pattern: RegExp) {
  for (let above = 0, at = folder; above <= 3; above++, at = path.dirname(at)) {
    const match = pattern.exec(files.read(inFolder(at, name)) ?? '');
    if (match) return match;
  }
  return undefined;
}

/** From 7.4 on, Prisma sends a migration one statement at a time. */
function prismaSplits(files: Files, folder: string): boolean {
  const [, major, minor] =
    nearest(files, path.dirname(folder), 'package.json', /"prisma"\s*:\s*"\D*(\d+)\.(\d+)/) ?? [];
  return Number(major) > 7 || (Number(major) === 7 && Number(minor) >= 4);
}

function cannotRunInTransaction({ operations }: Statement): boolean {
  return operations.some(
    (operation) =>
      isConcurrent(operation) ||
      (operation.kind === 'rewrite' && operation.command === 'VACUUM FULL') ||
      (operation.kind === 'reindex' && !/index|table/.test(operation.scope)),
  );
}

export function conventionFor(
  file: string,
  text: string,
  statements: Statement[],
  files: Files,
): Convention {
  const folder = path.dirname(file);
  const name = path.basename(file);
  const has = (pattern: RegExp, other?: string) =>
    pattern.test(other === undefined ? text : (files.read(other) ?? ''));

  if (has(/^\s*--\s*\+goose\b/m)) {
    return { runner: 'goose', wraps: true, optsOut: has(/^\s*--\s*\+goose\s+no transaction/im) };
  }
  if (has(/^\s*--\s*migrate:up\b/m)) {
    const optsOut = has(/^\s*--\s*migrate:up\b.*\btransaction:false/m);
    return { runner: 'dbmate', wraps: true, optsOut, sentAtOnce: true };
  }
  if (has(/^\s*--\s*\+migrate\s+up\b/im)) {
    const optsOut = has(/^\s*--\s*\+migrate\s+up\s+notransaction/im);
    return { runner: 'sql-migrate', wraps: true, optsOut };
  }
  if (has(/^\s*--[\s-]*up migration\b/im)) return { runner: 'node-pg-migrate', wraps: true };
  if (/^([VB]\d[\d._]*|R)__/.test(name)) {
    const optsOut =
      has(/^\s*executeInTransaction\s*=\s*false/im, `${file}.conf`) ||
      statements.every(cannotRunInTransaction);
    return { runner: 'flyway', wraps: true, optsOut };
  }
  if (name === 'up.sql') {
    const optsOut = has(/^\s*run_in_transaction\s*=\s*false/m, path.join(folder, 'metadata.toml'));
    return { runner: 'diesel', wraps: true, optsOut, sentAtOnce: true };
  }
  const byFolder = name === 'migration.sql';
  const drizzleFile = path.join(folder, byFolder ? 'snapshot.json' : 'meta/_journal.json');
  if (text.includes(DRIZZLE_BREAK) || has(/./, drizzleFile))
    return { runner: 'drizzle', wraps: true };
  if (byFolder) return { runner: 'prisma', wraps: false, sentAtOnce: !prismaSplits(files, folder) };
  if (/[\\/]supabase[\\/]migrations$/.test(folder)) {
    return { runner: 'supabase', wraps: false, sentAtOnce: true };
  }
  const optsOut = has(/^-- no-transaction/);
  if (optsOut || nearest(files, folder, 'Cargo.toml', /\bsqlx\b/)) {
    return { runner: 'sqlx', wraps: true, optsOut, sentAtOnce: true };
  }
  if (name.endsWith('.up.sql')) return { runner: 'golang-migrate', wraps: false, sentAtOnce: true };
  return { runner: 'sql', wraps: false };
}
