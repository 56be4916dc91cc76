import { UNKNOWN } from '../source/sql-text';
import { tokensOf, tokenValue } from './lexer';
import type { Locate } from './statement-text';

/** Go's and Jinja's placeholders, and `${name}`. The shapes exclude array literals and dollar-quoted JSON. */
const TEMPLATE =
  /\{\{-?\s*[.$A-Za-z_][^{}\n]*\}\}|\{%[^%\n]*%\}|(?<!\$\w{0,63})\$\{[A-Za-z_][\w.:-]*\}/g;
const TEMPLATE_CONTROL = /^\{%|^\{\{-?\s*(if|else|end|range|with|define)\b/;
const UNKNOWN_SCHEMA = new RegExp(
  String.raw`(?<!\w)${UNKNOWN}(?:(?="?\.["\w])|(?<=search_path[\w\s=,'"$]{1,80}))`,
  'gi',
);
const PSQL_VARIABLE = /:(?:'(\w+)'|"(\w+)"|([A-Za-z_]\w*))/y;

/** Marks the stand-in for a placeholder with no value. PostgreSQL takes it as part of a name. */
const MARK = '‹';

export function isPlaceholder(name: string): boolean {
  return name.includes(MARK);
}

/** Whether part of the text is only known when the migration runs. */
export const isHidden = (text: string): boolean => text.includes(UNKNOWN) || isPlaceholder(text);

export type PlaceholderValues = Readonly<Record<string, string>>;

export interface Filled {
  text: string;
  locate: Locate;
}

interface Replacement {
  start: number;
  end: number;
  text: string;
}

function valueOf(name: string, values: PlaceholderValues): string {
  const given = Object.entries(values).find(([key]) => key.toLowerCase() === name.toLowerCase());
  return given?.[1] ?? `${MARK}${name.toLowerCase().replace(/\W/g, '_')}›`;
}

function replace({ text, locate }: Filled, replacements: Replacement[]): Filled {
  if (replacements.length === 0) return { text, locate };
  let filled = '';
  let copied = 0;
  const moved = replacements.map((old) => {
    filled += text.slice(copied, old.start) + old.text;
    copied = old.end;
    return { old, start: filled.length - old.text.length, end: filled.length };
  });
  const back = (offset: number, side: 'start' | 'end') => {
    const last = moved.findLast(({ start }) => start < offset);
    if (!last) return offset;
    return offset < last.end ? last.old[side] : last.old.end + offset - last.end;
  };
  return {
    text: filled + text.slice(copied),
    locate: (start, end) => locate(back(start, 'start'), back(end, 'end')),
  };
}

/** Whether a template chooses among its statements, or repeats them. All of them are read. */
export function hasTemplateBranches(text: string): boolean {
  return text.match(TEMPLATE)?.some((written) => TEMPLATE_CONTROL.test(written)) ?? false;
}

const nameOf = (written: string): string =>
  (written.startsWith('$') ? written.slice(2, -1) : written.match(/\w+/g)?.at(-1)) ?? '';

/** Turns the stand-ins in new SQL back into placeholders, as some templates spell and quote them. */
export function withPlaceholdersOf(templates: readonly string[], sql: string): string {
  const spellings = new Map<string, { written: string; isQuoted: boolean }>();
  for (const { 0: written, index, input } of templates.flatMap((text) => [
    ...text.matchAll(TEMPLATE),
  ]))
    spellings.set(valueOf(nameOf(written), {}), { written, isQuoted: input[index - 1] === '"' });
  return [...spellings].reduce(
    (text, [standIn, { written, isQuoted }]) =>
      text
        .replaceAll(isQuoted ? standIn : `"${standIn}"`, () => written)
        .replaceAll(standIn, () => written),
    sql,
  );
}

/** Puts in each placeholder's value, or a name that stands for it throughout the history. */
export function fillTemplate(sql: Filled, values: PlaceholderValues): Filled {
  const replacements = [...sql.text.matchAll(TEMPLATE)].map(({ 0: written, index }) => {
    const text = TEMPLATE_CONTROL.test(written) ? ' ' : valueOf(nameOf(written), values);
    return { start: index, end: index + written.length, text };
  });
  return replace(sql, replacements);
}

/** A schema that is only known at run time counts as a placeholder, so its tables can be followed. */
export function fillUnknownSchemas(sql: Filled, values: PlaceholderValues): Filled {
  if (!sql.text.includes(UNKNOWN)) return sql;
  const text = valueOf('schema', values);
  const replacements = Array.from(sql.text.matchAll(UNKNOWN_SCHEMA), ({ index }) => ({
    start: index,
    end: index + UNKNOWN.length,
    text,
  }));
  return replace(sql, replacements);
}

/** SYSTEM_USER has been reserved only since version 16, and older histories use it as a name. */
export function quoteNewKeywords(sql: Filled): Filled {
  const words = [...tokensOf(sql.text)].filter(
    (token) => token.kind === 'word' && tokenValue(sql.text, token) === 'system_user',
  );
  return replace(
    sql,
    words.map(({ start, end }) => ({ start, end, text: '"system_user"' })),
  );
}

/** Does for `:name`, `:'name'` and `:"name"` what psql does. */
export function fillPsqlVariables(sql: Filled, values: PlaceholderValues): Filled {
  const replacements: Replacement[] = [];
  for (const { start } of tokensOf(sql.text)) {
    PSQL_VARIABLE.lastIndex = start;
    const match = sql.text[start - 1] !== ':' && PSQL_VARIABLE.exec(sql.text);
    if (!match) continue;
    const [written, literal, identifier, bare = ''] = match;
    const quote = literal ? "'" : identifier ? '"' : '';
    const value = valueOf(literal ?? identifier ?? bare, values);
    const text = quote ? quote + value.replaceAll(quote, quote + quote) + quote : value;
    replacements.push({ start, end: start + written.length, text });
  }
  return replace(sql, replacements);
}
