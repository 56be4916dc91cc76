/** The audit as one page. Each finding is a line that unfolds, and a small script filters them. */
import { formatBytes } from '../../simulator';
import { printable } from '../../source/printable';
import {
  auditEntries,
  DRIFT_NOTE,
  DRIFT_TITLE,
  groupedBy,
  MOST_WORTH_DOING,
  nextSteps,
  rankingNote,
  summaryOf,
  type Audit,
  type AuditEntry,
  type Group,
} from '../audit';
import { countOfFindings } from '../entries';
import { AUDIT_SCRIPT, AUDIT_STYLE } from './audit-assets';
import { html, type Markup } from './markup';
import { findingBody, pageOf, scansSection, withCode, workingPanels } from './parts';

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
  return pageOf(
    `Schema audit: ${countOfFindings(entries).toLowerCase()}`,
    html`<h1>Schema audit</h1>
      <p>${summaryOf(audit, entries).join(' ')}</p>
      ${entries.length > 0 && [overview(entries), allFindings(entries)]} ${drift} ${guides}
      ${scansSection(audit.snapshot)}`,
    { style: AUDIT_STYLE, script: AUDIT_SCRIPT },
  );
}

/** On a narrow screen a long name breaks at its bracket, and not within a word. */
function breakable(action: string): Markup[] {
  return action.split(/(?=\()/).map((part) => html`${part}<wbr />`);
}

function cost({ costBytes }: { costBytes?: number }): Markup {
  return html`<span class="cost">${costBytes ? formatBytes(costBytes) : ''}</span>`;
}

function overview(entries: readonly AuditEntry[]): Markup {
  const first = entries.slice(0, MOST_WORTH_DOING);
  const most = Math.max(1, ...first.map(({ costBytes = 0 }) => costBytes));
  const ranking = first.map(
    (entry) =>
      html`<li>
        <div class="line">
          <a href="#finding-${entry.rank}">${breakable(entry.action)}</a>${cost(entry)}
        </div>
        <span class="bar" style="width: ${(100 * (entry.costBytes ?? 0)) / most}%"></span>
      </li>`,
  );
  const rules = groupedBy(entries, 'rule')
    .sort((a, b) => b.entries.length - a.entries.length)
    .map(
      ({ name, entries }) =>
        html`<li class="line">
          <a href="#findings" data-filter="${name}">${name}</a
          ><span class="cost">${entries.length}</span>
        </li>`,
    );
  return html`<div class="overview">
    <section class="totals">
      <h2>By rule</h2>
      <ul>
        ${rules}
      </ul>
      ${nextSteps(entries).map((step) => html`<p class="soft">${withCode(step)}</p>`)}
    </section>
    <nav aria-label="Most worth doing">
      <h2>Most worth doing</h2>
      <ol>
        ${ranking}
      </ol>
      <p class="soft">${rankingNote(entries)}</p>
    </nav>
  </div>`;
}

function choice(label: string, groups: readonly Group[]): Markup {
  const options = groups
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
    .map(({ name, entries }) => html`<option value="${name}">${name} (${entries.length})</option>`);
  const id = label.toLowerCase();
  return html`<div>
    <label for="${id}">${label}</label>
    <select id="${id}">
      <option value="">All</option>
      ${options}
    </select>
  </div>`;
}

function allFindings(entries: readonly AuditEntry[]): Markup {
  const tables = groupedBy(entries, 'table');
  const groups = tables.map(
    (group) =>
      html`<div class="table" data-table="${group.name}">
        <h3 class="line">${group.name}${cost(group)}</h3>
        ${group.entries.map(finding)}
      </div>`,
  );
  return html`<section id="findings">
    <h2>By table, costliest first</h2>
    <div class="filters">
      ${choice('Table', tables)} ${choice('Rule', groupedBy(entries, 'rule'))}
      <output class="soft">${countOfFindings(entries)}</output>
    </div>
    ${groups}
  </section>`;
}

function finding(entry: AuditEntry): Markup {
  const { rank, rule, action, place, working } = entry;
  return html`<details id="finding-${rank}" data-rule="${rule}">
    <summary class="line">
      <span
        ><span class="soft">${rank}.</span> ${breakable(action)}
        <span class="soft rule">${rule}</span></span
      >
      ${cost(entry)}
    </summary>
    <div class="unfolded">
      <div class="soft">${place}</div>
      ${findingBody(entry)} ${working && workingPanels(working)}
    </div>
  </details>`;
}
