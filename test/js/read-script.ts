import path from 'node:path';
import { runScript, type ScriptOptions } from '../../src/runners';
import type { Files } from '../../src/source/files';
import { locate, type Span, type SqlText } from '../../src/source/sql-text';

export const FOLDER = path.resolve('/project/migrations');

/** Files by their paths from the migrations folder. */
export function memoryFiles(contents: Record<string, string> = {}): Files {
  const texts = new Map(
    Object.entries(contents).map(([name, text]) => [path.resolve(FOLDER, name), text]),
  );
  return {
    read: (file) => texts.get(file),
    list(folder) {
      const inside = [...texts.keys()].filter((file) => path.dirname(file) === folder);
      return inside.length > 0 ? inside.map((file) => path.basename(file)) : undefined;
    },
  };
}

export interface Setting extends Partial<ScriptOptions> {
  name?: string;
  files?: Record<string, string>;
  /** The columns of each table that exists. Left out, the database can't tell. */
  tables?: Record<string, string[]>;
}

/** Runs a script in memory, and gives all that it told the database. */
export function readScript(text: string, setting: Setting = {}) {
  const { name = '001_change.js', tables, sqlTags = [], snakeCase } = setting;
  const file = path.resolve(FOLDER, name);
  const files = memoryFiles({ ...setting.files, [name]: text });
  const written = (span: Span) => files.read(span.file)?.slice(span.start, span.end);
  const sent: SqlText[] = [];
  const reports: { span: Span; at?: string; reason: string; tables: string[] }[] = [];
  const facts = runScript(
    file,
    text,
    {
      execute: (sql) => void sent.push(sql),
      hasTable: (table) => tables && table in tables,
      hasColumn: (table, column) => tables && (tables[table]?.includes(column) ?? false),
      describeTable: (table) =>
        tables?.[table] && { columns: tables[table].map((name) => ({ name })), isComplete: true },
      fails: (span, { problem }, concerned = []) =>
        void reports.push({ span, at: written(span), reason: problem, tables: concerned }),
      unreadable: (span, reason, concerned) =>
        void reports.push({ span, at: written(span), reason, tables: concerned }),
    },
    files,
    { sqlTags, snakeCase },
  );
  return {
    facts: { ...facts, runner: facts.runner?.name },
    files,
    sent,
    reports,
    sql: sent.map((each) => each.text.trim()),
    /** The source that the first occurrence of some SQL is traced back to. */
    sourceOf(fragment: string): string | undefined {
      const sql = sent.find((each) => each.text.includes(fragment));
      const start = sql?.text.indexOf(fragment) ?? 0;
      return sql && written(locate(sql, start, start + fragment.length));
    },
  };
}

/** The same for the body of a Knex migration's `up`. */
export const readUp = (body: string, setting?: Setting) =>
  readScript(`exports.up = async function (knex) {\n${body}\n};`, setting);
