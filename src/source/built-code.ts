/**
 * The build bundles the product and each tool's compiler into files under dist/lib, and has V8 compile
 * them. Loading that result is several times quicker than parsing, and every run pays for loading.
 */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';

/** Set by the build: a digest of all that it bundles. Undefined in unbuilt source. */
declare const BUILD_DIGEST: string | undefined;
export const buildDigest = typeof BUILD_DIGEST === 'string' ? BUILD_DIGEST : undefined;

type Wrapper = (
  module: object,
  exports: object,
  load: typeof require,
  file: string,
  folder: string,
  digest: string | undefined,
) => void;

const loaded = new Map<string, { exports: unknown }>();

/** Missing where another version of Node did the build. */
function compiled(file: string): Buffer | undefined {
  try {
    return readFileSync(`${file}.${buildDigest}.${cachedDataVersionTag()}.v8`);
  } catch {
    return undefined;
  }
}

export function loadBuilt(name: string): unknown {
  let module = loaded.get(name);
  if (!module) {
    const filename = path.join(__dirname, 'lib', `${name.replaceAll('/', '-')}.js`);
    const script = new Script(readFileSync(filename, 'utf8'), {
      filename,
      cachedData: compiled(filename),
    });
    const exports = {};
    module = { exports };
    (script.runInThisContext() as Wrapper)(
      module,
      exports,
      require,
      __filename,
      __dirname,
      buildDigest,
    );
    loaded.set(name, module);
  }
  return module.exports;
}
