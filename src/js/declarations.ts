/**
 * Follows a name to where it is declared, also through the project's own imports. It evaluates
 * nothing, so it suits application code, of which only a small part is of interest.
 */
import type { Node } from 'oxc-parser';
import type { Files } from '../source/files';
import { childrenOf } from './children';
import { parseScript } from './parse';
import { resolveImport } from './resolve';

interface Binding {
  scope: Node;
  /** An expression, or what an import names. Missing for a parameter. */
  value?: Node | string;
  /** It is this member of the value. */
  member?: string;
}

export interface Module {
  file: string;
  text: string;
  files: Files;
  program: Node;
  /** An export that is renamed or passed on is under `export name`. */
  bindings: Map<string, Binding[]>;
  /** What `export *` names. */
  passesOn: string[];
}

export interface Located<Kind extends Node = Node> {
  module: Module;
  node: Kind;
}

/** A string is a dotted name from outside the project, such as `uuid.v4` or `crypto.randomUUID`. */
type Meaning = Located | string | undefined;

const MAX_HOPS = 20;
const MAX_REMEMBERED = 500;

/** The name of a property or an import, or the text of a string. */
export function nameOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

function declarationsIn(program: Node): Pick<Module, 'program' | 'bindings' | 'passesOn'> {
  const bindings = new Map<string, Binding[]>();
  const passesOn: string[] = [];
  const bind = (name: string | undefined, binding: Binding) =>
    name !== undefined && (bindings.get(name)?.push(binding) ?? bindings.set(name, [binding]));

  function visit(node: Node, scope: Node): void {
    if (node.type === 'ImportDeclaration') {
      for (const each of node.specifiers) {
        const whole = each.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
        const member = each.type === 'ImportSpecifier' ? nameOf(each.imported) : whole;
        bind(each.local.name, { scope, value: node.source.value, member });
      }
    } else if (node.type === 'ExportAllDeclaration') {
      passesOn.push(node.source.value);
    } else if (node.type === 'ExportDefaultDeclaration') {
      bind('export default', { scope, value: node.declaration });
    } else if (node.type === 'ExportNamedDeclaration') {
      for (const { local, exported } of node.specifiers) {
        const from = node.source
          ? { value: node.source.value, member: nameOf(local) }
          : { value: local };
        bind(`export ${nameOf(exported)}`, { scope, ...from });
      }
    } else if (node.type === 'VariableDeclarator') {
      const value = node.init ?? undefined;
      bind(nameOf(node.id), { scope, value });
      for (const each of node.id.type === 'ObjectPattern' ? node.id.properties : []) {
        if (each.type === 'Property')
          bind(nameOf(each.value), { scope, value, member: nameOf(each.key) });
      }
    } else if ('params' in node && 'body' in node) {
      if (node.type === 'FunctionDeclaration') bind(node.id?.name, { scope, value: node });
      for (const each of node.params) bind(nameOf(each), { scope: node });
    }
    for (const child of childrenOf(node))
      visit(child, node.type === 'BlockStatement' ? node : scope);
  }
  visit(program, program);
  return { program, bindings, passesOn };
}

const remembered = new Map<string, Module>();

export function moduleAt(files: Files, file: string): Module | undefined {
  const text = files.read(file);
  if (text === undefined) return undefined;
  let module = remembered.get(file);
  if (module?.text !== text)
    module = { file, text, files, ...declarationsIn(parseScript(file, text).program) };
  else if (module.files !== files) module = { ...module, files };
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  remembered.set(file, module);
  return module;
}

/** The whole of an imported module. */
export function imported({ files, file }: Module, specifier: string): Meaning {
  const found = resolveImport(files, specifier, file);
  const module = found && moduleAt(files, found.file);
  return module
    ? { module, node: module.program }
    : specifier.replace(/^node:/, '').replaceAll('/', '.');
}

function valueOf(module: Module, { value, member }: Binding, hops: number): Meaning {
  const whole =
    typeof value === 'string'
      ? imported(module, value)
      : value && meaningOf({ module, node: value }, hops + 1);
  return member === undefined ? whole : memberOf(whole, member, hops + 1);
}

function memberOf(owner: Meaning, name: string, hops: number, seen = new Set<string>()): Meaning {
  if (typeof owner === 'string') return name === 'default' ? owner : `${owner}.${name}`;
  if (!owner || hops > MAX_HOPS) return undefined;
  const { module, node } = owner;
  if (node.type === 'ObjectExpression') {
    const found = node.properties.find(
      (each) => each.type === 'Property' && nameOf(each.key) === name,
    );
    return found?.type === 'Property'
      ? meaningOf({ module, node: found.value }, hops + 1)
      : undefined;
  }
  if (node.type !== 'Program' || seen.has(module.file)) return undefined;
  seen.add(module.file);
  const candidates = module.bindings.get(`export ${name}`) ?? module.bindings.get(name);
  const binding = candidates?.find(({ scope }) => scope === node);
  if (binding) return valueOf(module, binding, hops);
  for (const specifier of module.passesOn) {
    const found = memberOf(imported(module, specifier), name, hops + 1, seen);
    if (typeof found === 'object') return found;
  }
  return undefined;
}

/** What a name or a member stands for. Any other expression stands for itself. */
export function meaningOf({ module, node }: Located, hops = 0): Meaning {
  if (hops > MAX_HOPS) return undefined;
  if (node.type === 'Identifier') {
    const [binding] = (module.bindings.get(node.name) ?? [])
      .filter(({ scope }) => scope.start <= node.start && node.end <= scope.end)
      .sort((a, b) => b.scope.start - a.scope.start);
    return binding ? valueOf(module, binding, hops) : node.name;
  }
  if (node.type === 'MemberExpression') {
    const name = node.computed ? undefined : nameOf(node.property);
    return name && memberOf(meaningOf({ module, node: node.object }, hops + 1), name, hops + 1);
  }
  if (node.type === 'TSAsExpression' || node.type === 'TSSatisfiesExpression')
    return meaningOf({ module, node: node.expression }, hops + 1);
  const required =
    node.type === 'CallExpression' &&
    nameOf(node.callee) === 'require' &&
    nameOf(node.arguments[0]);
  return required ? imported(module, required) : { module, node };
}

/** The children of a node that are values, and so no labels, types or names being declared. */
function valuesIn(node: Node): Node[] {
  if (/^(Import|TSType|TSInterface)/.test(node.type) || 'source' in node) {
    return 'declaration' in node && node.declaration ? [node.declaration] : [];
  }
  const { key, id, property } = node as Partial<Record<'key' | 'id' | 'property', unknown>>;
  return childrenOf(node).filter((child) => child !== key && child !== id && child !== property);
}

/** Every value within a node. With `follows`, also within the declarations of the names that it uses. */
export function* partsOf(start: Located, follows: boolean): Generator<Located> {
  const seen = new Set<Node>();
  const pending = [start];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { module, node } = next;
    if (seen.has(node)) continue;
    seen.add(node);
    yield next;
    const meaning = follows && meaningOf(next);
    if (typeof meaning === 'object' && meaning.node !== node) {
      if (meaning.node.type !== 'Program') pending.push(meaning);
    } else {
      for (const child of valuesIn(node).reverse()) pending.push({ module, node: child });
    }
  }
}

/** From 1. */
export const lineOf = ({ module, node }: Located): number =>
  module.text.slice(0, node.start).split('\n').length;
