/** What `audit` puts on the page. */
import { printable } from '../../source/printable';
import {
  auditEntries,
  DRIFT_NOTE,
  DRIFT_TITLE,
  groupedBy,
  nextSteps,
  rankingNote,
  summaryOf,
  type Audit,
  type AuditEntry,
} from '../audit';
import { html } from './markup';
import { asHtml } from './page';
import { scansSection, withCode } from './parts';

const listed = (entry: AuditEntry) => ({
  ...entry,
  title: entry.action,
  note: entry.rule,
  where: entry.table,
});

export function auditAsHtml(audit: Audit): string {
  const entries = auditEntries(audit);
  const guides = audit.guides.map(
    ({ title, steps }) =>
      html`<section>
        <h2>${title}</h2>
        <ol>
          ${steps.map((step) => html`<li>${step}</li>`)}
        </ol>
      </section>`,
  );
  const drift =
    audit.drift.length > 0 &&
    html`<section>
      <h2>${DRIFT_TITLE}</h2>
      <ul>
        ${audit.drift.map(({ message }) => html`<li>${withCode(printable(message))}</li>`)}
      </ul>
      <p>${DRIFT_NOTE}</p>
    </section>`;
  return asHtml({
    title: 'Schema audit',
    summary: summaryOf(audit, entries).join(' '),
    entries: entries.map(listed),
    rankingNote: rankingNote(entries),
    nextSteps: nextSteps(entries),
    whereLabel: 'Table',
    groupsTitle: 'By table, costliest first',
    groups: groupedBy(entries, 'table').map(({ name, entries }) => ({
      name,
      entries: entries.map(listed),
    })),
    sections: html`${drift} ${guides} ${scansSection(audit.snapshot)}`,
  });
}
