/** The parts of the page that show one finding, a table of figures or a message. */
import type { Snapshot } from '../../statistics/snapshot';
import type { Entry } from '../entries';
import { mostScannedTables } from '../sequential-scans';
import type { Grid, Picture, Working } from '../working';
import { leafFill } from './leaf-fill';
import { lineChart } from './line-chart';
import { lockTimeline } from './lock-timeline';
import { html, type Markup } from './markup';

export function scansSection(snapshot: Snapshot | undefined): Markup | undefined {
  const scans = mostScannedTables(snapshot);
  return (
    scans &&
    html`<section class="scans">
      <h2>${scans.title}</h2>
      <p class="soft">${scans.note}</p>
      ${table(scans.grid)}
    </section>`
  );
}

export function findingBody({ source, omittedLines, problem, remedy }: Entry): Markup {
  const lines = source.map(({ line, text }) => html`<span data-line="${line}">${text}</span>`);
  if (omittedLines > 0) lines.push(html`<span data-line="">… ${omittedLines} more</span>`);
  return html`${lines.length > 0 && html`<pre>${lines}</pre>`}
    <p>${withCode(problem)}</p>
    ${remedy && html`<p class="remedy"><b>Remedy.</b> ${withCode(remedy)}</p>`}`;
}

function panelsOf(working: Working): Markup[] {
  const assumptions = working.assumptions.map((assumption) => html`<li>${assumption}</li>`);
  return [
    ...working.pictures().map(
      (picture) =>
        html`<h3>${picture.title}</h3>
          ${drawing(picture)}`,
    ),
    html`<h3>As written and as advised</h3>
      ${table(working.comparison)}`,
    html`<h3>As the table grows</h3>
      ${table(working.growth)}`,
    html`<h3>Assumptions</h3>
      <ul class="assumptions">
        ${assumptions}
      </ul>`,
  ];
}

/** Many findings have the same panels, so a page holds each once and its script makes the copies. */
export function panelWriter(): (working: Working) => Markup {
  const ids = new Map<string, string>();
  const once = (panel: Markup) => {
    const known = ids.get(panel.source);
    if (known) return html`<div data-copy="${known}"></div>`;
    const id = `panel-${ids.size + 1}`;
    ids.set(panel.source, id);
    return html`<div id="${id}">${panel}</div>`;
  };
  return (working) => html`<div class="panels">${panelsOf(working).map(once)}</div>`;
}

function drawing(picture: Picture): Markup {
  switch (picture.kind) {
    case 'lines':
      return lineChart(picture);
    case 'leaves':
      return leafFill(picture);
    case 'timeline':
      return lockTimeline(picture);
  }
}

function table({ headings, rows }: Grid): Markup {
  const header = headings.map(
    (lines) => html`<th scope="col">${lines.map((line) => html`<span>${line}</span>`)}</th>`,
  );
  const body = rows.map(
    ([label, ...figures]) =>
      html`<tr>
        <th scope="row">${label}</th>
        ${figures.map((figure) => html`<td>${figure}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll">
    <table>
      <thead>
        <tr>
          ${header}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

/** Messages put names and SQL in backticks. */
export function withCode(text: string): Markup {
  const parts = text.split(/`([^`]+)`/);
  return html`${parts.map((part, at) => (at % 2 ? html`<code>${part}</code>` : part))}`;
}
