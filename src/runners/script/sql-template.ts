/** Templates whose tag sends values as parameters. */
import type { TemplateLiteral } from 'oxc-parser';
import type { Machine } from '../../js/machine';
import type { Scope } from '../../js/scope';
import { fillTemplate } from '../../js/templates';
import { isStr, marksOf, plain, type Str } from '../../js/text';
import { isUnknown, type Value } from '../../js/values';
import { isDataStatement, quoteLiteral } from './sql-shape';

const BEFORE_VALUE = /(?:[=<>]|\|\||\b(?:i?like|then|else|between))\s*$/i;
const IN_VALUE_LIST = /\b(?:values\b.*|(?:in|any)\s*\([^()]*)(?<=[(,]\s*)$/is;

/** Whether a tag would bind a string that follows this SQL as a parameter. DDL takes none. */
function takesParameter(before: string): boolean {
  if (!isDataStatement(before)) return false;
  const tail = before.slice(-1000).trimEnd();
  const quoted = before.split("'").length % 2 === 0;
  return !quoted && (BEFORE_VALUE.test(tail) || IN_VALUE_LIST.test(tail));
}

function asParameter(value: Value): Value {
  if (Array.isArray(value)) return value.length > 0 ? value.map(asParameter) : null;
  if (!isStr(value) || marksOf(value).length > 0 || plain(value).startsWith("'")) return value;
  return isUnknown(value) && /^\w+$/.test(plain(value)) ? value : quoteLiteral(plain(value));
}

export function fillSqlTemplate(
  m: Machine,
  node: TemplateLiteral,
  values: Value[],
  scope: Scope,
): Str {
  let before = '';
  const convert = (value: Value, fixed: string): Value => {
    before += fixed;
    m.scan(before);
    const isParameter = takesParameter(before);
    before += '?';
    return isParameter ? asParameter(value) : value;
  };
  return fillTemplate(m, node, values, scope, { convert });
}
