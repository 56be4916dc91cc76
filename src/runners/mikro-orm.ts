import { Native } from '../js/values';
import { BY_ENVIRONMENT } from './lock-timeouts';
import { byVersion } from './ordering';
import { plainClient } from './plain';
import type { Runner } from './runner';
import { sendArgument } from './script/carriers';
import { query } from './script/client';

export const mikroOrm: Runner = {
  name: 'mikro-orm',
  title: 'MikroORM',
  arrange: byVersion,
  scripts: {
    recognises: ({ text }) => /\bthis\.addSql\b/.test(text) && 'sure',
    // Its migrations queue their SQL on themselves.
    invoke(_, migration) {
      migration.props.set('addSql', new Native(([sql], m) => void sendArgument(m, sql)));
      migration.props.set('execute', new Native(query));
      return plainClient();
    },
  },
  transaction: 'none',
  lockTimeout: BY_ENVIRONMENT,
};
