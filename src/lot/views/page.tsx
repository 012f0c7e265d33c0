import type { ComponentChildren, VNode } from "preact";
import { VERSION } from "../../core/package.js";
import { capitalised, count } from "../../core/text.js";
import { htmlDocument } from "../../report/views/document.js";
import { FEWEST_VALUES } from "../capability.js";
import type { LotFilter, LotRun } from "../gather.js";
import type { Lot } from "../lot.js";
import { type Links, linkList, MOST_LINKED_POINTS, POINT_SCRIPT } from "./links.js";
import { charted, Measurements } from "./measurements.js";
import { Overlays } from "./overlays.js";
import { LOT_STYLE } from "./style.js";
import { percentText, short } from "./words.js";
import { Yields } from "./yields.js";

const MOST_DAMAGED = 100;
const SIMULATED_FOOTER = '@page { @bottom-left { content: "SIMULATED"; } }';

export interface LotPageOptions {
  /** The folder or the database, in words. */
  source: string;
  /** Without it, points lead to a list of ids at the end of the page. */
  linkTo?(run: LotRun): string;
  /** For the dashboard: more markup for the head, and what stands below the heading. */
  head?: string;
  controls?: ComponentChildren;
}

/** One page that needs no other file. */
export function lotPage(lot: Lot, { source, linkTo, head = "", controls }: LotPageOptions): Promise<string> {
  const runs = lot.listed.map(({ first }) => first);
  const points = [...charted(lot.measurements)].reduce((sum, each) => sum + each.count, 0);
  const links: Links = {
    to: linkTo ?? (({ id }) => `#${encodeURIComponent(id)}`),
    places: points > MOST_LINKED_POINTS ? new Map(runs.map((run, place) => [run, place])) : undefined,
  };
  const plans = [...new Set(lot.units.map(({ first }) => first.plan))];
  const title = short(`Lot report${plans.length === 1 ? `: ${plans[0]}` : ""}`);
  const body = (
    <main class="lot">
      <header>
        <b>benchseq {VERSION}</b>
        <code>{short(source)}</code>
      </header>
      <h1>{title}</h1>
      {controls}
      <Summary lot={lot} />
      {lot.units.length > 0 && (
        <>
          <Yields lot={lot} />
          <Measurements all={lot.measurements} links={links} />
          <Overlays overlays={lot.overlays} links={links} />
          <Method />
          {!linkTo && <Records runs={runs} />}
        </>
      )}
    </main>
  );
  const scripts = links.places && [
    `<script type="application/json" id="links">${linkList(runs.map(links.to))}</script>`,
    `<script type="module">${POINT_SCRIPT}</script>`,
  ];
  return htmlDocument({
    title: lot.simulated > 0 ? `SIMULATED · ${title}` : title,
    head: [`<style>${LOT_STYLE}${lot.simulated > 0 ? SIMULATED_FOOTER : ""}</style>`, head, ...(scripts ?? [])].join(
      "\n",
    ),
    body,
  });
}

function filterText({ dut, plan, station, verdict, since, until, meta = [] }: LotFilter): string {
  const named = Object.entries({ unit: dut, plan, station, verdict, from: since, to: until });
  const parts = [...named.filter(([, value]) => value).map((pair) => pair.join(" ")), ...meta.filter(Boolean)];
  return parts.length > 0 ? `Filter: ${short(parts.join(", "), 400)}.` : "";
}

