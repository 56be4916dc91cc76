import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';

export const dbMigrateWriter: Writer = {
  write(draft, site) {
    const script = new Script(site);
    const send = (sql: string) => `await db.runSql(${sql});`;
    const isWrapped = draft.isConcurrent && site.wraps !== false;
    const parameter = `db${script.typed('{ runSql(sql: string): Promise<unknown> }')}`;
    const functions = script.functions(draft, parameter, (part) => [
      isWrapped && send(script.literal('COMMIT')),
      ...script.sending(part, send),
      isWrapped && send(script.literal('BEGIN')),
    ]);
    return [script.file(draft, functions)];
  },
};
