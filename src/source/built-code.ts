/** The build bundles the product and each tool's compiler into files under dist/lib. This loads them. */
import path from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { scriptOf } from './compiled-code';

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

export function loadBuilt(name: string): unknown {
  let module = loaded.get(name);
  if (!module) {
    const filename = path.join(__dirname, 'lib', `${name.replaceAll('/', '-')}.js`);
    const script = scriptOf(filename, `${filename}.${buildDigest}.${cachedDataVersionTag()}.v8`);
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
