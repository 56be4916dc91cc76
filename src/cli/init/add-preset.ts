/** Adds the preset to the text of an ESLint config, where the config's shape leaves no doubt how. */
import type { Expression, Node, Program } from 'oxc-parser';
import { parseScript } from '../../js/parse';
import { PACKAGE_NAME } from '../../plugin/package';

const NAME = 'pgMigrations';
export const PRESET_ENTRY = `...${NAME}.configs.recommended`;
/** These take config objects as their arguments, or one list of them. */
const COMPOSERS = /^(?:defineConfig|\w+\.config)$/;

export function importLine(isModule: boolean, quote = "'", end = ';'): string {
  const from = quote + PACKAGE_NAME + quote;
  return (isModule ? `import ${NAME} from ${from}` : `const ${NAME} = require(${from})`) + end;
}

function exported({ body }: Program, text: string): Expression | undefined {
  const values = body.flatMap((node) => {
    if (node.type === 'ExportDefaultDeclaration') return [node.declaration as Expression];
    if (node.type !== 'ExpressionStatement' || node.expression.type !== 'AssignmentExpression')
      return [];
    const { left, right } = node.expression;
    return text.slice(left.start, left.end) === 'module.exports' ? [right] : [];
  });
  return values.length === 1 ? values[0] : undefined;
}

/** The list that the expression stands for: its entries, and where its closing bracket is. */
function listIn(
  node: Node | null | undefined,
  program: Program,
  text: string,
): { items: (Node | null)[]; close: number } | undefined {
  if (node?.type === 'ArrayExpression') return { items: node.elements, close: node.end - 1 };
  if (
    node?.type === 'TSSatisfiesExpression' ||
    node?.type === 'TSAsExpression' ||
    node?.type === 'ParenthesizedExpression'
  )
    return listIn(node.expression, program, text);
  if (
    node?.type === 'CallExpression' &&
    COMPOSERS.test(text.slice(node.callee.start, node.callee.end))
  ) {
    const [first, second] = node.arguments;
    const isList = !second && first?.type === 'ArrayExpression';
    return isList ? listIn(first, program, text) : { items: node.arguments, close: node.end - 1 };
  }
  if (node?.type !== 'Identifier') return undefined;
  const declared = program.body
    .flatMap((each) =>
      each.type === 'VariableDeclaration' && each.kind === 'const' ? each.declarations : [],
    )
    .find(({ id, end }) => id.type === 'Identifier' && id.name === node.name && end <= node.start);
  return listIn(declared?.init, program, text);
}

export function withPreset(file: string, text: string): string | undefined {
  const { program, errors } = parseScript(file, text);
  const list =
    errors.length === 0 && !text.includes(NAME) && listIn(exported(program, text), program, text);
  if (!list) return undefined;
  const newLine = text.includes('\r\n') ? '\r\n' : '\n';

  // It goes last, so that nothing after it gives .sql files another language or processor.
  const last = list.items.at(-1);
  const at = last?.end ?? list.close;
  const indent = last && /\n([ \t]*)$/.exec(text.slice(0, last.start))?.[1];
  const gap = typeof indent === 'string' ? newLine + indent : ' ';
  const entry = last ? `,${gap}${PRESET_ENTRY}` : PRESET_ENTRY;

  const isModule = program.body.some(({ type }) => type === 'ExportDefaultDeclaration');
  const above = program.body.findLast(
    (node) =>
      node.end < at &&
      (node.type === 'ImportDeclaration' ||
        ('directive' in node && node.directive) ||
        /^const [^=]+= require\([^)]*\);?$/.test(text.slice(node.start, node.end))),
  );
  const model = above ? text.slice(above.start, above.end) : "'';";
  const line = importLine(
    isModule,
    model.includes('"') ? '"' : "'",
    model.endsWith(';') ? ';' : '',
  );
  const top = above?.end ?? program.hashbang?.end ?? 0;
  const added = top > 0 ? newLine + line : line + newLine + newLine;
  const edited = text.slice(0, top) + added + text.slice(top, at) + entry + text.slice(at);
  return parseScript(file, edited).errors.length === 0 ? edited : undefined;
}
