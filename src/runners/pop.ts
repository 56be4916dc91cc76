import { BY_URL } from './lock-timeouts';
import type { Runner } from './runner';
import { nearestMatch } from './survey';
import { pairedFiles } from './writing/sql-text';

/** The version, a name, perhaps a database, and perhaps the opt-out of Ory's fork. */
const NAME = /(?:^|\/)(\d+)_[^./]+(?:\.(?!autocommit\.)(\w+))?(?:\.autocommit)?\.up\.sql$/;
const POSTGRES = /^(?:postgres(?:ql)?|pgx?)$/;

export const pop: Runner = {
  name: 'pop',
  title: 'Pop',
  dependencies: { 'go.mod': ['gobuffalo/pop', 'ory/pop'] },
  claims: (survey) =>
    survey.hasName(/\.(?:postgres|cockroach|autocommit)\.up\.sql$/)
      ? 'sure'
      : survey.hasName(NAME) && 'ifListed',
  takes: () => ({ names: NAME, like: '20240101000000_name.up.sql' }),
  readsSubfolders: true,
  arrange({ entries }) {
    const partsOf = (name: string) => NAME.exec(name)?.slice(1) ?? [];
    const tailored = new Set(
      entries
        .map(({ name }) => partsOf(name))
        .flatMap(([version, database]) => (POSTGRES.test(database ?? '') ? [version] : [])),
    );
    return ({ name }) => {
      const [version = name, database] = partsOf(name);
      if (database === undefined ? !tailored.has(version) : POSTGRES.test(database))
        return { order: version, id: version, version };
      return { order: version, forOtherDatabase: true };
    };
  },
  sql: {
    send: ({ file }) => ({ optsOut: /\.autocommit\.(up|down)\.sql$/.test(file), atOnce: true }),
  },
  transaction: 'file',
  lockTimeout: BY_URL,
  wayOut: {
    words: () =>
      "alone in a file named `….autocommit.up.sql`, which Ory's fork of Pop doesn't wrap",
  },
  bookkeeping: {
    duplicate: 'Pop records only the version, so it will run only one of the two.',
  },
  writer: {
    onePerMigration: true,
    leavesTransaction: ({ files, folder }) =>
      files.list(folder)?.some((name) => name.includes('.autocommit.')) === true ||
      nearestMatch(files, folder, 'go.mod', /\/ory\/pop\b/) !== undefined,
    write(draft, site) {
      const database = site.newest.includes('.postgres.') ? '.postgres' : '';
      const ending = (part: string) =>
        `${database}${draft.isConcurrent ? '.autocommit' : ''}.${part}.sql`;
      return pairedFiles(draft, site, ending);
    },
  },
};
