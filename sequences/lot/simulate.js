// Tests 40 simulated blowers, each a little different, and writes the lot's report: node sequences/lot/simulate.js [DIR]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runRack } from "benchseq";

const UNITS = 40;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const rack = JSON.parse(readFileSync(here("bench.json"), "utf8"));
const parent = process.argv[2] ?? "reports";
mkdirSync(parent, { recursive: true });
const out = mkdtempSync(join(parent, "simulated-lot-"));
const bench = join(out, "bench.json");

/** Normally distributed, and the same each time. */
let state = 2026;
function scatter(mean, sigma) {
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return mean + sigma * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Puts blowers into the simulated rack, whose slot C leaks a little, and tests them. */
function test(blowers, operator) {
  const simulation = {};
  for (const { slot, ohms, pascals, seating } of blowers) {
    const { psu, duct } = rack.slots[slot];
    const rated = pascals * seating * (slot === "C" ? 0.88 : 1);
    const points = [0, 4, 6, 8, 10, 12].map((volts) => [volts, rated * (volts / 12) ** 2]);
    simulation[psu] = { load: `${ohms.toFixed(3)} ohm` };
    simulation[duct] = { follows: `${psu}.voltage`, points };
  }
  writeFileSync(bench, JSON.stringify({ ...rack, simulation }));
  const slots = Object.fromEntries(blowers.map(({ slot, dut }) => [slot, dut]));
  return runRack({ plan: here("plan.json"), bench, sim: true, out, slots, operator, meta: { order: "WO-1001" } });
}

for (let done = 0; done < UNITS; ) {
  const operator = done < UNITS / 2 ? "early shift" : "late shift";
  const blowers = Object.keys(rack.slots).map((slot) => {
    const number = ++done;
    // One unit has a bad winding. Two sit badly in the duct, and pass once they are seated again.
    const ohms = number === 26 ? 7.7 : scatter(10, 0.25);
    const seating = number === 9 || number === 36 ? 0.72 : 1;
    return { slot, dut: `SN-${String(number).padStart(4, "0")}`, ohms, pascals: scatter(112, 2.5), seating };
  });
  const results = await test(blowers, operator);
  const failed = blowers.filter((_, index) => results[index].verdict !== "pass");
  const reseated = failed.map((blower) => ({ ...blower, seating: 1 }));
  if (reseated.length > 0) await test(reseated, operator);
}
rmSync(bench);

const command = [here("../../dist/cli/main.js"), "lot", out, "--simulated", "--out", join(out, "lot.html")];
execFileSync(process.execPath, command, { stdio: "inherit" });
