const PAGE = `
:root { --ink: #1b2129; --soft: #56606d; --rule: #d9dde3; --wash: #f3f5f7; --tone: #46505c; --tint: #eef0f3; }
.pass { --tone: #17692f; --tint: #eaf6ed; }
.fail, .error, .danger { --tone: #b3261e; --tint: #fdeeec; }
.marginal, .aborted, .interrupted, .unchecked, .unclosed, .cautions { --tone: #855400; --tint: #fff6e0; }
.running { --tone: #1456a8; --tint: #eaf2fd; }
.retried { --tone: #46505c; }
.simulated { --tone: #5a2ea6; --tint: #f3edfd; }
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; -webkit-print-color-adjust: exact; print-color-adjust: exact; }
body { margin: 0; background: var(--wash); color: var(--ink); overflow-wrap: anywhere;
  font: 14px/1.4 -apple-system, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", Arial, sans-serif; }
main { max-width: 1000px; margin: 20px auto; padding: 28px 40px 36px; background: #fff; border: 1px solid var(--rule); }
header { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; gap: 2px 16px;
  padding-bottom: 8px; border-bottom: 2px solid var(--ink); }
header code, .description, .note, dt, small, i { color: var(--soft); }
h1 { margin: 16px 0 4px; font-size: 1.85em; line-height: 1.2; }
h1 span { color: var(--soft); font-size: .55em; font-weight: 400; }
h2 { margin: 1.7em 0 .4em; font-size: 1.25em; break-after: avoid; }
p { margin: .4em 0; }
b, th, h1, h2 { font-weight: 600; }
small { display: block; font-size: .86em; font-weight: 400; }
code { font: .88em ui-monospace, Consolas, "Liberation Mono", monospace; }
.note { font-size: .9em; }
.badge { color: var(--tone); font-size: .9em; white-space: nowrap; }
.alert { margin: 14px 0 0; padding: 8px 14px; border: 2px dashed var(--tone); background: var(--tint); }
.alert b { color: var(--tone); }
.alert.danger { border: 3px solid var(--tone); font-size: 1.1em; }
.verdict { display: flex; align-items: center; gap: 6px 24px; margin: 14px 0; padding: 14px 20px;
  border: 1px solid var(--tone); border-left-width: 8px; background: var(--tint); }
.verdict > :first-child { flex: none; }
.verdict .badge { font-size: 2em; font-weight: 700; }
.verdict .stamp { color: var(--tone); font-weight: 700; letter-spacing: .12em; text-align: center; }
.verdict p { margin: 0; font-size: 1.1em; white-space: pre-line; }
.verdict small { font-size: .93em; }
.facts { display: grid; grid-template-columns: repeat(3, 1fr); gap: 10px 20px; margin: 14px 0; }
dt { font-size: .86em; }
dd { margin: 0; }
.cautions { margin: 14px 0; padding: 8px 14px 8px 32px; background: var(--tint); list-style: "△  "; }
.fold > summary { padding: .2em 0; color: #1456a8; cursor: pointer; }
section > .fold:first-child { margin-top: 1.2em; }
summary h2 { display: inline; color: var(--ink); }
.statements { margin: 0; padding: 0; list-style: none; }
.statements li { margin: .4em 0; }
.sign { display: grid; grid-template-columns: 8em 2fr 2fr 1fr; gap: 0 16px; margin-top: 3em; }
.sign b { margin-top: -1.3em; }
.sign span { border-top: 1px solid var(--ink); color: var(--soft); font-size: .86em; }
.end { margin-top: 2.5em; padding-top: 8px; border-top: 2px solid var(--ink); text-align: center; }
`;

const TABLES = `
.scroll { overflow-x: auto; }
.scroll + .scroll { margin-top: 1em; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .35em .5em; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
thead th { border-bottom-color: var(--ink); color: var(--soft); font-size: .86em; overflow-wrap: normal; }
.n, .when { text-align: right; white-space: nowrap; }
.n.words, th.n, .n small { white-space: normal; }
td:first-child { min-width: 7.5em; }
.heading th { background: var(--wash); }
.rest td { color: var(--soft); font-style: italic; }
.lines { white-space: pre-wrap; }
.checks .fail, .points .fail { background: var(--tint); }
.checks .retried td { color: var(--soft); }
.checks td:first-child { width: 1%; min-width: 0; }
.checks td:nth-child(2) { width: 42%; }
.checks th:nth-child(4) { min-width: 12.5em; }
.points { width: auto; min-width: 60%; margin-bottom: 1em; }
.measurements td:first-child { width: 60%; }
tr:has(+ .rounds) > td { border-bottom: 0; }
.rounds > td { padding-top: 0; font-size: .93em; }
.rounds table td { padding-block: .15em; }
.rounds .when small { display: inline; }
.rounds tr:last-child td { border-bottom: 0; }
.steps td:first-child { width: 6.5em; min-width: 5.5em; color: var(--soft); }
.pairs td:first-child { width: 38%; }
.wide { min-width: 640px; }
.wide td { min-width: 7em; }
.wide td:first-child { min-width: 9em; }
.wide td:nth-child(3) { min-width: 13em; }
`;

