import type { LeafFill } from '../working';
import { html, type Markup } from './markup';

const WIDTH = 440;
const STRIP_HEIGHT = 116;
const LEAF = { top: 24, height: 80, width: 15, pitch: 18.4 };
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

export function leafFill({ title, strips }: LeafFill): Markup {
  return html`<svg
    viewBox="0 0 ${WIDTH} ${strips.length * STRIP_HEIGHT}"
    role="img"
    aria-label="${title}"
  >
    ${strips.map(
      ({ label, role, fills }, strip) =>
        html`<g transform="translate(1 ${strip * STRIP_HEIGHT})">
          <text class="strong" y="16">${label}</text>
          ${scattered(fills).map((fill, leaf) => {
            const x = leaf * LEAF.pitch;
            const height = fill * LEAF.height;
            return html`<rect
                class="empty"
                x="${x}"
                y="${LEAF.top}"
                width="${LEAF.width}"
                height="${LEAF.height}"
              />
              <rect
                class="${role}"
                x="${x}"
                y="${LEAF.top + LEAF.height - height}"
                width="${LEAF.width}"
                height="${height}"
              />`;
          })}
        </g>`,
    )}
  </svg>`;
}

/** Neighbouring leaves aren't sorted by fill. This mixes them the same way on every run. */
function scattered(fills: readonly number[]): number[] {
  return fills
    .map((fill, at) => ({ fill, place: (at * GOLDEN_RATIO) % 1 }))
    .sort((a, b) => a.place - b.place)
    .map(({ fill }) => fill);
}
