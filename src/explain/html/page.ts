import { formatBytes } from '../../simulator';
import { countOfFindings, type Entry, rankedEntries } from '../entries';
import type { Report } from '../report';
import { mostScannedTables } from '../sequential-scans';
import type { Grid, Picture, Working } from '../working';
import { leafFill } from './leaf-fill';
import { lineChart } from './line-chart';
import { lockTimeline } from './lock-timeline';
import { html, type Markup } from './markup';
import { STYLE } from './style';

/** One page that needs no script and loads nothing, as its content security policy enforces. */
export function explainAsHtml({ findings, snapshot }: Report): string {
  const entries = rankedEntries(findings);
  const scans = mostScannedTables(snapshot);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'"
        />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Migration costs: ${countOfFindings(entries).toLowerCase()}</title>
        ${STYLE}
      </head>
      <body>
        <h1>What these migrations cost</h1>
        <p class="soft">
          ${countOfFindings(entries)}.
          ${entries.length > 1 && 'Ranked by the bytes that each makes the server read, write or store for one occurrence; how often it occurs is yours to judge.'}
        </p>
        ${entries.length > 1 && ranking(entries)} ${entries.map(article)}
        ${
          scans &&
          html`<section>
            <h2>${scans.title}</h2>
            <p class="soft">${scans.note}</p>
            ${table(scans.grid)}
          </section>`
        }
      </body>
    </html>`;
  return `${page.source}\n`;
}

function ranking(entries: readonly Entry[]): Markup {
  const most = Math.max(1, entries[0]?.working?.costBytes ?? 0);
  const items = entries.map(
    ({ place, ruleId, working }, index) =>
      html`<li>
        <a href="#finding-${index + 1}">${place}</a> <span class="soft">${ruleId}</span>
        ${
          working &&
          html`<br />${working.costBytes > 0 && html`<b>${formatBytes(working.costBytes)}</b>: `}${working.headline}
            <span class="bar" style="width: ${(100 * working.costBytes) / most}%"></span>`
        }
      </li>`,
  );
  return html`<nav aria-label="Findings by cost">
    <ol>
      ${items}
    </ol>
  </nav>`;
}

function article(entry: Entry, index: number): Markup {
  const { source, omittedLines, severity, remedy, working } = entry;
  const lines = source.map(({ line, text }) => html`<span data-line="${line}">${text}</span>`);
  if (omittedLines > 0) lines.push(html`<span data-line="">… ${omittedLines} more</span>`);
  return html`<article id="finding-${index + 1}">
    <h2>${index + 1}. ${entry.place}</h2>
    <div class="soft"><span class="${severity}">${severity}</span> · ${entry.ruleId}</div>
    ${lines.length > 0 && html`<pre>${lines}</pre>`}
    <p>${withCode(entry.problem)}</p>
    ${remedy && html`<p class="remedy"><b>Remedy.</b> ${withCode(remedy)}</p>`}
    ${working && workingPanels(working)}
  </article>`;
}

function workingPanels(working: Working): Markup {
  return html`<div class="panels">
    ${working.pictures().map(
      (picture) =>
        html`<figure>
          <figcaption>${picture.title}</figcaption>
          ${drawing(picture)}
        </figure>`,
    )}
    <div>
      <h3>As written and as advised</h3>
      ${table(working.comparison)}
    </div>
    <div>
      <h3>As the table grows</h3>
      ${table(working.growth)}
    </div>
    <div>
      <h3>Assumptions</h3>
      <ul class="assumptions">
        ${working.assumptions.map((assumption) => html`<li>${assumption}</li>`)}
      </ul>
    </div>
  </div>`;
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
function withCode(text: string): Markup {
  const parts = text.split(/`([^`]+)`/);
  return html`${parts.map((part, at) => (at % 2 ? html`<code>${part}</code>` : part))}`;
}
