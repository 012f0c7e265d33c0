import type { VNode } from "preact";
import { capitalised } from "../../core/text.js";
import type { YieldGroup } from "../groups.js";
import type { Lot } from "../lot.js";
import { Bar, StandsOut, Table } from "./table.js";
import { percentText, short } from "./words.js";

const MOST_DAYS = 400;
const MOST_GROUPS = 20;
const YIELD_HEADINGS = ["Units>", "Failed first>", "First pass>", "", "Final>"];

export function Yields({ lot: { days, pareto, comparisons } }: { lot: Lot }): VNode {
  const failures = pareto.reduce((sum, { count }) => sum + count, 0);
  const share = (count: number): string => `${((count / failures) * 100).toFixed(1)} %`;
  let soFar = 0;
  return (
    <>
      <section id="pareto">
        <h2>Pareto of first failures</h2>
        {failures === 0 && <p>No unit failed its first attempt.</p>}
        {failures > 0 && (
          <Table
            headings={["First check that failed", "Units>", "", "Share>", "Cumulative>"]}
            items={pareto}
            most={30}
            row={({ name, count }) => {
              soFar += count;
              return (
                <tr class="failures">
                  <td>{short(name)}</td>
                  <td class="n">{count}</td>
                  <Bar share={count / (pareto[0]?.count ?? 1)} />
                  <td class="n">{share(count)}</td>
                  <td class="n">{share(soFar)}</td>
                </tr>
              );
            }}
          />
        )}
      </section>
      <section id="days">
        <h2>Yield by day</h2>
        <Table headings={["First tested (UTC)", ...YIELD_HEADINGS]} items={days} most={MOST_DAYS} row={yieldRow} />
      </section>
      {comparisons.map(({ by, groups }) => (
        <section id={`by-${by}`}>
          <h2>
            Yield by {by}
            {groups.length > MOST_GROUPS && ", worst first"}
          </h2>
          <Table
            headings={[capitalised(by), ...YIELD_HEADINGS]}
            items={groups.length > MOST_GROUPS ? groups.toSorted(worstFirst) : groups}
            most={MOST_GROUPS}
            row={yieldRow}
          />
        </section>
      ))}
    </>
  );
}

function worstFirst(a: YieldGroup, b: YieldGroup): number {
  return Number(b.standsOut) - Number(a.standsOut) || (a.firstPass.percent ?? 100) - (b.firstPass.percent ?? 100);
}

function yieldRow({ name, units, firstPass, final, standsOut }: YieldGroup): VNode {
  return (
    <tr>
      <td>
        {short(name, 60)}
        {standsOut && <StandsOut />}
      </td>
      <td class="n">{units}</td>
      <td class="n">{firstPass.total - firstPass.passed}</td>
      <td class="n">{percentText(firstPass)}</td>
      <Bar share={(firstPass.percent ?? 0) / 100} />
      <td class="n">{percentText(final)}</td>
    </tr>
  );
}
