import { getMember } from '../../js/members';
import { toPromise } from '../../js/promises';
import { Obj, record, unknown, withFunctions } from '../../js/values';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byName } from '../ordering';
import type { Invocation, Runner } from '../runner';
import { inTransaction, queryWith } from '../script/client';
import { Handle } from '../script/handle';
import { UnreadBuilder } from '../script/unread-builder';

function invoke(): Invocation {
  const unread = new UnreadBuilder("Sequelize's query interface");
  const connection: Handle = new Handle('Sequelize', {
    query: (args, m) =>
      queryWith(
        m,
        args,
        args[1] instanceof Obj ? getMember(m, args[1], 'replacements') : undefined,
      ),
    transaction: inTransaction(() => unknown),
    getDialect: () => 'postgres',
    getQueryInterface: () => queryInterface,
    options: withFunctions(record({ dialect: 'postgres' }), {}),
  });
  // Umzug passes `{ context }`, and some projects `{ queryInterface }`.
  const queryInterface: Handle = new Handle(
    'the query interface',
    { sequelize: connection },
    (name, args, m) => {
      if (/^(?:create|drop|add|remove|change|rename)/.test(name)) {
        unread.note(m, ...args.slice(0, name === 'renameTable' ? 2 : 1));
      }
      return toPromise(m, unknown);
    },
  ).alsoAs('context', 'queryInterface');
  return { args: [queryInterface, unknown], finish: (m) => unread.report(m) };
}

export const sequelize: Runner = {
  name: 'sequelize',
  title: 'Sequelize',
  arrange: byName,
  scripts: {
    recognises: (up) =>
      up.names(/^queryInterface$/) ||
      up.uses('sequelize|getQueryInterface') ||
      up.names(/^Sequelize$|^DataTypes$/, 1)
        ? 'sure'
        : up.imports('sequelize') && 'likely',
    invoke,
  },
  transaction: 'none',
  lockTimeout: BY_ENVIRONMENT,
};
