/** On top of the report's own. */
export const LOT_STYLE: string = `
.lot a { color: #1456a8; }
.lot h3 { margin: 0; font-size: 1.1em; font-weight: 600; }
.lot h3 span { margin-left: .6em; color: var(--soft); font-size: .88em; font-weight: 400; }
.tiles { display: grid; grid-template-columns: repeat(4, 1fr); gap: 10px; margin: 14px 0; }
.tiles div { padding: 8px 12px; background: var(--wash); }
.tiles dd { font-size: 1.7em; font-weight: 600; white-space: nowrap; }
.tiles small { color: var(--soft); font-size: .5em; white-space: normal; }
.lot td.bar { width: 30%; vertical-align: middle; }
.bar span { display: block; height: .8em; background: #7fa6d8; }
.failures .bar span { background: #d9756e; }
.low, .stands-out { color: #b3261e; font-weight: 700; white-space: nowrap; }
#capability td { overflow-wrap: break-word; }
#capability td:first-child { overflow-wrap: anywhere; min-width: 11em; }
#capability td:nth-child(2) { min-width: 8em; }
.block { margin-top: 14px; padding-top: 10px; border-top: 1px solid var(--rule); break-inside: avoid; }
.figures { display: flex; flex-wrap: wrap; gap: 0 1.4em; color: var(--soft); }
.figures b { color: var(--ink); }
.remark { color: #855400; font-size: .9em; }
.pair { display: grid; grid-template-columns: 290fr 650fr; }
.key span { margin-left: .6em; }
.key .ring { color: #b25e00; font-weight: 700; }
.key .dot { color: #b3261e; }
.groups { margin: 2px 0; font-size: .9em; break-inside: avoid; }
.groups summary { color: var(--soft); cursor: pointer; }
.groups td { padding-block: .15em; }
.lot td.strip { width: 36%; min-width: 12em; vertical-align: middle; }
.lot svg { display: block; width: 100%; overflow: visible; }
.lot svg path { fill: none; }
.lot svg text { fill: #56606d; font-size: 11px; }
.lot svg .caption { fill: #1b2129; font-weight: 600; }
.to-left { text-anchor: end; }
.centred { text-anchor: middle; }
.rule { stroke: #e4e7eb; }
.edge { stroke: #9aa2ad; }
.lot svg .bars { fill: #7fa6d8; stroke: #1456a8; stroke-width: .5; }
path.spec { stroke: #b3261e; stroke-width: 1.4; }
.lot svg text.spec { fill: #b3261e; }
.centre { stroke: #1b2129; }
.control { stroke: #b25e00; stroke-width: 1.3; stroke-dasharray: 5 3; }
.values, .ranges { stroke: #6f97cc; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.lot circle { fill: #1456a8; stroke: transparent; stroke-width: 5; }
.lot .out circle { fill: #fff; stroke: #b25e00; stroke-width: 2; }
.lot .failed circle { fill: #b3261e; }
.marks { stroke: #1456a8; stroke-width: 4; stroke-linecap: round; }
.marks.out { stroke: #b25e00; stroke-width: 9; }
.marks.hole { stroke: #fff; stroke-width: 5.5; }
.marks.failed { stroke: #b3261e; stroke-width: 5.5; }
.cover rect { fill: transparent; }
.lot path.curve { stroke: #1456a8; stroke-opacity: .45; stroke-width: 1.2; stroke-linecap: round; }
.lot path.curve.failed { stroke: #d1352b; stroke-opacity: .9; }
.lot a:hover path.curve { stroke-opacity: 1; stroke-width: 3; }
#curves path.spec { stroke: #1b2129; stroke-dasharray: 8 4; }
#method ul, #records ul { padding-left: 1.2em; font-size: .9em; }
#records :target { background: #fff6e0; font-weight: 700; }
@media screen and (max-width: 700px) {
  .tiles { grid-template-columns: 1fr 1fr; }
  .pair { grid-template-columns: 1fr; }
}
@media print {
  .lot a { color: inherit; text-decoration: none; }
  .groups:not([open]), #records, form { display: none; }
  #method, #pareto { break-inside: avoid; }
}
`;
