import { formatCount, formatSeconds } from '../../simulator';
import type { LockTimeline, LockTrack } from '../working';
import { html, type Markup } from './markup';
import { scaleFor } from './scale';

const WIDTH = 440;
const LEFT = 62;
const RIGHT = WIDTH - 18;
const TRACK_HEIGHT = 104;
const LANE = { top: 22, height: 21, pitch: 24 };
const CHARACTER_WIDTH = 6.2;

export function lockTimeline({ title, tracks }: LockTimeline): Markup {
  const totals = tracks.map(({ steps }) => steps.reduce((sum, { seconds }) => sum + seconds, 0));
  const scale = scaleFor({ unit: 'seconds' }, totals);
  const widthOf = (seconds: number) => scale.position(seconds) * (RIGHT - LEFT);
  const bottom = tracks.length * TRACK_HEIGHT;
  return html`<svg viewBox="0 0 ${WIDTH} ${bottom + 16}" role="img" aria-label="${title}">
    ${tracks.map(
      (track, at) =>
        html`<g transform="translate(0 ${at * TRACK_HEIGHT})">
          <text class="strong" y="14">${track.label}</text>
          ${lane(0, 'migration', stepBars(track, widthOf))}
          ${lane(1, 'reads', queue(track.queuedReads, widthOf(track.blockedSeconds)))}
          ${lane(2, 'writes', queue(track.queuedWrites, widthOf(track.blockedSeconds)))}
        </g>`,
    )}
    ${scale.ticks.map(
      ({ value, label }) =>
        html`<path class="mark" d="M${LEFT + widthOf(value)} ${bottom - 10}v8" />
          <text class="middle" x="${LEFT + widthOf(value)}" y="${bottom + 10}">${label}</text>`,
    )}
  </svg>`;
}

function lane(position: number, name: string, content: Markup): Markup {
  return html`<g transform="translate(${LEFT} ${LANE.top + position * LANE.pitch})">
    <text class="end" x="-6" y="15">${name}</text>
    <rect class="empty" width="${RIGHT - LEFT}" height="${LANE.height}" />
    ${content}
  </g>`;
}

function stepBars({ steps, role }: LockTrack, widthOf: (seconds: number) => number): Markup {
  let end = 0;
  const bars = steps.map(({ name, seconds }) => {
    const x = end;
    const width = widthOf(seconds);
    end += width;
    const label = [name, name.split(' ')[0] ?? ''].find(
      (text) => text.length * CHARACTER_WIDTH + 8 < width,
    );
    return html`<rect
        class="${role}"
        x="${x}"
        width="${Math.max(0.5, width - 1)}"
        height="${LANE.height}"
      >
        <title>${name}: ${formatSeconds(seconds)}</title>
      </rect>
      ${label && html`<text class="reversed" x="${x + 4}" y="15">${label}</text>`}`;
  });
  return html`${bars}`;
}

/** Queries arrive at a steady rate, so the queue is a wedge that ends when the lock does. */
function queue(queued: number | null, width: number): Markup {
  if (queued === null) return html`<text x="4" y="15">go on</text>`;
  const label = `${formatCount(queued)} queued`;
  const fitsBeside = width + (label.length + 4) * CHARACTER_WIDTH < RIGHT - LEFT;
  return html`<path class="queue" d="M0 ${LANE.height}H${Math.max(1, width)}V0z" />
    <text class="strong" x="${fitsBeside ? width + 5 : 4}" y="15">${label}</text>`;
}
