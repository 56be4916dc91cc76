import type { Span as Range, StringLiteral, TemplateLiteral } from 'oxc-parser';
import type { Machine } from './machine';
import type { Scope } from './scope';
import { concat, literalText, marksOf, plain, standingFor, Text, type Str } from './text';
import { toStr, type Value } from './values';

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

/** A value as part of a longer string. It is located where it is used, unless it stands alone. */
export function interpolated(m: Machine, value: Value, node: Range | undefined, scope: Scope): Str {
  const text = toStr(value, m);
  if (text instanceof Text && m.world.standsAlone(text.text)) return text;
  if (scope.source.main && node) return standingFor(text, m.spanOf(node));
  return marksOf(text).length > 0 ? standingFor(text, undefined) : plain(text);
}

const withBraces = (node: Range | undefined, { source: { text } }: Scope): Range | undefined =>
  node && { start: text.lastIndexOf('${', node.start - 1), end: text.indexOf('}', node.end) + 1 };

interface TemplateStyle {
  raw?: boolean;
  /** Gives what is put in for each value in turn. `fixed` is the text since the last one. */
  convert?(value: Value, fixed: string): Value;
}

export function fillTemplate(
  m: Machine,
  node: TemplateLiteral,
  values: Value[],
  scope: Scope,
  { raw = false, convert }: TemplateStyle = {},
): Str {
  const parts: Str[] = [];
  templateStrings(node, scope, !raw).forEach((fixed, index) => {
    parts.push(fixed);
    if (index >= values.length) return;
    const value = convert ? convert(values[index], plain(fixed)) : values[index];
    parts.push(interpolated(m, value, withBraces(node.expressions[index], scope), scope));
  });
  return concat(parts);
}