const CHARTS = `
figure { margin: 10px 0 0; padding: 0 14px 22px 48px; }
figcaption span { float: right; color: var(--soft); font-size: .9em; }
figcaption { display: flow-root; margin-bottom: 3px; }
.plot { display: block; width: 100%; height: 130px; overflow: visible; }
.plot text { fill: var(--soft); font-size: 11px; text-anchor: middle; }
.plot .y { text-anchor: end; }
.plot path, .legend span path { fill: none; vector-effect: non-scaling-stroke; }
.frame { fill: none; stroke: #9aa2ad; }
.grid { stroke: #e4e7eb; }
.border { stroke: #b4bbc4; }
.trace, .state { stroke: #1456a8; stroke-width: 1.5; stroke-linejoin: round; stroke-linecap: round; }
.xy { padding-bottom: 4px; }
.xy .plot { height: 260px; margin-bottom: 38px; }
.xy .tick { display: none; }
.plot .name { fill: var(--ink); }
.side-by-side { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); }
.side-by-side .plot { height: 150px; }
.side-by-side figcaption span { display: block; float: none; }
.line { stroke: currentColor; stroke-width: 1.5; stroke-linejoin: round; }
.s0 { color: #1456a8; }
.s1 { color: #b25c00; }
.s2 { color: #6b3fa0; }
.s3 { color: #1b2129; }
.s4 { color: #007c89; }
.s5 { color: #a8327f; }
.s6 { color: #6e6200; }
.s7, .s8 { color: #66707d; }
.line:is(.s1, .s5) { stroke-dasharray: 7 3; }
.line:is(.s2, .s6) { stroke-dasharray: 2 2; }
.line:is(.s3, .s7) { stroke-dasharray: 8 2 2 2; }
.dots { stroke: #1456a8; stroke-width: 5; stroke-linecap: round; }
.set { stroke: #56606d; stroke-width: 1.2; stroke-dasharray: 4 3; }
.plot .band, .legend span .band { fill: #2e9e4f; fill-opacity: .09; }
.limit { stroke: #17692f; stroke-width: 1.5; stroke-dasharray: 14 3 2 3; }
.failure { stroke: #b3261e; stroke-dasharray: 2 2; }
.cc { fill: url(#dots); }
.gap { fill: url(#hatch); }
.symbols { position: absolute; width: 0; height: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; font-size: .9em; }
.legend span svg { width: 24px; height: 14px; margin-right: 6px; vertical-align: -2px; }
.lane { position: relative; height: 17px; }
.lane span { position: absolute; height: 16px; overflow: hidden; border-left: 1px solid #9aa2ad; background: #e9ecf0;
  font-size: 11px; line-height: 16px; text-indent: 4px; text-overflow: ellipsis; white-space: nowrap; }
`;

const PHONE = `
@media screen and (max-width: 700px) {
  main { margin: 0; padding: 14px; border: 0; }
  h1 { font-size: 1.5em; }
  .verdict { flex-direction: column; align-items: flex-start; padding: 10px 14px; }
  .facts { grid-template-columns: 1fr 1fr; }
  figure { padding-left: 38px; }
  .plot .odd, .checks thead { display: none; }
  .checks, .checks tbody { display: block; }
  .checks tr { display: grid; grid-template-columns: 1fr 1.3fr 1fr; padding: 4px 0; border-bottom: 1px solid var(--rule); }
  .checks td, .checks th { padding: 2px 6px; border: 0; text-align: left; white-space: normal; }
  .checks td:nth-child(2) { order: -1; grid-column: 1 / -1; width: auto; }
  .checks .when { order: -1; grid-area: 2 / 2 / 3 / 4; text-align: right; }
  .checks .when * { display: inline; }
  .checks .n::before { display: block; color: var(--soft); font-size: .8em; content: "Value"; }
  .checks .n:nth-child(4)::before { content: "Limits"; }
  .checks .n:nth-child(5)::before { content: "Margin"; }
  .side-by-side, .checks .rounds, .checks .rounds table, .checks .rounds > td:first-child { display: block; width: auto; }
  .checks .heading, .checks .rest { display: block; background: var(--wash); }
  .steps td:first-child { width: 5em; }
  .sign { grid-template-columns: 2fr 2fr 1fr; margin-top: 1em; }
  .sign b { grid-column: 1 / -1; margin: 0 0 2.5em; }
}
`;

const PRINT = `
@page {
  margin: 15mm 15mm 18mm;
  @bottom-left { color: #56606d; font: 7.5pt "Liberation Sans", Arial, sans-serif; }
  @bottom-right { color: #56606d; font: 7.5pt "Liberation Sans", Arial, sans-serif;
    content: "Page " counter(page) " of " counter(pages); }
}
@media print {
  body { background: none; font-size: 9pt; }
  main { max-width: none; margin: 0; padding: 0; border: 0; }
  .scroll { overflow: visible; }
  .wide { min-width: 0; }
  .plot { height: 105px; }
  .xy .plot { height: 220px; }
  .side-by-side .plot { height: 115px; }
  .fold > summary { display: block; color: var(--soft); break-after: avoid; }
  .printed::details-content { content-visibility: visible; }
  .unprinted:not(:has([open])) { display: none; }
  tr:has(+ .unprinted) > td { border-bottom: 1px solid var(--rule); }
  tr.rounds { break-inside: auto; }
  .xy .legend { break-after: auto; }
  .plot text, .lane span { font-size: 9px; }
  tr, figure, .verdict, .facts, #statements, #sign-off { break-inside: avoid; }
  .heading, .legend, h2 + .note { break-after: avoid; }
  #sign-off, .scroll + .note { break-before: avoid; }
}
`;

export const STYLE: string = PAGE + TABLES + CHARTS + PHONE + PRINT;
