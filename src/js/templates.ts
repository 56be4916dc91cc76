import type { Span as Range, StringLiteral, TemplateLiteral } from 'oxc-parser';
import type { Machine } from './machine';
import type { Scope } from './scope';
import { isDataStatement, isStatement, quoteLiteral } from './sql-shape';
import { concat, isStr, literalText, marksOf, plain, standingFor, Text, type Str } from './text';
import { isUnknown, toStr, type Value } from './values';

export function stringLiteral(node: StringLiteral, { source }: Scope): Str {
  if (!source.main) return node.value;
  const start = node.start + 1;
  return literalText(node.value, source.text.slice(start, node.end - 1), source.file, start);
}

/** The fixed parts of a template. */
export function templateStrings(node: TemplateLiteral, { source }: Scope, cooked = true): Str[] {
  return node.quasis.map(({ value, start, end, tail }, index) => {
    const cook = cooked && value.cooked !== null;
    const text = (cook ? value.cooked : value.raw) ?? '';
    if (!source.main) return text;
    // In TypeScript the range of a part includes its delimiters, in JavaScript it doesn't.
    const delimited = node.quasis[0]?.start === node.start;
    const from = index === 0 ? node.start + 1 : start + Number(delimited);
    const to = delimited ? end - (tail ? 1 : 2) : end;
    return literalText(text, source.text.slice(from, to), source.file, from, cook);
  });
}

/** A value as part of a longer string. Only a whole statement keeps its own place in the source. */
export function interpolated(m: Machine, value: Value, node: Range | undefined, scope: Scope): Str {
  const text = toStr(value, m);
  if (text instanceof Text && isStatement(text.text) && /\s/.test(text.text)) return text;
  if (scope.source.main && node) return standingFor(text, m.spanOf(node));
  return marksOf(text).length > 0 ? standingFor(text, undefined) : plain(text);
}

const BEFORE_VALUE = /(?:[=<>]|\|\||\b(?:i?like|then|else|between))\s*$/i;
const IN_VALUE_LIST = /\b(?:values\b.*|(?:in|any)\s*\([^()]*)(?<=[(,]\s*)$/is;

/** Whether a tag would bind a string that follows this SQL as a parameter. DDL takes none. */
function takesParameter(before: string): boolean {
  if (!isDataStatement(before)) return false;
  const tail = before.slice(-1000).trimEnd();
  const quoted = before.split("'").length % 2 === 0;
  return !quoted && (BEFORE_VALUE.test(tail) || IN_VALUE_LIST.test(tail));
}

const withBraces = (node: Range | undefined, { source: { text } }: Scope): Range | undefined =>
  node && { start: text.lastIndexOf('${', node.start - 1), end: text.indexOf('}', node.end) + 1 };

export function fillTemplate(
  m: Machine,
  node: TemplateLiteral,
  values: Value[],
  scope: Scope,
  style: 'plain' | 'raw' | 'sql',
): Str {
  const parts: Str[] = [];
  let before = '';
  templateStrings(node, scope, style !== 'raw').forEach((fixed, index) => {
    parts.push(fixed);
    if (index >= values.length) return;
    let value = values[index];
    if (style === 'sql') {
      before += plain(fixed);
      m.scan(before);
      if (takesParameter(before)) value = asParameter(value);
      before += '?';
    }
    parts.push(interpolated(m, value, withBraces(node.expressions[index], scope), scope));
  });
  return concat(parts);
}

function asParameter(value: Value): Value {
  if (Array.isArray(value)) return value.length > 0 ? value.map(asParameter) : null;
  if (!isStr(value) || marksOf(value).length > 0 || plain(value).startsWith("'")) return value;
  return isUnknown(value) && /^\w+$/.test(plain(value)) ? value : quoteLiteral(plain(value));
}
