// Tests 40 simulated blowers, each a little different, and writes the lot's report: node sequences/lot/simulate.js [DIR]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runPlan } from "benchseq";

const UNITS = 40;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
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

/** The simulated bench, with one unit on it. */
function test(dut, operator, ohms, pascals) {
  const simulation = {
    psu: { load: `${ohms.toFixed(3)} ohm` },
    duct: { follows: "psu.voltage", points: [0, 6, 12].map((volts) => [volts, pascals * (volts / 12) ** 2]) },
  };
  writeFileSync(bench, JSON.stringify({ ...JSON.parse(readFileSync(here("../bench.json"), "utf8")), simulation }));
  return runPlan({ plan: here("../blower.json"), bench, sim: true, out, dut, operator, meta: { order: "WO-1001" } });
}

for (let number = 1; number <= UNITS; number++) {
  const dut = `SN-${String(number).padStart(4, "0")}`;
  const operator = number <= UNITS / 2 ? "early shift" : "late shift";
  // One unit has a bad winding. Two sit badly in the duct, and pass once they are seated again.
  const [ohms, pascals] = [number === 27 ? 7.7 : scatter(10, 0.25), scatter(110, 4)];
  const leaks = number === 9 || number === 33;
  const { verdict } = await test(dut, operator, ohms, leaks ? pascals * 0.75 : pascals);
  if (verdict !== "pass") await test(dut, operator, ohms, pascals);
}
rmSync(bench);

const command = [here("../../dist/cli/main.js"), "lot", out, "--simulated", "--out", join(out, "lot.html")];
execFileSync(process.execPath, command, { stdio: "inherit" });
