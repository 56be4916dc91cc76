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
  [hidden] { display: none !important; }
  body { max-width: 1120px; margin: 0 auto; padding: 24px 16px; background: var(--page);
    color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
  h1 { margin: 0; font-size: 26px; }
  h2 { margin: 0 0 10px; font-size: 17px; }
  h3 { margin: 0 0 6px; font-size: 14px; font-weight: 600; }
  p { margin: 8px 0; }
  a { color: inherit; }
  code, pre { font: 13px/1.5 ui-monospace, monospace; }
  p code { padding: 1px 4px; border-radius: 4px; background: var(--well); }
  pre { margin: 12px 0; padding: 10px 12px; border-radius: 6px; background: var(--well);
    white-space: pre-wrap; tab-size: 4; }
  pre span { display: block; padding-left: 5ch; text-indent: -5ch; }
  pre span::before { content: attr(data-line); display: inline-block; min-width: 4ch;
    margin-right: 1ch; text-indent: 0; color: var(--soft); }
  nav, section { margin: 16px 0; padding: 20px; border: 1px solid var(--rule);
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
  .overview { display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); gap: 16px; margin-top: 16px; }
  .overview > * { margin: 0; }
  .totals ul { margin: 0 0 16px; padding: 0; }
  .totals li { padding: 4px 0; border-bottom: 1px solid var(--rule); }
  .line { display: flex; justify-content: space-between; align-items: baseline; gap: 12px; }
  .cost { margin-left: auto; font-weight: 600; font-variant-numeric: tabular-nums; white-space: nowrap; }
  .note { display: block; font-weight: 400; }
  nav a { text-decoration: none; }
  nav a:hover { text-decoration: underline; }
  .filters { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; align-items: center;
    gap: 8px 16px; padding: 10px 0; background: var(--card); }
  .filters div { display: flex; align-items: center; gap: 8px; min-width: 0; max-width: 100%; }
  .filters label { flex: none; }
  select { min-width: 0; max-width: 280px; padding: 4px; font: inherit; }
  details { border-top: 1px solid var(--rule); scroll-margin-top: 130px; }
  summary { padding: 6px 0; cursor: pointer; }
  summary::before { content: '▸'; flex: none; color: var(--soft); }
  details[open] > summary::before { content: '▾'; }
  .group > summary { font-weight: 600; }
  .group > summary .soft { flex: none; font-weight: 400; }
  .finding { margin-left: 20px; }
  .finding > summary .cost { font-weight: 400; }
  .unfolded { padding: 0 0 20px 20px; }
  @media (max-width: 720px) {
    body { padding: 16px 8px; }
    nav, section { padding: 12px; }
    .overview { grid-template-columns: minmax(0, 1fr); }
    .line { gap: 8px; }
    .finding { margin-left: 0; }
    .unfolded { padding-left: 0; }
    .filters { position: static; }
    details { scroll-margin-top: 0; }
    .filters div { width: 100%; }
    .filters label { width: 5ch; }
    select { flex: 1; max-width: none; }
    table { font-size: clamp(10px, 3vw, 13px); }
    th, td { padding-left: 5px; white-space: normal; }
    tbody th { overflow-wrap: break-word; }
    .scans tbody th { overflow-wrap: anywhere; }
  }
</style>`;
