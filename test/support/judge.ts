import { refusalsAmong } from '../../src/catalog';
import { applyBatch } from '../../src/catalog/apply';
import { Catalog } from '../../src/catalog/catalog';
import { Session } from '../../src/catalog/session';
import { readSql } from '../../src/sql/read-sql';

/** Gives our verdict on one statement after another, in step with a server that runs them too. */
export function judgeFor(version: number) {
  const catalog = new Catalog();
  const file = 'statements.sql';
  const session = new Session(catalog, file);
  const circumstances = {
    version,
    isPending: true,
    isInOrder: true,
    inOneTransaction: () => false,
  };
  /** Why we would refuse the statement. One that the server refused leaves no trace, as there. */
  return (text: string, accepted: boolean): string | undefined => {
    const before = catalog.checkpoint();
    const { searchPath } = session;
    const statements = readSql({ text, span: { file, start: 0, end: 0 }, segments: [] });
    applyBatch(session, statements, { generated: false });
    const [refusal] = refusalsAmong(catalog, session.changes.splice(0), circumstances).values();
    if (!accepted) {
      catalog.rewind(before);
      session.searchPath = searchPath;
    }
    return refusal?.grounds.problem;
  };
}
