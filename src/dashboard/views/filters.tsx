import type { VNode } from "preact";
import { trimSerial } from "../../core/serial-number.js";
import type { LotFilter } from "../../lot/gather.js";
import { RUN_STATES } from "../../record/entry.js";

const FIELDS = ["dut", "plan", "station", "verdict", "since", "until"] as const;

/** As it was typed. */
export function filterIn(query: URLSearchParams): LotFilter {
  return {
    ...Object.fromEntries(FIELDS.map((field) => [field, query.get(field) ?? undefined])),
    meta: query.getAll("meta").filter(Boolean),
    simulated: Boolean(query.get("simulated")),
  };
}

/** In a browser, any part of a serial number finds it. */
export function widened(filter: LotFilter): LotFilter {
  return { ...filter, dut: filter.dut && `*${trimSerial(filter.dut)}*` };
}

export function queryOf(filter: LotFilter, page?: number): string {
  const pairs = [
    ...FIELDS.map((field) => [field, filter[field]]),
    ...(filter.meta ?? []).map((pair) => ["meta", pair]),
  ];
  const given = pairs.filter((pair): pair is [string, string] => Boolean(pair[1]));
  return String(new URLSearchParams(page ? [...given, ["page", String(page)]] : given));
}

/** One form serves both pages, and its link carries the filter over to the other. */
export function Filters({ filter, page }: { filter: LotFilter; page: "/" | "/lot" }): VNode {
  const { dut, plan, station, verdict, since, until, meta = [], simulated } = filter;
  return (
    <form action={page}>
      <label>
        Unit <input type="search" name="dut" value={dut} />
      </label>
      <label>
        Plan <input type="search" name="plan" value={plan} />
      </label>
      <label>
        Station <input type="search" name="station" value={station} />
      </label>
      {[...meta, ""].map((pair) => (
        <label>
          Meta <input type="search" name="meta" value={pair} placeholder="name=value" />
        </label>
      ))}
      <label>
        Verdict
        <select name="verdict">
          <option value="">any</option>
          {RUN_STATES.map((state) => (
            <option selected={state === verdict}>{state}</option>
          ))}
        </select>
      </label>
      <label>
        From <input type="date" name="since" value={since} />
      </label>
      <label>
        To <input type="date" name="until" value={until} />
      </label>
      {page === "/lot" && (
        <label>
          Simulated runs
          <select name="simulated">
            <option value="">left out</option>
            <option value="1" selected={simulated}>
              counted
            </option>
          </select>
        </label>
      )}
      <button type="submit">Filter</button>
      <a href={`${page === "/" ? "/lot" : "/"}?${queryOf(filter)}`}>{page === "/" ? "Lot report" : "List of runs"}</a>
    </form>
  );
}
