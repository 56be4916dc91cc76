import { formatBytes } from '../../simulator';
import { countOfFindings, rankedEntries, RANKING_NOTE, type Entry } from '../entries';
import type { Report } from '../report';
import { html, type Markup } from './markup';
import { findingBody, pageOf, scansSection, workingPanels } from './parts';

/** One page that needs no script. */
export function explainAsHtml({ findings, snapshot }: Report): string {
  const entries = rankedEntries(findings);
  return pageOf(
    `Migration costs: ${countOfFindings(entries).toLowerCase()}`,
    html`<h1>What these migrations cost</h1>
      <p class="soft">${countOfFindings(entries)}. ${entries.length > 1 && RANKING_NOTE}</p>
      ${entries.length > 1 && ranking(entries)} ${entries.map(article)} ${scansSection(snapshot)}`,
  );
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
  const { severity, working } = entry;
  return html`<article id="finding-${index + 1}">
    <h2>${index + 1}. ${entry.place}</h2>
    <div class="soft"><span class="${severity}">${severity}</span> · ${entry.ruleId}</div>
    ${findingBody(entry)} ${working && workingPanels(working)}
  </article>`;
}
