import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';

/** Knex takes a bare `?` for a binding, even within quotes. */
export const withoutBindings = (sql: string): string => sql.replaceAll('?', '\\?');

export const knexWriter: Writer = {
  escape: withoutBindings,
  transactionCall: (handle) => `${handle}.transaction(async (${handle}) =>`,
  write(draft, site) {
    const script = new Script(site);
    const send = (sql: string) => `await knex.raw(${sql});`;
    const onlyPostgres =
      script.hasOtherDatabases &&
      `if (knex.client.dialect !== ${script.literal('postgresql')}) return;`;
    return [
      script.file(draft, [
        script.importingType('Knex', 'knex'),
        '',
        draft.isConcurrent && script.exportedValue('config', '{ transaction: false }'),
        ...script.functions(draft, `knex${script.typed('Knex')}`, (part) => [
          onlyPostgres,
          ...script.sending(part, send, withoutBindings),
        ]),
      ]),
    ];
  },
};
