import { html } from './markup';

// prettier-ignore
export const AUDIT_STYLE = html`<style>
  [hidden] { display: none !important; }
  h2 { margin-bottom: 10px; }
  .overview { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 16px; margin-top: 16px; }
  .overview > * { margin: 0; }
  .totals ul { margin: 0 0 16px; padding: 0; }
  .totals li { padding: 4px 0; border-bottom: 1px solid var(--rule); }
  .line { display: flex; justify-content: space-between; gap: 12px; }
  .cost { margin-left: auto; font-weight: 600; font-variant-numeric: tabular-nums; white-space: nowrap; }
  nav a { text-decoration: none; }
  nav a:hover { text-decoration: underline; }
  .filters { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; align-items: center;
    gap: 8px 16px; padding: 10px 0; border-bottom: 1px solid var(--rule); background: var(--card); }
  .filters div { display: flex; align-items: center; gap: 8px; min-width: 0; max-width: 100%; }
  .filters label { flex: none; }
  select { min-width: 0; max-width: 280px; padding: 4px; font: inherit; }
  .table > h3 { margin: 18px 0 4px; font-size: 15px; }
  details { border-top: 1px solid var(--rule); scroll-margin-top: 120px; }
  summary { padding: 6px 0; cursor: pointer; }
  summary::before { content: '▸'; flex: none; color: var(--soft); }
  details[open] > summary::before { content: '▾'; }
  summary .cost { font-weight: 400; }
  .rule { white-space: nowrap; }
  .unfolded { padding: 0 0 20px 20px; }
  @media (max-width: 720px) {
    .overview { grid-template-columns: minmax(0, 1fr); }
    nav, section { padding: 14px; }
    .unfolded { padding-left: 0; }
    .filters div { width: 100%; }
    .filters label { width: 5ch; }
    select { flex: 1; max-width: none; }
  }
</style>`;

// prettier-ignore
export const AUDIT_SCRIPT = html`<script>
  const [table, rule] = document.querySelectorAll('select');
  function filter() {
    let shown = 0;
    for (const group of document.querySelectorAll('.table')) {
      const isWanted = !table.value || table.value === group.dataset.table;
      const before = shown;
      for (const finding of group.querySelectorAll('details')) {
        finding.hidden = !isWanted || (rule.value !== '' && rule.value !== finding.dataset.rule);
        if (!finding.hidden) shown++;
      }
      group.hidden = shown === before;
    }
    document.querySelector('output').value = shown + (shown === 1 ? ' finding' : ' findings');
  }
  document.addEventListener('change', filter);
  document.addEventListener('click', (event) => {
    const link = event.target.closest('a');
    if (!link) return;
    table.value = '';
    rule.value = link.dataset.filter ?? '';
    filter();
    document.querySelector(link.hash).open = true;
  });
  // A browser may restore the choices when the page is loaded again.
  if (table) addEventListener('pageshow', filter);
</script>`;
