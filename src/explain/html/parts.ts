/** What the pages of `explain` and `audit` have in common. */
import { createHash } from 'node:crypto';
import type { Snapshot } from '../../statistics/snapshot';
import type { Entry } from '../entries';
import { mostScannedTables } from '../sequential-scans';
import type { Grid, Picture, Working } from '../working';
import { leafFill } from './leaf-fill';
import { lineChart } from './line-chart';
import { lockTimeline } from './lock-timeline';
import { html, type Markup } from './markup';
import { STYLE } from './style';

/** A page that loads nothing and runs no script but its own, as its content security policy enforces. */
export function pageOf(
  title: string,
  body: Markup,
  extras?: { style: Markup; script: Markup },
): string {
  const code = extras?.script.source.replace(/^<script>|<\/script>$/g, '');
  const scripts = code
    ? `; script-src 'sha256-${createHash('sha256').update(code).digest('base64')}'`
    : '';
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'${scripts}"
        />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        ${STYLE} ${extras?.style}
      </head>
      <body>
        ${body} ${extras?.script}
      </body>
    </html>`;
  return `${page.source}\n`;
}

export function scansSection(snapshot: Snapshot | undefined): Markup | undefined {
  const scans = mostScannedTables(snapshot);
  return (
    scans &&
    html`<section>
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

export function workingPanels(working: Working): Markup {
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
export function withCode(text: string): Markup {
  const parts = text.split(/`([^`]+)`/);
  return html`${parts.map((part, at) => (at % 2 ? html`<code>${part}</code>` : part))}`;
}
