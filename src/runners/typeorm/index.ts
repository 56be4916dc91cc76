import { SCRIPT_NAME } from '../file-names';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import type { Runner } from '../runner';
import { modeOf } from './mode';
import { invokeWithQueryRunner, typeormPackage } from './query-runner';
import { typeormWriter } from './writer';

const CLASS_NAME = /\bclass\s+(\w*?\d{13})\b/;
const GIVEN_NAME = /\bname\s*(?::\s*string\s*)?=\s*['"`](\w*?\d{13})['"`]/;

export const typeorm: Runner = {
  name: 'typeorm',
  title: 'TypeORM',
  dependencies: { 'package.json': ['typeorm'] },
  takes: (survey) =>
    survey.lists('typeorm') ? { names: SCRIPT_NAME, like: '1700000000000-name.ts' } : undefined,
  // The order is that of the timestamps that end the migrations' own names.
  arrange(survey) {
    const givenTo = modeOf(survey);
    return ({ file, name }) => {
      const text = survey.files.read(file) ?? '';
      const own = (GIVEN_NAME.exec(text) ?? CLASS_NAME.exec(text))?.[1];
      return {
        order: own?.slice(-13) ?? name,
        id: own,
        version: own,
        given: givenTo({ file, name }),
      };
    };
  },
  scripts: {
    recognises: (up) =>
      (up.names(/^_?queryRunner$/) || up.imports('typeorm') || (up.isMethod && up.uses('query'))) &&
      'sure',
    invoke: invokeWithQueryRunner,
    packages: new Map([['typeorm', typeormPackage]]),
    sendCall: (handle, literal) => `${handle}.query(${literal})`,
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  // `transaction = false` works only in the mode that gives each file a transaction.
  optOutSplitsDeploy: true,
  wayOut: {
    words: () => 'in a migration with `transaction = false`, run with `--transaction each`',
  },
  bookkeeping: {
    duplicate: 'TypeORM will stop with “Duplicate migrations”.',
  },
  writer: typeormWriter,
};
