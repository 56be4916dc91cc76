import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ModuleExportName, Node } from 'oxc-parser';
import { evaluate } from './expressions';
import { packageValue, requireFrom } from './library/packages';
import { LimitError, LIMITS } from './limits';
import { Thrown, type Machine } from './machine';
import { getMember, setMember } from './members';
import { faultOf, parseScript, type ParsedScript } from './parse';
import { namesIn } from './patterns';
import { isPath, resolveImport, type FoundFile } from './resolve';
import { Scope, valueOf } from './scope';
import { forgetSetUpState } from './set-up-state';
import { hoistFunctions, run } from './statements';
import { fileContents } from './text';
import { fromJson, Getter, knownString, Obj, record, Unknown, unknown, type Value } from './values';

/** The exports of an ES module. */
class Exports extends Obj {
  /** The modules behind `export *`, which are read only for a name that isn't found before. */
  readonly stars: (() => Value)[] = [];
}

const MAX_CACHED_CHARACTERS = 2_000_000;
const parsedImports = new Map<string, { text: string; parsed: ParsedScript }>();
let cachedCharacters = 0;

function parseImport({ file, text }: FoundFile): ParsedScript {
  const cached = parsedImports.get(file);
  if (cached?.text === text) return cached.parsed;
  if ((cachedCharacters += text.length) > MAX_CACHED_CHARACTERS) {
    parsedImports.clear();
    cachedCharacters = text.length;
  }
  const parsed = parseScript(file, text);
  parsedImports.set(file, { text, parsed });
  return parsed;
}

export function importMeta(file: string): Obj {
  const meta = record({
    url: pathToFileURL(file).href,
    filename: file,
    dirname: path.dirname(file),
  });
  meta.rest = unknown;
  return meta;
}

const nameOf = (node: ModuleExportName): string =>
  node.type === 'Literal' ? node.value : node.name;

/** Brings in the names behind `export *`, up to the first module that has `wanted`. */
function expandStars(m: Machine, exports: Value, wanted?: string): Value {
  if (!(exports instanceof Exports)) return exports;
  const expand = (load: () => Value): void => {
    const inner = expandStars(m, load(), wanted);
    if (!(inner instanceof Obj)) exports.rest ??= inner instanceof Unknown ? inner : unknown;
    else {
      m.spend(inner.props.size);
      exports.rest ??= inner.rest;
      for (const [name, value] of inner.props) {
        if (name !== 'default' && !exports.props.has(name)) exports.props.set(name, value);
      }
    }
  };
  // Taken out meanwhile, because modules may export each other in a circle.
  const stars = exports.stars.splice(0);
  for (const load of stars) if (wanted === undefined || !exports.props.has(wanted)) expand(load);
  if (wanted !== undefined) exports.stars.push(...stars);
  return exports;
}

function importedName(m: Machine, exports: Value, name: string): Value {
  const compiled = exports instanceof Obj && exports.props.has('__esModule');
  if (name === 'default' && !(exports instanceof Exports) && !compiled) return exports;
  return getMember(m, expandStars(m, exports, name), name);
}

function variable(scope: Scope, name: string): Getter {
  return new Getter(() => {
    const binding = scope.find(name);
    return binding ? valueOf(binding) : unknown;
  });
}

/** Exports what an `export const`, `export function` or the like declares. */
export function exportDeclared(node: Node, scope: Scope, exports: Obj): void {
  if (node.type !== 'ExportNamedDeclaration' || !node.declaration) return;
  const { declaration } = node;
  if (/^TS(?:TypeAlias|Interface)/.test(declaration.type)) return;
  const names =
    declaration.type === 'VariableDeclaration'
      ? declaration.declarations.flatMap(({ id }) => namesIn(id))
      : namesIn(declaration.id);
  for (const name of names) exports.props.set(name, variable(scope, name));
}

/** Binds a statement's imports and exports. No imported file is read until a name is used. */
function link(m: Machine, node: Node, scope: Scope, exports: Exports): void {
  const load = (specifier: string) => (): Value => loadModule(m, specifier, scope.source.file);
  const named = (specifier: string, name: string) => () => importedName(m, load(specifier)(), name);
  const whole = (specifier: string) => () => expandStars(m, load(specifier)());
  if (node.type === 'ImportDeclaration') {
    const from = node.source.value;
    for (const specifier of node.specifiers) {
      const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : 'default';
      const all = specifier.type === 'ImportNamespaceSpecifier';
      scope.declare(specifier.local.name, unknown, all ? whole(from) : named(from, name));
    }
  } else if (node.type === 'TSImportEqualsDeclaration') {
    const reference = node.moduleReference;
    const external = reference.type === 'TSExternalModuleReference';
    scope.declare(node.id.name, unknown, external ? whole(reference.expression.value) : undefined);
  } else if (node.type === 'ExportNamedDeclaration') {
    exportDeclared(node, scope, exports);
    for (const { local, exported } of node.specifiers) {
      const getter = node.source
        ? new Getter(named(node.source.value, nameOf(local)))
        : variable(scope, nameOf(local));
      exports.props.set(nameOf(exported), getter);
    }
  } else if (node.type === 'ExportAllDeclaration') {
    if (node.exported)
      exports.props.set(nameOf(node.exported), new Getter(whole(node.source.value)));
    else exports.stars.push(load(node.source.value));
  }
}

