import type { Change } from '../../src/catalog';
import { applyBatch } from '../../src/catalog/apply';
import { Catalog } from '../../src/catalog/catalog';
import { Session } from '../../src/catalog/session';
import { readSql } from '../../src/sql/read-sql';
import { check, partitionColumnsLackedBy, refusalOf, refusalsAmong } from '../../src/verdict';

/** What no-invalid-index and require-partition-key-in-unique report. */
function indexProblem({ catalog, touched }: Session, changes: Change[], version: number) {
  for (const change of changes) {
    if (change.kind !== 'createIndex' && change.kind !== 'dropIndex') continue;
    const { kind, table, index, concurrently } = change;
    if (!table || !index) continue;
    const refusal = kind === 'createIndex' && refusalOf(catalog, table, index, version);
    if (refusal) return refusal.kind;
    if (concurrently && table.partitionBy && table.schema !== 'pg_temp') return 'partitioned';
  }
  const tables = [...touched].flatMap((id) => catalog.table(id) ?? []);
  const lacks = tables.some((table) =>
    table.indexes.some((index) => partitionColumnsLackedBy(table, index).length > 0),
  );
  return lacks ? 'partition key' : undefined;
}

/** Gives our verdict on one statement after another, in step with a server that runs them too. */
export function judgeFor(version: number) {
  const catalog = new Catalog();
  const file = 'statements.sql';
  const session = new Session(catalog, file, undefined, check);
  const circumstances = {
    version,
    isPending: true,
    isInOrder: true,
    inOneTransaction: () => false,
  };
  /** Why we would refuse the statement. One that the server refused leaves no trace, as there. */
  return (text: string, accepted: boolean): string | undefined => {
    const before = catalog.checkpoint();
    const { searchPath, localSearchPath } = session;
    const statements = readSql({ text, span: { file, start: 0, end: 0 }, segments: [] });
    applyBatch(session, statements, { generated: false });
    const changes = session.changes.splice(0);
    const [refusal] = refusalsAmong(catalog, changes, circumstances).values();
    const problem = refusal?.refusal.problem ?? indexProblem(session, changes, version);
    session.touched.clear();
    if (!accepted) {
      catalog.rewind(before);
      Object.assign(session, { searchPath, localSearchPath });
    }
    return problem;
  };
}
