/** Whether two texts of a migration differ only in comments, layout and the down part. */
import type { Node } from 'oxc-parser';
import { parseScript } from '../js/parse';
import { dottedName } from '../js/syntax';
import { isSql } from '../runners/file-names';
import type { Runner } from '../runners/runner';
import { upPart } from '../runners/sql-parts';
import { tokensOf } from '../sql/lexer';

const unindented = (text: string): string => text.replace(/[ \t]*\r?\n\s*/g, '\n').trim();

function sqlEssence(text: string, runner: Runner | undefined): string {
  const sql = upPart(text, runner?.sql ?? {});
  const words = [...tokensOf(sql)].flatMap(({ kind, start, end }) => {
    const written = sql.slice(start, end);
    if (kind === 'comment') return [];
    return kind === 'word'
      ? written.toLowerCase()
      : written.startsWith('$')
        ? unindented(written)
        : written;
  });
  return words.join(' ').replace(/( ;)+/g, ' ;').replace(/ ;$/, '');
}

/** `exports.down = …`, `function down`, `const down` and a method or property of that name. */
function isDown(node: Node): boolean {
  const name =
    node.type === 'AssignmentExpression'
      ? node.left
      : 'key' in node
        ? node.key
        : 'id' in node
          ? node.id
          : null;
  return name !== null && name !== undefined && /(?:^|\.)down$/.test(dottedName(name));
}

function scriptEssence(file: string, text: string): string {
  const { program, errors } = parseScript(file, text);
  if (errors.length > 0) return text;
  return JSON.stringify(program.body, (key, value: unknown) => {
    if (key === 'start' || key === 'end' || key === 'raw') return undefined;
    if (typeof value === 'bigint' || value instanceof RegExp) return String(value);
    if (key === 'cooked' && typeof value === 'string') return unindented(value);
    if (typeof value !== 'object' || value === null || !('type' in value)) return value;
    const node = value as Node;
    // Formatters add and remove the quotes around keys.
    if (key === 'key' && node.type === 'Literal') return node.value;
    if (key === 'key' && node.type === 'Identifier') return node.name;
    return isDown(node) ? 'down' : node;
  });
}

export function meanTheSame(
  file: string,
  before: string,
  now: string,
  runner: Runner | undefined,
): boolean {
  const essence = (text: string) =>
    isSql(file) ? sqlEssence(text, runner) : scriptEssence(file, text);
  return before === now || essence(before) === essence(now);
}
