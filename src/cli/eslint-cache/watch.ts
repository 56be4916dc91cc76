/** Notes what code loads and reads while it runs. */
import type { Session } from 'node:inspector';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { isJustWritten, statOf } from '../../history/disk';
import { ancestors } from '../../js/resolve';
import { readFromDisk } from '../../source/read-file';
import { stateOf, type Input, type InputKind } from './inputs';

const load = createRequire(__filename);

const READS =
  /^(?:access|exists|l?stat|open|readFile|readlink|realpath|createReadStream)(?:Sync)?$/;
const LISTS = /^(?:readdir|opendir)(?:Sync)?$/;
/** What these functions of each module lead to can't be followed. */
const UNFOLLOWED = {
  'node:fs': /^glob/,
  'node:fs/promises': /^glob/,
  'node:child_process': /^(?:exec|spawn|fork)/,
  'node:worker_threads': /^Worker$/,
  'node:net': /onnect/,
  'node:tls': /^connect$/,
};
/** The same, where only the text of the project's own code shows it. */
const UNFOLLOWED_TEXTS = [
  // Node looks for these without a trace: a computed import, and JSON from a package.
  /\bimport\s*\((?!\s*(?:'[^']*'|"[^"]*")\s*[,)])/,
  /['"][^.'"\s][^'"\s]*\.json['"]\s*(?:with|assert|,\s*\{\s*with)\b/,
  /\bnew Date\b|\b(?:Date|Temporal)[.(]|\b(?:random\w*|fetch)\(|\bargv\b|['"](?:node:)?os['"]/,
];
/** The `debug` package lists all variables, only to choose how it logs. */
const FROM_DEBUG = /^(?:.*\n){2,4}.*node_modules[\\/]debug[\\/]/;

const isInstalled = (file: string) => /[\\/]node_modules(?:[\\/]|$)/.test(file);
const isOurs = (file: string) => file.startsWith(__dirname + path.sep);

// One config may use a module that was loaded for another, so the notes are those of the whole process.
const noted = new Map<string, [InputKind, string]>();
let isFollowed = true;

function note(kind: InputKind, name: string): void {
  // What V8 has compiled of this package is rewritten now and then, and changes nothing.
  if (!(isOurs(name) && name.endsWith('.v8'))) noted.set(`${kind} ${name}`, [kind, name]);
}

function notePath(kind: InputKind, given: unknown): void {
  const isUrl = given instanceof URL || String(given).startsWith('file:');
  if (isUrl) note(kind, fileURLToPath(given as URL | string));
  else if (typeof given === 'string' || given instanceof Buffer)
    note(kind, path.resolve(String(given)));
}

/** Has `before` called ahead of the functions with these names, and gives the way to undo that. */
function intercept(owner: object, names: RegExp, before: (args: unknown[]) => void): () => void {
  const originals = Object.keys(owner)
    .filter((name) => names.test(name))
    .map((name) => [name, Reflect.get(owner, name) as (...args: unknown[]) => object] as const);
  for (const [name, original] of originals) {
    const watched = new Proxy(original, {
      apply: (target, self, args: unknown[]) => (before(args), Reflect.apply(target, self, args)),
      construct(target, args: unknown[], derived) {
        before(args);
        return Reflect.construct(target, args, derived) as object;
      },
    });
    Reflect.set(owner, name, watched);
  }
  return () => originals.forEach(([name, original]) => Reflect.set(owner, name, original));
}

function interceptVariables(): () => void {
  const { env } = process;
  const isFromDebug = () => FROM_DEBUG.test(String(new Error().stack));
  process.env = new Proxy(env, {
    get: (_, name) => (note('variable', String(name)), Reflect.get(env, name)),
    has: (_, name) => (note('variable', String(name)), name in env),
    set: (_, name, value) => Reflect.set(env, name, value),
    getOwnPropertyDescriptor(_, name) {
      if (!isFromDebug()) note('variable', String(name));
      return Reflect.getOwnPropertyDescriptor(env, name);
    },
    ownKeys() {
      if (!isFromDebug()) note('variables', '');
      return Reflect.ownKeys(env);
    },
  });
  return () => (process.env = env);
}

function interceptAll(): (() => void)[] {
  const listed = ([folder, options]: unknown[]) => {
    notePath('listing', folder);
    if ((options as { recursive?: boolean } | undefined)?.recursive) isFollowed = false;
  };
  // `require` may have tried a file that isn't there yet, or one with another extension.
  const required = ([request, parent]: unknown[]) => {
    const from = (parent as { filename?: string } | undefined)?.filename ?? '';
    const tried = path.resolve(from, '..', String(request));
    if (!/^[./]/.test(String(request)) || isInstalled(tried)) return;
    for (const extension of ['', '.js', '.json', '/index.js']) note('path', tried + extension);
  };
  return [
    ...['node:fs', 'node:fs/promises'].flatMap((name) => [
      intercept(load(name) as object, READS, ([file]) => notePath('path', file)),
      intercept(load(name) as object, LISTS, listed),
    ]),
    ...Object.entries(UNFOLLOWED).map(([name, names]) =>
      intercept(load(name) as object, names, () => (isFollowed = false)),
    ),
    intercept(load('node:module') as object, /^_resolveFilename$/, required),
    interceptVariables(),
  ];
}

/** Every script in the process. Only V8's inspector tells the ES modules among them. */
function loadedScripts(): string[] {
  const session = new (load('node:inspector') as { Session: typeof Session }).Session();
  const files = Object.keys(load.cache);
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url } }) => {
    if (url.startsWith('file:')) files.push(fileURLToPath(url));
    else if (path.isAbsolute(url)) files.push(url);
  });
  session.post('Debugger.enable');
  session.disconnect();
  return [...new Set(files)];
}

/** A script, and all that decides where its imports lead. */
function noteScript(file: string): void {
  note('path', file);
  for (const folder of ancestors(file)) {
    note('path', path.join(folder, 'package.json'));
    note('listing', path.join(folder, 'node_modules'));
  }
  if (isInstalled(file) || isOurs(file)) return;
  const bytes = readFromDisk(file);
  const text = 'problem' in bytes ? '' : String(bytes);
  if (UNFOLLOWED_TEXTS.some((pattern) => pattern.test(text))) isFollowed = false;
  // An import may be of JSON, of a file that isn't there yet, or through a link that is later changed.
  for (const [, written = ''] of text.matchAll(/['"](\.\.?\/[^'"\n]+)['"]/g))
    note('path', path.resolve(file, '..', written));
}

/** A file that was written while this process ran may have been read as it was before. */
function isSettled([, name]: Input): boolean {
  const stats = statOf(name);
  return !stats || stats.isDirectory() || !isJustWritten(stats, performance.timeOrigin);
}

/** The result of `work`, which loads `config`, and all that it has depended on, if that can be known. */
export async function withInputs<Result>(
  config: string,
  work: () => Promise<Result>,
): Promise<[Result, Input[]?]> {
  const environment = { ...process.env };
  for (const name of ['NODE_OPTIONS', 'NODE_PATH']) note('variable', name);
  const undoes = interceptAll();
  syncBuiltinESMExports();
  const result = await work().finally(() => {
    for (const undo of undoes) undo();
    syncBuiltinESMExports();
  });
  // A config that sets variables has to run each time, as a command may use them.
  isFollowed &&= process.features.inspector && isDeepStrictEqual(environment, { ...process.env });
  // The inspector is slow, and the config's own text is the likeliest to make it needless.
  noteScript(config);
  if (isFollowed) loadedScripts().forEach(noteScript);
  const inputs = [...noted.values()].map(([kind, name]): Input => [
    kind,
    name,
    stateOf(kind, name),
  ]);
  return isFollowed && inputs.every(isSettled) ? [result, inputs] : [result];
}
