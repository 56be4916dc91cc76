import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byName } from '../ordering';
import type { Runner } from '../runner';
import { sendCall, SEQUELIZE_EDITS } from './edits';
import { queryInterfaceOf } from './query-interface';
import { SequelizeClass } from './types';
import { sequelizeWriter } from './writer';

const OWN_METHODS =
  '(?:create|drop|rename)Table|(?:add|remove|change|rename)(?:Column|Index|Constraint)|bulk\\w+';

export const sequelize: Runner = {
  name: 'sequelize',
  title: 'Sequelize',
  dependencies: { 'package.json': ['sequelize-cli', 'sequelize', '@sequelize/core'] },
  // Umzug may be set up to load anything.
  takes: (survey) =>
    survey.lists('sequelize-cli') && !survey.lists('umzug')
      ? { names: /\.c?[jt]s$/, like: '20240101000000-name.js' }
      : undefined,
  skipsSubfolders: true,
  arrange: byName,
  scripts: {
    recognises: (up) =>
      up.names(/^queryInterface$/) ||
      up.uses('sequelize|getQueryInterface') ||
      up.names(/^Sequelize$|^DataTypes$/, 1)
        ? 'sure'
        : up.imports('@?sequelize')
          ? 'likely'
          : up.uses(OWN_METHODS) && 'ifListed',
    invoke: () => ({ args: [queryInterfaceOf(), new SequelizeClass()] }),
    packages: new Map(
      ['sequelize', '@sequelize/core'].map((name) => [name, () => new SequelizeClass()]),
    ),
    sendCall,
    words: { raw: ' through `sequelize.query`', concurrently: ', with `concurrently: true`' },
    edits: SEQUELIZE_EDITS,
  },
  transaction: 'none',
  lockTimeout: BY_ENVIRONMENT,
  writer: sequelizeWriter,
};
