export { explainAsHtml } from './html/page';
export type { Finding, Report } from './report';
export { explainAsText, scenarioAsText } from './text';
