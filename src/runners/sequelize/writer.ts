import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';

/** How `up` gets the query interface where Umzug calls it with one object, and the name that it then has. */
const FROM_OBJECT = /\bup\b[^(){}]*\(\s*\{\s*(context|queryInterface)\b/;

export const sequelizeWriter: Writer = {
  write(draft, site) {
    const script = new Script(site);
    const key = site.samples.map((text) => FROM_OBJECT.exec(text)?.[1]).find(Boolean);
    const parameter = key
      ? `{ ${key === 'context' ? 'context: ' : ''}queryInterface }${script.typed(`{ ${key}: QueryInterface }`)}`
      : `queryInterface${script.typed('QueryInterface')}`;
    const send = (sql: string) => `await queryInterface.sequelize.query(${sql});`;
    const onlyPostgres =
      script.hasOtherDatabases &&
      `if (queryInterface.sequelize.getDialect() !== ${script.literal('postgres')}) return;`;
    return [
      script.file(draft, [
        script.importingType('QueryInterface', 'sequelize'),
        ...script.functions(draft, parameter, (part) => [
          onlyPostgres,
          ...script.sending(part, draft, send),
        ]),
      ]),
    ];
  },
};
