import type { LineChart } from '../working';
import { html, type Markup } from './markup';
import { scaleFor } from './scale';

const WIDTH = 440;
const HEIGHT = 232;
const PLOT = { left: 58, right: WIDTH - 18, top: 32, bottom: HEIGHT - 38 };
const LINE_HEIGHT = 13;

export function lineChart(chart: LineChart): Markup {
  const { xs, series } = chart;
  const across = scaleFor(chart.x, xs);
  const up = scaleFor(
    chart.y,
    series.flatMap(({ ys }) => ys),
  );
  const xOf = (value: number) => PLOT.left + across.position(value) * (PLOT.right - PLOT.left);
  const yOf = (value: number) =>
    PLOT.bottom - Math.max(0, up.position(value)) * (PLOT.bottom - PLOT.top);
  const marks = chart.marks.filter(
    ({ x }) => across.position(x) > -0.001 && across.position(x) < 1.001,
  );

  return html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${chart.title}">
      <text x="0" y="12">${chart.y.label}</text>
      ${up.ticks.map(
        ({ value, label }) =>
          html`<path class="grid" d="M${PLOT.left} ${yOf(value)}H${PLOT.right}" />
            <text class="end" x="${PLOT.left - 6}" y="${yOf(value) + 4}">${label}</text>`,
      )}
      ${across.ticks.map(({ value, label }) => html`<text class="middle" x="${xOf(value)}" y="${PLOT.bottom + 16}">${label}</text>`)}
      <text class="middle" x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 5}">
        ${chart.x.label}
      </text>
      ${marks.map(({ x, label }, line) => {
        // Each label has a line to itself, and runs towards the side with more room.
        const y = PLOT.top - 6 - line * LINE_HEIGHT;
        const leftwards = across.position(x) > 0.6;
        return html`<path class="mark" d="M${xOf(x)} ${PLOT.bottom}V${y - 9}" />
          <text class="${leftwards ? 'end' : 'start'}" x="${xOf(x) + (leftwards ? -4 : 4)}" y="${y}"
            >${label}</text
          >`;
      })}
      ${series.toReversed().map(({ role, ys }) => {
        const points = xs.map((x, at) => html`${xOf(x)},${yOf(ys[at] ?? 0)} `);
        return html`<polyline class="${role}" points="${points}" />`;
      })}
    </svg>
    <p class="legend">
      ${series.map(({ label, role }) => html`<span><i class="${role}"></i>${label}</span>`)}
    </p>`;
}
