import { auditEntries, groupedBy, totalsOf, type Audit } from './audit';

export function auditAsJson(audit: Audit): string {
  const entries = auditEntries(audit);
  const byRule = groupedBy(entries, 'rule').map(({ name, entries }) => [name, entries.length]);
  const report = {
    totals: { ...totalsOf(audit, entries), byRule: Object.fromEntries(byRule) },
    histories: audit.histories,
    findings: entries.map(({ rank, costBytes, finding }) => ({
      rank,
      ruleId: finding.ruleId,
      severity: finding.severity,
      history: finding.history,
      table: finding.table,
      subject: finding.subject,
      message: finding.message,
      action: finding.action,
      writtenBy: finding.writtenBy ?? null,
      costBytes: costBytes === undefined ? null : Math.round(costBytes),
      basis: finding.basis ?? null,
      measured: finding.measured ?? null,
      file: finding.file,
      line: finding.line,
      column: finding.column,
    })),
    tables: groupedBy(entries, 'table').map(({ entries, costBytes }) => ({
      history: entries[0]?.finding.history,
      name: entries[0]?.finding.table,
      costBytes: Math.round(costBytes),
      ranks: entries.map(({ rank }) => rank),
    })),
    guides: audit.guides,
    drift: audit.drift,
  };
  return `${JSON.stringify(report, undefined, 2)}\n`;
}
