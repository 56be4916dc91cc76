/** Finds a column in a Drizzle schema, and the function with which the application fills it. */
import path from 'node:path';
import type { CallExpression } from 'oxc-parser';
import {
  imported,
  meaningOf,
  moduleAt,
  nameOf,
  partsOf,
  type Located,
  type Module,
} from '../../js/declarations';
import type { Files } from '../../source/files';
import { configuredSchemas, filesAt } from '../project/config-paths';
import type { Fillers } from '../runner';

/** From the folder above the migrations', for a project whose config doesn't say. */
const USUAL_PLACES = [
  '',
  'drizzle',
  'db',
  'src',
  'src/db',
  'src/server/db',
  'lib/db',
  'src/lib/db',
].flatMap((folder) => [`${folder}/schema.ts`, `${folder}/schema.js`, `${folder}/schema`]);

function schemaModules(files: Files, folder: string): Module[] {
  const at = (place: string) =>
    filesAt(files, place, /\.[cm]?[jt]s$/).flatMap((file) => moduleAt(files, file) ?? []);
  const configured = configuredSchemas(files, folder, /^drizzle.*\.config\.[cm]?[jt]s$/).flatMap(
    at,
  );
  const modules = new Set(
    configured.length > 0
      ? configured
      : USUAL_PLACES.flatMap((place) => at(path.join(folder, '..', place))),
  );
  for (const module of modules) {
    const named = [...module.bindings].flatMap(([name, [binding]]) =>
      name.startsWith('export ') && typeof binding?.value === 'string' ? binding.value : [],
    );
    for (const specifier of [...module.passesOn, ...named]) {
      const found = imported(module, specifier);
      if (typeof found === 'object') modules.add(found.module);
    }
  }
  return [...modules];
}

const isCall = (part: Located): part is Located<CallExpression> =>
  part.node.type === 'CallExpression';

const calleeName = ({ callee }: CallExpression) =>
  nameOf(callee.type === 'MemberExpression' ? callee.property : callee);

const firstString = ({ arguments: [first] }: CallExpression) =>
  first?.type === 'Literal' ? nameOf(first) : undefined;

/** Drizzle's `casing` option may snake-case a key to make the column's name. */
const loosely = (name: string) => name.replaceAll('_', '').toLowerCase();

/** As `schema.name`, if the call defines a table. */
function tableDefinedBy({ module, node }: Located<CallExpression>): string | undefined {
  const name = firstString(node);
  if (name === undefined || node.arguments.length < 2) return undefined;
  const parts = [...partsOf({ module, node: node.callee }, true)];
  const maker = (wanted: string) =>
    parts.filter(isCall).find((call) => calleeName(call.node) === wanted);
  const schema = maker('pgSchema');
  if (schema) return `${firstString(schema.node)}.${name}`;
  if (maker('pgTableCreator')) {
    const template = parts.map((part) => part.node).find((each) => each.type === 'TemplateLiteral');
    return `public.${template?.quasis.map(({ value }) => value.raw).join(name) ?? name}`;
  }
  const meanings = parts.map((part) => meaningOf(part));
  const isTable = meanings.some(
    (each) => typeof each === 'string' && /\b(pgTable|Case\.table)$/.test(each),
  );
  return isTable ? `public.${name}` : undefined;
}

/** The calls of a column's builder, through any function of the project's that makes it. */
function builderCalls(start: Located, depth = 0): Located<CallExpression>[] {
  const found = meaningOf(start);
  if (typeof found !== 'object' || depth > 30) return [];
  const { module, node } = found;
  const next = (inner: Located['node'] | null | undefined) =>
    inner ? builderCalls({ module, node: inner }, depth + 1) : [];
  if (isCall(found)) {
    const { callee } = found.node;
    return [
      found,
      ...next(callee),
      ...(callee.type === 'MemberExpression' ? next(callee.object) : []),
    ];
  }
  if (node.type === 'BlockStatement') return next(node.body.at(-1));
  if (node.type === 'ReturnStatement') return next(node.argument);
  return 'params' in node && 'body' in node ? next(node.body) : [];
}

function fillerAmong(columns: Located, column: string): Located | undefined {
  for (const { module, node } of partsOf(columns, true)) {
    if (node.type !== 'Property') continue;
    const calls = builderCalls({ module, node: node.value });
    const last = calls.at(-1);
    const name = (last && firstString(last.node)) ?? nameOf(node.key) ?? '';
    if (!last || loosely(name) !== loosely(column)) continue;
    const filler = calls.find((call) => /^\$default(Fn)?$/.test(calleeName(call.node) ?? ''));
    const [value] = filler?.node.arguments ?? [];
    return filler && value && { module: filler.module, node: value };
  }
  return undefined;
}

const callsByProgram = new WeakMap<Located['node'], Located<CallExpression>[]>();

/** The argument of the column's `$defaultFn`. */
function fillerOf(
  files: Files,
  folder: string,
  table: { schema: string; name: string },
  column: string,
): Located | undefined {
  for (const module of schemaModules(files, folder)) {
    const { program } = module;
    const calls =
      callsByProgram.get(program) ?? [...partsOf({ module, node: program }, false)].filter(isCall);
    callsByProgram.set(program, calls);
    const [, columns] =
      calls.find(({ node }) => {
        const written = firstString(node);
        return (
          written &&
          table.name.includes(written) &&
          tableDefinedBy({ module, node }) === `${table.schema}.${table.name}`
        );
      })?.node.arguments ?? [];
    if (columns) return fillerAmong({ module, node: columns }, column);
  }
  return undefined;
}

export const fillers: Fillers = {
  find: fillerOf,
  advice: (generator) => `Have \`$defaultFn\` call ${generator}`,
};
