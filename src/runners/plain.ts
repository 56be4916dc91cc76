/** For migrations whose tool isn't known, and for code that is no migration. */
import { call } from '../js/functions';
import { Native, unknown } from '../js/values';
import { byVersion } from './ordering';
import type { Invocation, Runner } from './runner';
import { inTransaction, query } from './script/client';
import { Handle } from './script/handle';
import { downPartsAt } from './sql-parts';
import { fileAt, markedFile, upText } from './writing/sql-text';

/** A tool that passes a driver's client, or something that holds one. */
export function plainClient(): Invocation {
  const senders = ['query', 'execute', 'exec', 'run', 'none', 'any', 'unsafe', 'runSql'];
  const client: Handle = new Handle(
    'the database client',
    {
      ...Object.fromEntries(senders.map((name) => [name, query])),
      transaction: inTransaction(() => client),
      tx: inTransaction(() => client),
      begin: inTransaction(() => client),
      connect: inTransaction(() => client),
    },
    (name, args, m) => call(m, unknown, args, undefined, name),
  ).alsoAs('context', 'client', 'db', 'pool', 'connection');
  return { args: [client, new Native(() => undefined)] };
}

export const plainScripts: Runner = {
  name: 'script',
  title: 'plain scripts',
  isGuess: true,
  arrange: byVersion,
  scripts: {
    recognises(up) {
      if (up.uses('raw|schema')) return false;
      if (up.uses('query|none|unsafe|execute|exec') && !up.uses('runSql')) return 'likely';
      const isPlain =
        up.names(/^(?:sql|client|pool|context)$/) ||
        (up.takesNothing && /\.query\(|\bsql`|\/\*\s*sql/i.test(up.text));
      return isPlain && 'possible';
    },
    invoke: plainClient,
  },
  transaction: 'none',
};

/** The titles that small tools put above the two parts of a file, and tern's rule between them. */
const MARKER =
  /^[ \t]*(?:--+[ \t]*(up|down)(?:[ \t]+migration)?[ \t-]*\r?$|---- create above \/ drop below ----)/gim;

export const plainSql: Runner = {
  name: 'sql',
  title: 'plain SQL',
  isGuess: true,
  arrange: byVersion,
  sql: { downParts: downPartsAt(MARKER) },
  transaction: 'none',
  writer: {
    leavesTransaction: ({ wraps }) => wraps !== true,
    write(draft, site) {
      const markers =
        site.samples.map((text) => text.match(MARKER) ?? []).find(({ length }) => length > 0) ?? [];
      const down = markers.find((marker) => /down|drop below/i.test(marker))?.trim();
      const up = markers.find((marker) => /\bup\b/i.test(marker))?.trim() ?? '';
      return down ? markedFile(draft, site, up, down) : [fileAt(site, '.sql', upText(draft))];
    },
    notes: ({ wraps }, commits) =>
      wraps || !commits
        ? []
        : [
            'Its statements have to be sent one at a time and outside a transaction, as psql does. If your tool does otherwise, write it with --runner or `--transaction true`.',
          ],
  },
};