function Summary({ lot }: { lot: Lot }): VNode {
  const { units, firstPass, final, retests, simulated, damaged } = lot;
  const [from, to] = [units[0], units.at(-1)].map((unit) => unit?.first.startedAt.slice(0, 16).replace("T", " "));
  const versions = [...new Set(units.map(({ first }) => first.planVersion))];
  const recovered = units.filter(({ first, last }) => first.verdict !== "pass" && last.verdict === "pass").length;
  const tiles = [
    ["Units", String(units.length), `${final.total - final.passed} failed at their last attempt`],
    ["First-pass yield", percentText(firstPass), `${firstPass.passed} of ${firstPass.total}`],
    ["Final yield", percentText(final), `${final.passed} of ${final.total}`],
    ["Retests", String(retests), `${count(recovered, "unit")} passed after failing`],
  ];
  const remarks = [...lot.remarks, ...oddOnes(lot)];
  return (
    <>
      <p class="note">
        {from && `First tested from ${from} to ${to} UTC. `}
        {versions.length === 1 && versions[0] && `Plan version ${short(versions[0])}. `}
        {filterText(lot.filter)}
      </p>
      {simulated > 0 && (
        <p class="alert simulated">
          <b>SIMULATED.</b> {simulated} of these {count(units.length, "unit")} ran on simulated instruments, and say
          nothing of any real unit.
        </p>
      )}
      {damaged.length > 0 && (
        <div class="alert danger" id="damaged">
          <b>Left out of every figure: {count(damaged.length, "damaged record")}.</b>
          {damaged.slice(0, MOST_DAMAGED).map(({ file = "", message }) => (
            <small>
              <code>{short(file, 400)}</code> {short(message.split(/\S {2}/).at(-1) ?? "", 300)}
            </small>
          ))}
          {damaged.length > MOST_DAMAGED && <small>lot --json names the rest.</small>}
        </div>
      )}
      {units.length === 0 && <p>No unit fits.</p>}
      {units.length > 0 && (
        <dl class="tiles">
          {tiles.map(([label, figure, detail]) => (
            <div>
              <dt>{label}</dt>
              <dd>
                {figure}
                <small>{detail}</small>
              </dd>
            </div>
          ))}
        </dl>
      )}
      {remarks.length > 0 && (
        <ul class="cautions">
          {remarks.slice(0, 50).map((remark) => (
            <li>{short(remark, 1000)}</li>
          ))}
        </ul>
      )}
    </>
  );
}

function oddOnes({ comparisons, measurements }: Lot): string[] {
  const found = new Map<string, string[]>();
  for (const { name: what, comparisons: own } of [{ name: "first-pass yield", comparisons }, ...measurements]) {
    for (const { by, groups } of own) {
      for (const { name, standsOut } of groups) {
        if (standsOut) found.set(`${by} ${name}`, [...(found.get(`${by} ${name}`) ?? []), what]);
      }
    }
  }
  return [...found]
    .slice(0, 10)
    .map(([group, all]) => `${capitalised(group)} stands out in: ${[...new Set(all)].join(", ")}.`);
}

function Method(): VNode {
  return (
    <section id="method">
      <h2>Method</h2>
      <ul>
        <li>
          <b>Units.</b> A unit is one serial number under one plan. An attempt is a run that passed or failed a check; a
          resumed run counts once. The first-pass yield takes each unit's first attempt, and the final yield its last.
          Days, stations, slots and operators are those of the first attempt. Yields are rounded down.
        </li>
        <li>
          <b>Values.</b> Statistics use each unit's first attempt, in time order, failed values included. Where the plan
          retries a check, the try that decided it counts. A watch gives its worst value. Limits include any guard band.
        </li>
        <li>
          <b>Control charts.</b> σ within is the mean moving range of neighbouring values, divided by 1.128. The control
          limits are the mean ± 3 σ within, and 3.267 times the mean moving range. A point beyond them is out of
          control; no other rule is applied.
        </li>
        <li>
          <b>Capability.</b> Cp is (USL − LSL) / 6 σ within. Cpk is the distance from the mean to the nearer limit,
          divided by 3 σ within. Pp and Ppk use σ overall, the sample standard deviation. They presume a stable process
          and a normal distribution, which is not tested.
        </li>
        <li>
          <b>No figure</b> is given for fewer than {FEWEST_VALUES} values, for no spread, or where the resolution is too
          coarse: at most three different values, or a range limit of less than three steps.
        </li>
        <li>
          <b>A group stands out</b> if its mean lies more than four standard errors, half a standard deviation and one
          step of resolution from the median of the groups' means, or if its first-pass yield lies four standard errors
          below that of the rest. Among more than ten groups it takes five.
        </li>
      </ul>
    </section>
  );
}

function Records({ runs }: { runs: readonly LotRun[] }): VNode {
  return (
    <section id="records">
      <h2>Records</h2>
      <p class="note">
        To get one: <code>benchseq fetch ID --from URL</code>
      </p>
      <ul>
        {runs.map(({ id, dut }) => (
          <li id={id}>{short(`${dut ?? "no serial"} ${id}`)}</li>
        ))}
      </ul>
    </section>
  );
}
