import path from 'node:path';
import { call } from '../functions';
import type { Machine } from '../machine';
import { getMember, spread } from '../members';
import { importModule } from '../modules';
import { Deferred, mapInTurn } from '../promises';
import { isPath } from '../resolve';
import {
  knownString,
  namespace,
  Native,
  record,
  unknown,
  withFunctions,
  type Value,
} from '../values';
import { asyncPackage } from './async';
import { lodash } from './lodash';
import { fsModule, fsPromises, pathModule, pathOf, urlModule, utilModule } from './node';
import { promiseConstructor } from './promise-constructor';

export function requireFrom(file: string): Native {
  return withFunctions(new Native(([name], m) => importModule(m, name, file)), {
    resolve: ([name]) => {
      const specifier = knownString(name) ?? '';
      return isPath(specifier) ? path.resolve(path.dirname(file), specifier) : unknown;
    },
  });
}

/** Helpers that TypeScript's output calls. */
const tslib = (): Value =>
  namespace({
    __awaiter: ([self, args, , generator], m) =>
      Deferred.of(m, () => call(m, generator, spread(m, args ?? []), self)),
    __importStar: ([module]) => module,
    __importDefault: ([module], m) =>
      getMember(m, module, '__esModule') === true ? module : record({ default: module }),
  });

const PACKAGES = new Map<string, () => Value>(
  Object.entries({
    fs: fsModule,
    'fs-extra': fsModule,
    'fs/promises': fsPromises,
    path: pathModule,
    url: urlModule,
    util: utilModule,
    module: () =>
      namespace({
        createRequire: ([from], m) => {
          const file = pathOf(m, from);
          return file === undefined ? unknown : requireFrom(file);
        },
      }),
    lodash,
    'lodash-es': lodash,
    underscore: lodash,
    bluebird: promiseConstructor,
    async: asyncPackage,
    tslib,
    'p-map': () => new Native(([list, callback], m) => mapInTurn(m, list, callback)),
  } satisfies Record<string, () => Value>),
);

/** Our model of a package, if there is one. */
export function packageValue(m: Machine, specifier: string): Value {
  const lodashFunction = /^lodash(?:-es)?\/(?!fp\b)(\w+)(?:\.js)?$/.exec(specifier)?.[1];
  if (lodashFunction) return getMember(m, packageValue(m, 'lodash'), lodashFunction);
  const name = specifier.replace(/^node:/, '');
  const key = `package ${name}`;
  if (!m.library.has(key)) m.library.set(key, PACKAGES.get(name)?.() ?? m.world.package(name));
  return m.library.get(key);
}
