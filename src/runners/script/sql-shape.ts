/** Rough questions about SQL that evaluation must answer before any SQL parser has seen it. */

const SKIPPED = /\s+|\(|--.*|\/\*[^]*?(?:\*\/|$)/y;
const STATEMENT =
  /^(?:alter|analy[sz]e|begin|call|cluster|comment|commit|copy|create|delete|do|drop|grant|insert|lock|merge|refresh|reindex|reset|revoke|rollback|select|set|start|truncate|update|vacuum|with)(?![\w(=])/i;
const DATA_STATEMENT = /^(?:select|insert|update|delete|merge|with)\b/i;
const SCHEMA_CHANGE = /(?:^|[;$]|\*\/|\b(?:begin|then)\b)[ \t]*(?:create|alter|drop|reindex)\s/im;
const NAME = String.raw`(?:"[^"]+"|[\w$]+)`;
const TABLE = new RegExp(
  String.raw`\b(?:table|on)\s+(?:if\s+(?:not\s+)?exists\s+)?(?:only\s+)?(?!delete\b|update\b|conflict\b)(${NAME}(?:\.${NAME})?)`,
  'gi',
);

const ROW_STATEMENT =
  /^\s*(?:insert\s+into|update|delete\s+from|select\s[^(;]{1,200}?\sfrom)\s+[^\s(]+/i;

/** The verb and table of SQL that is nothing but INSERT, UPDATE, DELETE or a plain SELECT. */
export function rowTarget(sql: string): string | undefined {
  const target = ROW_STATEMENT.exec(sql)?.[0];
  return target === undefined || changesSchema(sql) || /;\s*(?:select|call)\b/i.test(sql)
    ? undefined
    : target;
}

function opening(sql: string): string {
  let offset = 0;
  for (SKIPPED.lastIndex = 0; SKIPPED.test(sql);) offset = SKIPPED.lastIndex;
  return sql.slice(offset, offset + 40);
}

/** As in `(select …) as total` and `(select …)::int`. */
const isSubquery = (sql: string): boolean =>
  /^\s*\(/.test(sql) && !/[);]$/.test(sql.trimEnd().slice(-1));

/** Tells a statement from an expression or a clause. */
export const isStatement = (sql: string): boolean =>
  STATEMENT.test(opening(sql)) && !isSubquery(sql);

export const isDataStatement = (sql: string): boolean => DATA_STATEMENT.test(opening(sql));

export const changesSchema = (sql: string): boolean => SCHEMA_CHANGE.test(sql);

/** The tables that some DDL seems to name, as the server stores them. */
export function tablesIn(sql: string): string[] {
  return [...sql.matchAll(TABLE)].map(([, name = '']) =>
    name.replace(/"([^"]+)"|[^".]+/g, (part, quoted?: string) => quoted ?? part.toLowerCase()),
  );
}

export const quoteIdentifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const quoteLiteral = (value: string): string => `'${value.replaceAll("'", "''")}'`;
