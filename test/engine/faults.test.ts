// The whole engine through the faults that a bench file can inject, outages and unplugs included. See also test/soak.
import fc from "fast-check";
import { expect, test } from "vitest";
import { AT_12_V, DUCT, dwell, ON, play, SIGTERM, SUPPLIES } from "./support.js";

const RUNS = 80;
const SEED = 20270101;
const REPLY_FAULTS = ["zeros", "pieces", "late", "otherAddress", "corrupt", "cutOff", "missing", "ignoredWrite"];

const moment = fc.integer({ min: 0, max: 40_000 });
const lineFault = fc.record({ kind: fc.constantFrom(...REPLY_FAULTS), chance: fc.constantFrom(0.01, 0.03, 0.1, 0.25) });
const outage = fc
  .tuple(
    fc.constantFrom({ kind: "silent" }, { kind: "unplug" }, { kind: "unplug", event: false }),
    moment,
    fc.integer({ min: 50, max: 16_000 }),
  )
  .map(([fault, at, length]) => ({ ...fault, at: `${at} ms`, for: `${length} ms` }));

const scenario = fc.record({
  seed: fc.nat(1_000_000),
  supply: fc.constantFrom(...Object.keys(SUPPLIES)),
  echo: fc.boolean(),
  faults: fc.array(lineFault, { minLength: 1, maxLength: 4 }),
  outages: fc.array(outage, { maxLength: 1 }),
  unit: fc.constantFrom("good", "good", "good", "draws too much", "loses its power"),
  stopAt: fc
    .option(moment, { freq: 5, nil: undefined })
    .map((at) => (at !== undefined && at % 5 === 0 ? at : undefined)),
});

const STEPS = [
  { ...ON, voltage: "5 V" },
  { do: "ramp", channel: "psu.voltage", to: "12 V", over: "4 s" },
  dwell("6 s", { watch: [{ channel: "psu.current", max: "1.3 A" }] }),
  AT_12_V,
  { do: "check", channel: "duct.pressure", min: "1 Pa" },
  { do: "store", device: "psu", group: 1, voltage: "9 V", current: "0.5 A" },
  { do: "recall", device: "psu", group: 1 },
  { do: "check", channel: "psu.mode", equals: "CC" },
];

/** Fails unless each value lies within what the simulated unit really had between the request and the reply. */
function expectTrue(values, truths, from) {
  const first = Math.max(
    0,
    truths.findLastIndex(({ at }) => at < from - 1),
  );
  for (const [name, value] of Object.entries(values)) {
    const real = truths.slice(first).map((truth) => Number(truth[name]));
    if (Number(value) < Math.min(...real) || Number(value) > Math.max(...real)) {
      throw new Error(`At ${from} ms, ${name} read ${value}, but was ${[...new Set(real)]}.`);
    }
  }
}

async function trial({ seed, supply, echo, faults, outages, unit, stopAt }) {
  const truths = [];
  const wrong = [];
  let pressure = 1;
  const run = await play({
    seed,
    devices: { psu: SUPPLIES[supply], duct: DUCT },
    steps: STEPS,
    bench: {
      simulation: {
        psu: { load: unit === "draws too much" ? "8 ohm" : "10 ohm" },
        faults: [...faults, ...outages, ...(echo ? [{ kind: "echo" }] : [])],
      },
    },
    onFrame({ sim, clock }) {
      truths.push({ at: clock.now(), ...sim.unit("psu").state() });
    },
    onEvent(event, { sim, clock }) {
      if (event.do === "dwell" && unit === "loses its power")
        clock.at(clock.now() + 3000, () => sim.unit("psu").pressOutput(false));
      if (event.type !== "reading") return;
      try {
        const [voltage, current, , voltageSet, currentSet, output] = event.v;
        if (event.device === "psu") expectTrue({ voltageSet, currentSet, output }, truths, event.t);
        // A pressure that only ever rises shows a reply that belongs to an earlier request.
        else expect(voltage).toBe(pressure);
        if (event.device === "psu") expect(voltage <= 12 && current <= 1.5).toBe(true);
        else sim.unit("duct").setValue(++pressure);
      } catch (error) {
        wrong.push(error.message);
      }
    },
    script({ at, engine, sim }) {
      sim.unit("duct").setValue(pressure);
      if (stopAt !== undefined) at(stopAt, () => engine.stop(SIGTERM));
    },
  });
  expect(wrong).toEqual([]);
  return run;
}

test(`${RUNS} runs through random faults: no wrong value, no false verdict, no output left on unreported`, async () => {
  const endings = {};
  await fc.assert(
    fc.asyncProperty(scenario, async (given) => {
      const run = await trial(given);
      const { output, highestVoltage, misuses } = run.state();
      const ending = [run.verdict, run.exitCode === 4 ? "unconfirmed" : run.code].filter(Boolean).join(" ");
      endings[ending] = (endings[ending] ?? 0) + 1;

      expect(highestVoltage).toBeLessThanOrEqual(12);
      expect(misuses).toEqual([]);
      if (output) expect(run).toMatchObject({ exitCode: 4, outputsOff: false });
      expect(run.verdict).not.toBe(given.unit === "good" ? "fail" : "pass");
      expect([null, "LINK", "INSTRUMENT", ...(given.unit === "loses its power" ? ["SUPERVISION"] : [])]).toContain(
        run.code,
      );
    }),
    { seed: SEED, numRuns: RUNS, endOnFailure: true },
  );
  // Giving up at the first fault would satisfy all of the above.
  expect(endings.pass).toBeGreaterThan(RUNS * 0.3);
});
