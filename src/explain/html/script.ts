import { html } from './markup';

/** Filters the findings, follows the overview's links, and copies in the panels that findings share. */
// prettier-ignore
export const SCRIPT = html`<script>
  const [where, rule] = document.querySelectorAll('select');
  function filter() {
    let shown = 0;
    for (const group of document.querySelectorAll('.group')) {
      const before = shown;
      for (const finding of group.querySelectorAll('.finding')) {
        finding.hidden =
          (where.value !== '' && where.value !== finding.dataset.where) ||
          (rule.value !== '' && rule.value !== finding.dataset.rule);
        if (!finding.hidden) shown++;
      }
      group.hidden = shown === before;
      group.open = where.value !== '' || rule.value !== '' || 'open' in group.dataset;
    }
    document.querySelector('output').value = shown + (shown === 1 ? ' finding' : ' findings');
  }
  function fill(finding) {
    for (const panel of finding.querySelectorAll('[data-copy]:empty'))
      panel.append(...document.getElementById(panel.dataset.copy).cloneNode(true).childNodes);
  }
  document.addEventListener('toggle', ({ target }) => target.matches('.finding') && fill(target), true);
  document.addEventListener('change', filter);
  document.addEventListener('click', (event) => {
    const link = event.target.closest('a');
    if (!link) return;
    where.value = '';
    rule.value = link.dataset.filter ?? '';
    filter();
    const finding = document.querySelector(link.hash + '.finding');
    if (finding) finding.open = finding.parentElement.open = true;
  });
  // A browser may restore the choices when the page is loaded again.
  if (where) addEventListener('pageshow', filter);
</script>`;
