/** The pages' one style sheet. */
export const STYLE = `
:root {
  --ink: #1b2430; --muted: #566171; --line: #e0e4ea; --paper: #f5f6f8; --accent: #0f766e; --tint: #e3f4f1; --bad: #b42318;
  font: 14px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  /* A control that gets the focus must not be under the buttons. */
  scroll-padding-bottom: 72px;
}
* { box-sizing: border-box; }
body, h1, h2, p, figure, pre, ol, ul { margin: 0; padding: 0; list-style: none; }
h1 { font-size: 22px; overflow-wrap: anywhere; }
h2 { margin-bottom: 10px; color: var(--muted); font-size: 11px; letter-spacing: 0.06em; text-transform: uppercase; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid #2563eb; outline-offset: 1px; }
header { padding: 0 24px; background: var(--ink); }
header a { display: inline-block; padding: 12px 0; color: white; font-weight: 600; }
main {
  display: grid; grid-template-columns: 300px minmax(0, 1fr); gap: 16px; align-items: start;
  max-width: 1440px; margin: auto; padding: 18px 24px;
}
.card { min-width: 0; padding: 16px; border: 1px solid var(--line); border-radius: 10px; background: white; }
.wide, .title, .reports { grid-column: 1 / -1; }
.title p:not(.problem), .reports p, .empty, .hint, .chip small, .table nav { color: var(--muted); }
.hint { font-size: 12px; font-weight: 400; }
.empty { padding: 28px; text-align: center; }
.notice { padding-block: 10px; border-color: #ead28a; background: #fffaeb; }
.title { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
.title div { flex: 1 1 300px; min-width: 0; }
.title a, .table nav a, .actions button { padding: 6px 12px; border: 1px solid var(--line); border-radius: 6px; background: white; font: inherit; }
.to-filters { display: none; }
.reports { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)); gap: 16px; }
.reports a { font-size: 16px; font-weight: 600; overflow-wrap: anywhere; }
/* A chart stands beside the table if the table leaves room for it. */
.results { display: flex; flex-wrap: wrap; gap: 16px; align-items: start; }
.results > * { flex: 1 1 400px; }
.results > .table { flex: 1 1 auto; }
.results > .wide { flex-basis: 100%; }

.filters { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 10px 8px; padding: 14px 14px 0; }
.filters > * { grid-column: 1 / -1; min-width: 0; margin: 0; }
.filters > .half:not(:has(.problem)) { grid-column: auto; }
.control { padding: 0; border: 0; }
.control legend, .control label[for] { padding: 0; font-weight: 600; overflow-wrap: anywhere; }
.control > :is(input, select) {
  width: 100%; height: 32px; margin-top: 3px; padding: 0 6px;
  border: 1px solid #8a94a3; border-radius: 6px; color: inherit; background: white; font: inherit;
}
.control > [aria-invalid] { border-color: var(--bad); }
.chip {
  display: inline-flex; gap: 4px; align-items: center; max-width: 100%; margin: 4px 4px 0 0; padding: 3px 8px 3px 4px;
  border: 1px solid var(--line); border-radius: 6px; accent-color: var(--accent); overflow-wrap: anywhere;
}
.chip small { white-space: nowrap; }
.chip:has(:checked) { border-color: var(--accent); background: var(--tint); }
.problem { margin-top: 4px; color: var(--bad); font-size: 13px; overflow-wrap: anywhere; }
.actions {
  position: sticky; bottom: 0; display: flex; gap: 14px; align-items: center; padding: 10px 0 12px;
  border-top: 1px solid var(--line); background: white;
}
.actions button { padding-inline: 20px; border-color: var(--accent); color: white; background: var(--accent); cursor: pointer; }

.table { padding: 4px 16px 12px; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 7px 6px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
td.number, td.short, .range { white-space: nowrap; }
td.text { min-width: 14em; }
tfoot { font-weight: 600; }
th[aria-sort='ascending'] a::after { content: ' ↑'; }
th[aria-sort='descending'] a::after { content: ' ↓'; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
.change { color: var(--muted); }
.table > .hint { margin-top: 8px; contain: inline-size; }
.table nav { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; min-height: 34px; margin-top: 10px; }
.table nav p { flex: 1 0 auto; }

.bars li { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) 6em; gap: 10px; align-items: center; padding: 7px 0; overflow-wrap: anywhere; }
.bars svg { width: 100%; height: 18px; fill: var(--accent); }
.lines > svg { display: block; width: 100%; max-height: 420px; }
.lines line { stroke: var(--line); }
.lines polyline { fill: none; stroke-width: 2; }
.lines .previous { stroke-dasharray: 5 4; stroke-width: 1.5; opacity: 0.6; }
.lines text { fill: var(--muted); font-size: 12px; }
.lines ul { display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: center; margin-top: 10px; overflow-wrap: anywhere; }
.lines li svg { width: 10px; height: 10px; }

.sql { display: grid; grid-template-columns: minmax(0, 2.4fr) minmax(0, 1fr); gap: 20px; }
pre, code { font: 12px/1.5 ui-monospace, monospace; }
pre { padding: 12px; border-radius: 6px; background: var(--paper); white-space: pre-wrap; overflow-wrap: anywhere; }
.sql ul { display: flex; flex-wrap: wrap; gap: 5px; margin-bottom: 18px; }
.sql li { padding: 1px 7px; border-radius: 5px; background: var(--paper); overflow-wrap: anywhere; }
.sql .filled li { color: var(--accent); background: var(--tint); }
.sql .dropped li { color: var(--muted); text-decoration: line-through; }

/* On a phone the rows come first, and a link leads to the form. A smaller input would make the browser zoom. */
@media (max-width: 760px) {
  header, main { padding-inline: 12px; }
  main, .sql { grid-template-columns: minmax(0, 1fr); }
  .filters:not(.refused) { order: 1; }
  .to-filters { display: inline; }
  .table { padding-inline: 8px; }
  .control > :is(input, select) { height: 40px; font-size: 16px; }
}
`;
