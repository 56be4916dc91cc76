import { html } from './markup';

// prettier-ignore
export const STYLE = html`<style>
  :root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1c2330; --soft: #586274;
    --rule: #dfe3ea; --well: #eef0f4; --written: #c2410c; --advised: #0f766e; --other: #5b63c7; }
  @media (prefers-color-scheme: dark) {
    :root { --page: #12151b; --card: #1b2029; --ink: #e5e9f0; --soft: #9ba5b7; --rule: #333b4a;
      --well: #272e3a; --written: #fb923c; --advised: #2dd4bf; --other: #a5abff; }
  }
  * { box-sizing: border-box; }
  body { max-width: 1120px; margin: 0 auto; padding: 24px 16px; background: var(--page);
    color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
  h1 { margin: 0; font-size: 26px; }
  h2 { margin: 0; font-size: 17px; }
  h3, figcaption { margin: 0 0 6px; font-size: 14px; font-weight: 600; }
  p { margin: 8px 0; }
  a { color: inherit; }
  code, pre { font: 13px/1.5 ui-monospace, monospace; }
  p code { padding: 1px 4px; border-radius: 4px; background: var(--well); }
  pre { margin: 12px 0; padding: 10px 12px; border-radius: 6px; background: var(--well);
    overflow-x: auto; tab-size: 4; }
  pre span { display: block; }
  pre span::before { content: attr(data-line); display: inline-block; min-width: 4ch;
    margin-right: 1ch; color: var(--soft); }
  nav, article, section { margin: 16px 0; padding: 20px; border: 1px solid var(--rule);
    border-radius: 10px; background: var(--card); }
  nav ol { margin: 0; padding-left: 4ch; }
  nav li + li { margin-top: 8px; }
  .bar { display: block; height: 4px; margin-top: 2px; border-radius: 2px; background: var(--written); }
  .soft, .legend, .assumptions { color: var(--soft); font-size: 13px; }
  .error { color: var(--written); font-weight: 600; }
  .remedy { padding-left: 10px; border-left: 3px solid var(--advised); }
  .panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr));
    gap: 20px 32px; margin-top: 20px; }
  .panels > * { min-width: 0; margin: 0; }
  .panels > :last-child:nth-child(odd) { grid-column: 1 / -1; }
  .assumptions { margin: 0; padding-left: 18px; }
  .scroll { overflow-x: auto; }
  table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums;
    overflow-wrap: normal; }
  th, td { padding: 3px 0 3px 10px; border-bottom: 1px solid var(--rule); text-align: right; }
  td { white-space: nowrap; }
  th { color: var(--soft); font-weight: 400; vertical-align: bottom; }
  th:first-child { padding-left: 0; text-align: left; }
  th span { display: block; }
  thead span:first-child { color: var(--ink); font-weight: 600; }
  svg { display: block; width: 100%; max-width: 560px; }
  text { fill: var(--soft); font-size: 11.5px; }
  .strong { fill: var(--ink); font-weight: 600; }
  .reversed { fill: var(--card); }
  .middle { text-anchor: middle; }
  .end { text-anchor: end; }
  .written { color: var(--written); }
  .advised { color: var(--advised); }
  .other { color: var(--other); }
  rect { fill: currentColor; }
  polyline { fill: none; stroke: currentColor; stroke-width: 2.2; stroke-linejoin: round; }
  polyline.advised { stroke-dasharray: 7 3; }
  polyline.other { stroke-dasharray: 2 3; }
  .empty { fill: var(--well); }
  .queue { fill: var(--written); opacity: 0.45; }
  .grid { stroke: var(--rule); }
  .mark { stroke: var(--soft); stroke-dasharray: 2 2; }
  .legend { display: flex; flex-wrap: wrap; gap: 0 16px; justify-content: center; margin: 0; }
  .legend i { display: inline-block; width: 20px; margin: 0 5px 3px 0; border-top: 3px solid; }
  .legend .advised { border-top-style: dashed; }
  .legend .other { border-top-style: dotted; }
</style>`;
