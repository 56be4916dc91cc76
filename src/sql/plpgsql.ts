/** Compiles PL/pgSQL with no catalog, where the compiler takes every type that it doesn't know for a row. */
import { parsePlpgsql } from './postgres-parser';

const ROW_TYPE = /(?<![\w".])[\w".]+%rowtype\b/gi;
const NAME = String.raw`(?:\w{1,63}|"[^"]{1,63}")`;
/** The places where only a scalar variable can stand: a list of targets, and GET DIAGNOSTICS. */
const SCALAR_TARGETS = new RegExp(
  String.raw`\b(?:into(?:\s+strict)?|for|foreach)\s+(${NAME}(?:\s*,\s*${NAME})+)|\bdiagnostics\s([^;]{1,500})`,
  'gi',
);
const DECLARATION = new RegExp(
  String.raw`((?:\bdeclare\s|;)(?:\s|--.*\n)*(${NAME})\s+)(?!loop\b|if\b|case\b)${NAME}(?:\.${NAME})?(?:\[\d*\])*(?=\s*(?:;|:?=|(?:default|not\s+null|collate)\b))`,
  'gi',
);

/** Declares as text the variables whose use shows that they are scalars. */
function withScalarsAsText(sql: string): string {
  const bare = (name: string) => name.replaceAll('"', '').toLowerCase();
  const scalars = new Set(
    [...sql.matchAll(SCALAR_TARGETS)].flatMap(([, list, assignments = '']) =>
      bare(list ?? assignments).split(/[\s,:=]+/),
    ),
  );
  return sql.replace(DECLARATION, (written, start: string, name: string) =>
    scalars.has(bare(name)) ? `${start}text` : written,
  );
}

/** Takes a DO or a CREATE FUNCTION statement. */
export function compilePlpgsql(sql: string): ReturnType<typeof parsePlpgsql> {
  // The fields of a `table%ROWTYPE` would be taken for unknown variables.
  const text = sql.replaceAll(ROW_TYPE, 'record');
  const compiled = parsePlpgsql(text);
  return 'error' in compiled ? parsePlpgsql(withScalarsAsText(text)) : compiled;
}
