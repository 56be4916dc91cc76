import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';

/** Umzug calls `up` with one object. This finds the name under which a migration takes the connection from it. */
const FROM_OBJECT =
  /\bup\b[^(){}]*\(\s*(?:\{[^}]*?\b(context|queryInterface)\b(?:\s*:\s*(\{?)\s*([\w$]+))?|([\w$]+)[^)]*\)[^]*\4\.(context)\b)/;

/** How the other migrations get at Sequelize: `up`'s parameter, any line that has to come first, and the instance. */
function connectionIn(script: Script) {
  const match = script.site.samples.map((text) => FROM_OBJECT.exec(text)).find(Boolean);
  const [, taken, isNested, name, , read] = match ?? [];
  const key = taken ?? read;
  const sequelize = 'queryInterface.sequelize';
  if (key === undefined)
    return { parameter: `queryInterface${script.typed('QueryInterface')}`, sequelize };
  if (key === 'queryInterface' || (name === 'queryInterface' && !isNested)) {
    const pattern = key === 'context' ? '{ context: queryInterface }' : '{ queryInterface }';
    return { parameter: pattern + script.typed(`{ ${key}: QueryInterface }`), sequelize };
  }
  // The context is whatever the project makes it: Sequelize, its query interface, or an object that holds one.
  const isOwnMember = isNested && name !== 'sequelize' && name !== 'queryInterface';
  const holder = isOwnMember ? `context.${name}` : 'context';
  const either = `QueryInterface['sequelize'] & QueryInterface & { queryInterface?: QueryInterface }`;
  return {
    parameter: `{ context }${script.typed(`{ context: ${isOwnMember ? `{ ${name}: ${either} }` : either} }`)}`,
    first: `const sequelize = ${holder}.sequelize ?? ${holder}.queryInterface?.sequelize ?? ${holder};`,
    sequelize: 'sequelize',
  };
}

export const sequelizeWriter: Writer = {
  write(draft, site) {
    const script = new Script(site);
    const { parameter, first, sequelize } = connectionIn(script);
    const onlyPostgres =
      script.hasOtherDatabases &&
      `if (${sequelize}.getDialect() !== ${script.literal('postgres')}) return;`;
    return [
      script.file(draft, [
        script.importingType('QueryInterface', 'sequelize'),
        ...script.functions(draft, parameter, (part) => [
          first,
          onlyPostgres,
          ...script.sending(part, (sql) => `await ${sequelize}.query(${sql});`),
        ]),
      ]),
    ];
  },
};
