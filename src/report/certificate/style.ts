/** In points and millimetres, for one sheet of A4 or Letter. `fit.ts` knows these sizes. */
export const CERTIFICATE_STYLE: string = `
@page { margin: 12mm 14mm; @bottom-left { content: none; } @bottom-right { content: none; } }
main.certificate { position: relative; max-width: 210mm; padding: 12mm 14mm; font-size: 9pt; line-height: 1.3; }
.certificate h1 { margin: 8pt 0 0; font-size: 18pt; }
.certificate h2 { margin: 9pt 0 2pt; font-size: 10pt; }
.outcome { display: flex; align-items: center; gap: 14pt; margin: 7pt 0; padding: 6pt 10pt;
  border: 1.5pt solid var(--tone); background: var(--tint); }
.outcome > b { flex: none; color: var(--tone); font-size: 17pt; }
.void .outcome { border: 3pt dashed var(--tone); }
.void::after { content: "NOT A CERTIFICATE"; position: absolute; top: 42%; left: 0; right: 0; color: #b3261e; opacity: .15;
  font-size: 46pt; font-weight: 700; text-align: center; transform: rotate(-24deg); pointer-events: none; }
.identity { display: grid; grid-template-columns: repeat(4, 1fr); gap: 4pt 10pt; margin: 0; }
.certificate .cautions { margin: 6pt 0 0; padding: 3pt 8pt 3pt 20pt; font-size: 8pt; }
.certificate th, .certificate td { min-width: 0; padding: 1pt 3pt; }
.certificate td:first-child { min-width: 0; }
.results { display: flex; align-items: start; gap: 10pt; }
.results table { flex: 1; table-layout: fixed; }
.results th:nth-child(1) { width: 46%; }
.results th:nth-child(4) { width: 6.8em; }
.results .n { white-space: normal; }
.tight td:first-child { overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.certificate .bad { color: #b3261e; font-weight: 700; }
.hashes { display: grid; grid-template-columns: auto 1fr; gap: 0 10pt; margin: 0; }
.signers { display: flex; gap: 20pt; break-inside: avoid; }
.signatures { flex: 1; display: grid; grid-template-columns: 2fr 2fr 1fr; gap: 0 8pt; margin-top: 6pt; }
.signatures b { grid-column: 1 / -1; margin-bottom: 26pt; }
.signatures span { border-top: .75pt solid var(--ink); color: var(--soft); font-size: .86em; }
@media print { main.certificate { max-width: none; padding: 0; zoom: var(--zoom); } }
@media screen { main.certificate { max-width: calc(210mm / var(--zoom)); } }
@media screen and (max-width: 700px) {
  main.certificate { padding: 14px; overflow: hidden; }
  .identity { grid-template-columns: 1fr 1fr; }
  .outcome, .results, .signers { flex-direction: column; align-items: stretch; }
}
`;
