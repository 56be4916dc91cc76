import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byName } from '../ordering';
import type { Runner } from '../runner';
import { SEQUELIZE_EDITS } from './edits';
import { queryInterfaceOf } from './query-interface';
import { SequelizeClass } from './types';
import { sequelizeWriter } from './writer';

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
    invoke: () => ({ args: [queryInterfaceOf(), new SequelizeClass()] }),
    packages: new Map([['sequelize', () => new SequelizeClass()]]),
    sendCall: (handle, literal) => `${handle}.sequelize.query(${literal})`,
    words: { raw: ' through `sequelize.query`', concurrently: ', with `concurrently: true`' },
    edits: SEQUELIZE_EDITS,
  },
  transaction: 'none',
  lockTimeout: BY_ENVIRONMENT,
  writer: sequelizeWriter,
};
