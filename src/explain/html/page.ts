/** The page of `explain` and `audit`: an overview, and then each finding as a line that unfolds. */
import { createHash } from 'node:crypto';
import { formatBytes } from '../../simulator';
import { MOST_WORTH_DOING } from '../audit';
import { countOfFindings, type Entry } from '../entries';
import { html, type Markup } from './markup';
import { findingBody, panelWriter, withCode } from './parts';
import { SCRIPT } from './script';
import { STYLE } from './style';

export interface Listed extends Entry {
  /** From 1. */
  readonly rank: number;
  readonly rule: string;
  /** What stands for the finding in a list. */
  readonly title: string;
  /** What stands under the title. */
  readonly note: string;
  /** Its table or its file. */
  readonly where: string;
  readonly costBytes?: number;
}

interface Group {
  readonly name: string;
  readonly entries: readonly Listed[];
}

export interface Page {
  readonly title: string;
  readonly summary: string;
  /** By rank. */
  readonly entries: readonly Listed[];
  readonly rankingNote: string;
  readonly nextSteps: readonly string[];
  readonly whereLabel: 'Table' | 'File';
  readonly groupsTitle: string;
  readonly groups: readonly Group[];
  /** What follows the findings. */
  readonly sections: Markup;
}

/** With more findings than these, the groups or the findings start folded. */
const MAX_UNFOLDED = { groups: 30, findings: 3 };

const WORKING_ELSEWHERE = html`<p class="soft">
  Run <code>explain</code> on this file and line for the working.
</p>`;

/** It loads nothing and runs no script but its own, as its content security policy enforces. */
export function asHtml(page: Page): string {
  const { title, summary, entries, sections } = page;
  const code = SCRIPT.source.replace(/^<script>|<\/script>$/g, '');
  const hash = createHash('sha256').update(code).digest('base64');
  const whole = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'"
        />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}: ${countOfFindings(entries).toLowerCase()}</title>
        ${STYLE}
      </head>
      <body>
        <h1>${title}</h1>
        <p>${summary}</p>
        ${entries.length > 0 && [overview(page), allFindings(page)]} ${sections} ${SCRIPT}
      </body>
    </html>`;
  return `${whole.source}\n`;
}

/** In the order of each group's first finding. */
export function groupsOf(entries: readonly Listed[], key: 'where' | 'rule'): Group[] {
  const groups = new Map(entries.map((entry) => [entry[key], [] as Listed[]]));
  for (const entry of entries) groups.get(entry[key])?.push(entry);
  return Array.from(groups, ([name, members]) => ({ name, entries: members }));
}

/** On a narrow screen a long name breaks at its bracket, and not within a word. */
function breakable(title: string): Markup[] {
  return title.split(/(?=\()/).map((part, at) => html`${at > 0 && html`<wbr />`}${part}`);
}

function cost(entries: readonly Listed[]): Markup {
  if (entries.some(({ fails }) => fails)) return html`<span class="cost error">will fail</span>`;
  const bytes = entries.reduce((sum, { costBytes = 0 }) => sum + costBytes, 0);
  if (bytes > 0) return html`<span class="cost">${formatBytes(bytes)}</span>`;
  return html`<span class="cost"
    >${entries.some(({ severity }) => severity === 'error') && 'error'}</span
  >`;
}

function overview({ entries, rankingNote, nextSteps }: Page): Markup {
  const first = entries.slice(0, MOST_WORTH_DOING);
  const most = Math.max(1, ...first.map(({ costBytes = 0 }) => costBytes));
  const ranking = first.map((entry) => {
    const { rank, title, note, costBytes = 0 } = entry;
    return html`<li>
      <div class="line"><a href="#finding-${rank}">${breakable(title)}</a>${cost([entry])}</div>
      <span class="soft note">${withCode(note)}</span>
      ${costBytes > 0 && html`<span class="bar" style="width: ${(100 * costBytes) / most}%"></span>`}
    </li>`;
  });
  const rules = groupsOf(entries, 'rule').map(
    ({ name, entries }) =>
      html`<li class="line">
        <a href="#findings" data-filter="${name}">${name}</a>
        <span class="cost">${entries.length}</span>
      </li>`,
  );
  return html`<div class="overview">
    <nav aria-label="Most worth doing">
      <h2>Most worth doing</h2>
      <ol>
        ${ranking}
      </ol>
      <p class="soft">${rankingNote}</p>
    </nav>
    <section class="totals">
      <h2>By rule</h2>
      <ul>
        ${rules}
      </ul>
      ${nextSteps.map((step) => html`<p class="soft">${withCode(step)}</p>`)}
    </section>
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

function allFindings({ entries, groups, groupsTitle, whereLabel }: Page): Markup {
  const panels = panelWriter();
  const finding = (entry: Listed) => {
    const { rank, rule, where, title, note, place, severity, working, costBytes } = entry;
    const open = entries.length <= MAX_UNFOLDED.findings && html`open`;
    return html`<details
      class="finding"
      id="finding-${rank}"
      data-rule="${rule}"
      data-where="${where}"
      ${open}
    >
      <summary class="line">
        <span>${rank}. ${breakable(title)}<span class="soft note">${withCode(note)}</span></span>
        ${cost([entry])}
      </summary>
      <div class="unfolded">
        <div class="soft"><span class="${severity}">${severity}</span> · ${place}</div>
        ${findingBody(entry)}
        ${working ? panels(working) : costBytes !== undefined && WORKING_ELSEWHERE}
      </div>
    </details>`;
  };
  const group = ({ name, entries: members }: Group) => {
    const isOpen = entries.length <= MAX_UNFOLDED.groups || members.some(({ fails }) => fails);
    return html`<details class="group" ${isOpen && html`open data-open`}>
      <summary class="line">
        <span>${name}</span> <span class="soft">(${members.length})</span> ${cost(members)}
      </summary>
      ${members.map(finding)}
    </details>`;
  };
  return html`<section id="findings">
    <h2>${groupsTitle}</h2>
    <div class="filters">
      ${choice(whereLabel, groupsOf(entries, 'where'))} ${choice('Rule', groupsOf(entries, 'rule'))}
      <output class="soft">${countOfFindings(entries)}</output>
    </div>
    ${groups.map(group)}
  </section>`;
}