/** Where the code starts that follows each comment that holds only this word. */
function commentedOffsets({ comments }: ParsedScript, text: string, word: string): Set<number> {
  const offsets = new Set<number>();
  for (const { type, value, end } of comments) {
    if (type !== 'Block' || value.trim().toLowerCase() !== word) continue;
    offsets.add(end + Math.max(0, text.slice(end, end + 200).search(/\S/)));
  }
  return offsets;
}

export interface Module {
  scope: Scope;
  /** Runs the statements at the top level. */
  run(): void;
  exports(): Value;
}

/** Sets up a file's scope, with its imports and functions, without running anything. */
export function openModule(m: Machine, { file, text }: FoundFile, parsed: ParsedScript): Module {
  const commented = commentedOffsets(parsed, text, m.world.annotation);
  const source = { file, text, main: file === m.file, commented };
  const commonJs = new Obj();
  const module = record({ exports: commonJs, filename: file });
  const outer = new Scope(source, { self: commonJs, earlyReturns: [] });
  outer.declare('module', module);
  outer.declare('exports', commonJs);
  outer.declare('require', requireFrom(file));
  outer.declare('__filename', file);
  outer.declare('__dirname', path.dirname(file));
  const scope = new Scope(source, outer.frame, outer);
  const { body } = parsed.program;
  const exports = new Exports();
  for (const node of body) link(m, node, scope, exports);
  hoistFunctions(m, body, scope);

  const isEsm = (): boolean => exports.props.size > 0 || exports.stars.length > 0;
  const current = (): Value => (isEsm() ? exports : getMember(m, module, 'exports'));
  m.modules.set(file, current);

  const runTopLevel = (node: Node): boolean => {
    if (node.type === 'TSExportAssignment') {
      setMember(module, 'exports', evaluate(m, node.expression, scope));
    } else if (node.type === 'ExportDefaultDeclaration') {
      const value = evaluate(m, node.declaration, scope);
      exports.props.set('default', value);
      if (node.declaration.type === 'ClassDeclaration' && node.declaration.id) {
        scope.declare(node.declaration.id.name, value);
      }
    } else {
      return run(m, node, scope) === undefined;
    }
    return true;
  };
  return {
    scope,
    exports: () => expandStars(m, current()),
    run: () =>
      void body.every((node) => m.at(source.main ? node : m.site, () => runTopLevel(node))),
  };
}

function failure(m: Machine, file: string, what: string): Unknown {
  const name = path.relative(path.dirname(m.file), file).replaceAll(path.sep, '/');
  return new Unknown({ problem: `the imported file ${name} ${what}` });
}

function evaluateImport(m: Machine, found: FoundFile): Value {
  const { file, text } = found;
  if (file.endsWith('.sql')) return fileContents(file, text);
  if (file.endsWith('.json')) {
    try {
      return fromJson(JSON.parse(text));
    } catch {
      return failure(m, file, "isn't valid JSON");
    }
  }
  const parsed = parseImport(found);
  const [error] = parsed.errors;
  if (error) return failure(m, file, faultOf(error));

  // Importing happens at first use, which may be inside a branch; the module is no part of that.
  const { journal, site, tasks, forks, possibleExits, importing } = m;
  Object.assign(m, { journal: undefined, tasks: [], importing: true });
  try {
    const module = openModule(m, found, parsed);
    m.world.aside(() => m.outbox.holding([], () => module.run()));
    forgetSetUpState(parsed.program, module.scope);
    return m.modules.get(file)?.();
  } catch (thrown) {
    if (thrown instanceof Thrown) return failure(m, file, 'throws when it is loaded');
    if (thrown instanceof LimitError && m.steps <= LIMITS.steps) {
      return failure(m, file, `can't be evaluated: ${thrown.message}`);
    }
    throw thrown;
  } finally {
    Object.assign(m, { journal, site, tasks, forks, possibleExits, importing });
  }
}

function loadModule(m: Machine, specifier: string, importer: string): Value {
  const modelled = packageValue(m, specifier);
  if (modelled) return modelled;
  m.spend(20);
  // Bundlers take `./x.sql?raw` for the file's text.
  const found = resolveImport(m.files, specifier.replace(/\?raw$/, ''), importer);
  if (!found) {
    return isPath(specifier)
      ? new Unknown({ problem: `the import ${specifier} isn't found` })
      : unknown;
  }
  const loaded = m.modules.get(found.file);
  if (loaded) return loaded();
  const exports = evaluateImport(m, found);
  m.modules.set(found.file, () => exports);
  return exports;
}

/** What `require` and `import()` give. */
export function importModule(m: Machine, specifier: Value, importer: string): Value {
  const name = knownString(specifier);
  return name === undefined ? unknown : expandStars(m, loadModule(m, name, importer));
}
