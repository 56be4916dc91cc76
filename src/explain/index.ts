export type { Audit, AuditFinding, Drift } from './audit';
export { auditAsJson } from './audit-json';
export { auditAsText } from './audit-text';
export { auditAsHtml } from './html/audit-page';
export { explainAsHtml } from './html/explain-page';
export type { Finding, Report } from './report';
export { explainAsText, scenarioAsText } from './text';
