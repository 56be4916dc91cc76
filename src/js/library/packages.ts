import path from 'node:path';
import { Connection } from '../../knex/connection';
import { objectionPackage, stringcasePackage } from '../../knex/identifier-case';
import { call } from '../functions';
import type { Machine } from '../machine';
import { getMember, spread } from '../members';
import { importModule } from '../modules';
import { Deferred, mapInTurn } from '../promises';
import { isPath } from '../resolve';
import { dbMigratePackage } from '../runners/db-migrate';
import { typeormPackage } from '../runners/typeorm';
import { quoteIdentifier, quoteLiteral } from '../sql-shape';
import {
  isNullish,
  knownString,
  namespace,
  Native,
  record,
  toPlain,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../values';
import { asyncPackage } from './async';
import { lodash } from './lodash';
import { format, fsModule, fsPromises, pathModule, pathOf, urlModule, utilModule } from './node';
import { promiseConstructor } from './promise-constructor';

export function requireFrom(file: string): Native {
  return withFunctions(new Native(([name], m) => importModule(m, name, file)), {
    resolve: ([name]) => {
      const specifier = knownString(name) ?? '';
      return isPath(specifier) ? path.resolve(path.dirname(file), specifier) : unknown;
    },
  });
}

function pgFormat(): Native {
  const render = (m: Machine, letter: string, value: Value): Value => {
    if (Array.isArray(value)) return value.map((item) => render(m, letter, item));
    if (letter === 'I') return quoteIdentifier(toPlain(value, m));
    if (letter !== 'L') return value;
    return isNullish(value) ? 'NULL' : quoteLiteral(toPlain(value, m));
  };
  return withFunctions(
    new Native((args, m) => format(args, (l, value) => render(m, l, value), m)),
    {
      ident: ([value], m) => render(m, 'I', value),
      literal: ([value], m) => render(m, 'L', value),
    },
  );
}

const connect: NativeCode = () => new Connection({});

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
    'pg-format': pgFormat,
    knex: () => withFunctions(new Native(connect), { knex: connect, default: connect }),
    typeorm: typeormPackage,
    'db-migrate': dbMigratePackage,
    objection: objectionPackage,
    'knex-stringcase': stringcasePackage,
  } satisfies Record<string, () => Value>),
);

/** Our model of a package, if there is one. */
export function packageValue(m: Machine, specifier: string): Value {
  const lodashFunction = /^lodash(?:-es)?\/(?!fp\b)(\w+)(?:\.js)?$/.exec(specifier)?.[1];
  if (lodashFunction) return getMember(m, packageValue(m, 'lodash'), lodashFunction);
  const name = specifier.replace(/^node:/, '');
  const create = PACKAGES.get(name);
  if (!create) return undefined;
  const key = `package ${name}`;
  if (!m.library.has(key)) m.library.set(key, create());
  return m.library.get(key);
}
