import type { OperationOf } from '../sql/operations';
import type { Session } from './session';
import { domainsOf } from './type-facts';

/** A domain's new constraint is checked against every column of that type, under a SHARE lock. */
export function constrainDomain(session: Session, operation: OperationOf<'constrainDomain'>): void {
  const { catalog } = session;
  const domain = session.findType(operation.type, true);
  if (domain?.kind !== 'domain') return;
  catalog.putType({ ...domain, constrained: true });
  if (!operation.scans) return;
  const tables = catalog
    .tables()
    .filter(
      ({ kind, columns }) =>
        kind === 'table' &&
        columns.some(({ type }) => domainsOf(catalog, type).some(({ id }) => id === domain.id)),
    );
  for (const table of tables) session.lock(table, 'SHARE', false);
  session.record({ kind: 'checkDomain', site: session.site(), domain: domain.name, tables });
}
