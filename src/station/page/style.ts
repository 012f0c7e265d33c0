/** On top of the report's style. Whatever is pressed is at least 56 px high, for a gloved finger. */
export const STYLE: string = `
body { font-size: 16px; }
main { max-width: 1500px; margin: 0 auto; padding: 8px 20px 24px; border: 0; background: none; }
header { align-items: center; border: 0; }
h1 { margin: 0; font-size: 1.5em; }
h1 .badge { font-size: .6em; }
a { color: #1456a8; }
:focus-visible { outline: 4px solid #1456a8; outline-offset: 2px; }
#tally dl { display: flex; flex-wrap: wrap; gap: 0 24px; margin: 0; }
#tally dd { font-size: 1.5em; font-weight: 600; font-variant-numeric: tabular-nums; }
input, button { min-height: 56px; padding: 0 16px; border: 2px solid var(--ink); border-radius: 6px; background: #fff;
  color: var(--ink); font: inherit; font-size: 1.35em; touch-action: manipulation; }
input { flex: 1; width: 0; min-width: 6em; }
button { font-weight: 600; cursor: pointer; }
.stop { border-color: #b3261e; background: #b3261e; color: #fff; white-space: nowrap; }
.bar { position: sticky; top: 0; z-index: 1; display: flex; align-items: end; gap: 24px; padding-bottom: 10px;
  background: var(--wash); }
.bar form { display: flex; flex: 1; flex-wrap: wrap; gap: 4px 10px; }
.bar label { width: 100%; font-weight: 600; }
.bar form:not(:focus-within) label::after { color: #855400; content: " (the cursor is elsewhere: tap here)"; }
.alert.danger { margin: 0 0 10px; font-size: 1.25em; font-weight: 600; }
#offline { position: sticky; top: 0; z-index: 2; padding: 24px; font-size: 1.5em; }
#offline:not([hidden]) ~ * { filter: grayscale(1); opacity: .3; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(330px, 100%), 1fr)); align-items: start; gap: 14px; }
.tile { padding: 10px; border: 1px solid var(--rule); border-radius: 8px; background: #fff; }
.tile.chosen { outline: 4px dashed #1456a8; }
.head { padding: 10px 16px; border-radius: 6px; background: var(--tint); container-type: inline-size; }
.head h2 { margin: 0; font-size: 1.5em; }
.head .badge { display: block; font-size: min(12cqw, 56px); font-weight: 700; line-height: 1.2; }
.head.idle:not(.ready) { background: var(--tone); color: #fff; }
.head.idle:not(.ready) .badge { color: #fff; }
.single .head.idle .badge { font-size: 13cqw; }
.single .head.idle :is(.badge.pass, .badge.fail) { font-size: min(24cqw, 200px); }
.single .head p { font-size: 1.25em; }
.urgent { font-weight: 700; }
.prompt { margin-top: 10px; padding: 10px 14px 14px; border: 4px solid #c98a0b; border-radius: 6px; background: #fff6e0; }
.prompt > p:first-child { margin-top: 0; font-size: 1.5em; font-weight: 600; white-space: pre-line; }
.prompt img { display: block; max-width: 100%; max-height: 28vh; margin: 0 auto; }
.prompt button { min-height: 72px; background: var(--ink); color: #fff; }
.problem { color: #b3261e; font-weight: 600; }
.buttons { display: flex; flex-wrap: wrap; align-items: center; gap: 12px; min-width: 0; margin: 10px 0 0; padding: 0; border: 0; }
.buttons button { flex: 1 1 4em; }
.buttons span { font-size: 1.35em; }
.tile:has(.idle) .stop, .tile:has(.busy) .load { display: none; }
.live { font-size: .9em; }
.live > div { min-height: 7.5em; }
.live > div > p { font-size: 1.2em; }
.live .readings { grid-template-columns: repeat(auto-fill, minmax(92px, 1fr)); }
.tile summary { padding: 12px 4px 4px; }
.tile details { min-width: 0; font-size: 14px; }
.tile details :is(h2, section > .note) { display: none; }
.tile details > div { max-height: 55vh; overflow-y: auto; }
.tile .plot { height: 90px; }
.tile .xy .plot { height: 170px; }
#recent table { margin-top: 18px; background: #fff; }
#recent caption { padding-bottom: 4px; font-size: 1.25em; font-weight: 600; text-align: left; }
#recent td:nth-child(-n + 2) { width: 10em; }
#recent a { display: block; padding: 8px 0; }
@media (min-width: 1000px) {
  .single .tile { display: grid; grid-template-columns: 1fr 1fr; align-items: start; gap: 20px; }
}
@media (max-width: 700px) {
  main { padding: 8px; }
  .bar { gap: 10px; }
  .bar form button, #recent td:nth-child(3) { display: none; }
}
`;
