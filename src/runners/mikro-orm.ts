import { call } from '../js/functions';
import { getMember } from '../js/members';
import { isFunction, Native } from '../js/values';
import { SCRIPT_NAME } from './file-names';
import { BY_ENVIRONMENT } from './lock-timeouts';
import { byVersion } from './ordering';
import { plainClient } from './plain';
import { anyHas, setUpFiles } from './project/set-up';
import type { Runner } from './runner';
import { sendArgument } from './script/carriers';
import { query } from './script/client';
import { Script } from './writing/script-text';

export const mikroOrm: Runner = {
  name: 'mikro-orm',
  title: 'MikroORM',
  dependencies: { 'package.json': ['@mikro-orm/migrations'] },
  takes: () => ({ names: SCRIPT_NAME, like: 'Migration20240101000000.ts' }),
  skipsSubfolders: true,
  arrange(survey) {
    const place = byVersion(survey);
    const setUp = setUpFiles(survey);
    const given = {
      transaction: !anyHas(setUp, /\btransactional:\s*false/),
      perFile: anyHas(setUp, /\ballOrNothing:\s*false/),
    };
    return (entry) => ({ ...place(entry), given });
  },
  scripts: {
    recognises: ({ text }) =>
      /\bthis\.addSql\b|['"]@mikro-orm\/migrations['"]/.test(text) && 'sure',
    // Its migrations queue their SQL on themselves.
    invoke(m, migration) {
      migration.props.set('addSql', new Native(([sql], m) => void sendArgument(m, sql)));
      migration.props.set('execute', new Native(query));
      const asks = getMember(m, migration, 'isTransactional');
      const optsOut = isFunction(asks) && call(m, asks, [], migration) === false;
      return { ...plainClient(), ...(optsOut && { transaction: false }) };
    },
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: { words: () => 'in a migration whose `isTransactional()` returns false, deployed alone' },
  writer: {
    write(draft, site) {
      const script = new Script(site);
      const name = `Migration${site.version.replace(/\W/g, '')}`;
      const send = (sql: string) => `this.addSql(${sql});`;
      const members = [
        ...(draft.isConcurrent
          ? [`isTransactional()${script.typed('boolean')} {`, ['return false;'], '}']
          : []),
        ...script.methods(draft, '', (part) => script.sending(part, send)),
      ];
      const overrides = site.samples[0]?.includes('override ') === true;
      return [
        script.file(draft, [
          script.importing('Migration', '@mikro-orm/migrations'),
          '',
          ...script.exportedClass(
            name,
            ' extends Migration',
            members.map((line) =>
              overrides && typeof line === 'string' && line.endsWith('{')
                ? `override ${line}`
                : line,
            ),
          ),
        ]),
      ];
    },
    notes: (_, commits) =>
      commits
        ? [
            "Deploy it alone, or set `allOrNothing: false`: a concurrent build waits for the locks of MikroORM's outer transaction.",
          ]
        : [],
    schemaChanges: () => ['Add an @Index for each to your entities.'],
  },
};
