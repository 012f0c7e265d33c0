// A station: how soon a scan reaches the line, whether a long shift wears it out, and what a full rack takes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { findBrowser } from "../../dist/report/pdf.js";
import { benchseq, now, ON, quantile, report, withFiles, withLine } from "./support.js";

const DPM = { model: "DPM8605", protocol: "modbus" };
const CHECK = { do: "check", channel: "psu.voltage", nominal: "12 V", tolerance: "1 %" };
const script = (more = "") => `import { definePlan } from "benchseq";
export default definePlan({ devices: { psu: "supply" }, async run({ psu }, test) {
  await psu.set({ voltage: "12 V", current: "2 A", output: true });
  await psu.check("voltage", { nominal: "12 V", tolerance: "1 %" });
  ${more}
} });`;
const SETUP = { devices: { psu: DPM }, plan: { steps: [ON, CHECK] }, files: { "plan.ts": script() } };

/** Writes 0 to a DPM's output register. */
const OFF_FRAME = "010600020000";

function spread(delays) {
  return `median ${quantile(delays, 0.5).toFixed(0)} ms, worst of ${delays.length} ${Math.max(...delays).toFixed(0)} ms`;
}

/** `test(serial)` scans a unit, and resolves once it has passed. */
function station(folder, args) {
  const run = benchseq(folder, ["station", ...args, "--json"]);
  const results = createInterface({ input: run.child.stdout });
  const ended = run.exited.then(({ stderr }) => [JSON.stringify({ reason: stderr })]);
  async function test(serial) {
    run.child.stdin.write(`${serial}\n`);
    const { verdict, reason } = JSON.parse((await Promise.race([once(results, "line"), ended]))[0]);
    if (verdict !== "pass") throw new Error(reason);
  }
  function end() {
    run.child.kill();
    return run.exited;
  }
  const link = new Promise((resolve) => {
    run.child.stderr.on("data", (text) => /^http:\S+/m.exec(text)?.forEach(resolve));
  });
  return { ...run, test, end, link };
}

/** Of a process and its children. Resident sizes count Node's own code once for each process, and shares do not. */
function usage(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
  const all = [pid, ...children];
  const total = (each) => all.reduce((sum, id) => sum + each(id), 0);
  const mb = (key) =>
    total(
      (id) =>
        Number(new RegExp(`^${key}:\\s+(\\d+)`, "m").exec(readFileSync(`/proc/${id}/smaps_rollup`, "utf8"))[1]) *
        1.024e-3,
    );
  return { rssMb: mb("Rss"), shareMb: mb("Pss"), files: total((id) => readdirSync(`/proc/${id}/fd`).length) };
}

for (const [plan, limitMs] of [
  ["plan.json", 100],
  ["plan.ts", 200],
]) {
  await withLine(SETUP, async ({ folder, frames }) => {
    const { test, end } = station(folder, [plan]);
    await test("first");
    const delays = [];
    for (let unit = 0; unit < 20; unit++) {
      await sleep(500);
      await frames();
      const scannedAt = now();
      await test(`SN-${unit}`);
      delays.push((await frames())[0].at - scannedAt);
    }
    await end();
    report(`Scan to first frame, ${plan}`, spread(delays), Math.max(...delays) < limitMs);
  });
}

// Fifty clients ask for the whole page as fast as they can, while units are stopped from standard input.
await withLine({ ...SETUP, plan: { steps: [ON, { do: "dwell", for: "1 h" }] } }, async ({ folder, frames }) => {
  const { child, saw, end, link } = station(folder, ["plan.json", "--port", "0"]);
  const view = (await link).replace("/?", "/view?curves=0&");
  const client = `for (let n = 0; n < 50; n++) (async () => { for (;;) await (await fetch(${JSON.stringify(view)})).text(); })();`;
  const crowd = spawn(process.execPath, ["-e", client], { stdio: "inherit" });
  const delays = [];
  for (let unit = 0; unit < 10; unit++) {
    child.stdin.write(`SN-${unit}\n`);
    await sleep(3000);
    await frames();
    const stoppedAt = now();
    child.stdin.write("stop\n");
    await saw(`This shift: ${unit + 1} tested`);
    delays.push((await frames()).find(({ hex }) => hex.startsWith(OFF_FRAME)).at - stoppedAt);
  }
  crowd.kill();
  await end();
  report("Stop to the frame that switches off, beside 50 browsers", spread(delays));
});

await withFiles({ ...SETUP, plan: { steps: [{ do: "prompt", text: "Ready?" }] } }, async (folder) => {
  const { child, end, link } = station(folder, ["plan.json", "--sim", "--port", "0"]);
  const browser = await chromium.launch({ executablePath: findBrowser(process.env) });
  const page = await browser.newPage();
  await page.goto(await link);
  await page.waitForSelector(".head");
  const delays = [];
  for (let unit = 0; unit < 20; unit++) {
    await page.evaluate(`window.shown = new Promise((resolve) =>
      new MutationObserver(() => resolve(Date.now())).observe(document.getElementById("head-0"), { childList: true })); 0`);
    const scannedAt = Date.now();
    child.stdin.write(`SN-${unit}\n`);
    delays.push((await page.evaluate("window.shown")) - scannedAt);
    await page.click(".prompt button");
    await page.waitForSelector(".head.idle");
    await sleep(7 * unit);
  }
  await Promise.all([browser.close(), end()]);
  report("Scan to the change on the page", spread(delays), Math.max(...delays) < 300);
});

const UNITS = Number(process.env.UNITS ?? 2000);
for (const plan of ["plan.json", "plan.ts"]) {
  await withFiles(SETUP, async (folder) => {
    const { test, end, child } = station(folder, [plan, "--sim", "--port", "0"]);
    const tenths = [];
    for (let tenth = 0; tenth < 10; tenth++) {
      const times = [];
      for (let unit = 0; unit < UNITS / 10; unit++) {
        const began = now();
        await test(`SN-${tenth}-${unit}`);
        times.push(now() - began);
      }
      await sleep(500);
      tenths.push({ unitMs: quantile(times, 0.5), ...usage(child.pid) });
    }
    await end();
    // The first tenth is the warm-up.
    const [early, late] = [tenths[1], tenths[9]];
    const change = (key) => `${early[key].toFixed(0)} to ${late[key].toFixed(0)}`;
    const flat = late.rssMb <= 1.15 * early.rssMb && late.files <= early.files && late.unitMs <= 1.25 * early.unitMs;
    const figure = `${change("rssMb")} MB, ${change("files")} open files, ${change("unitMs")} ms a unit`;
    report(`${UNITS} units of ${plan}, second tenth to last`, figure, flat);
  });
}

const slots = Array.from({ length: 32 }, (_, index) => `S${index + 1}`);
const devices = Object.fromEntries(slots.map((slot) => [`psu${slot}`, DPM]));
await withFiles({ devices, files: { "plan.ts": script('await test.dwell("10 min");') } }, async (folder) => {
  const path = join(folder, "bench.json");
  const rack = Object.fromEntries(slots.map((slot) => [slot, { psu: `psu${slot}` }]));
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), slots: rack }));
  const { child, end } = station(folder, ["plan.ts", "--sim", "--realtime", "--port", "0"]);
  let dwelling = 0;
  const progress = createInterface({ input: child.stderr });
  child.stdin.write(slots.map((slot) => `${slot} SN-${slot}\n`).join(""));
  for await (const line of progress) if (line.includes("Dwell for") && ++dwelling === slots.length) break;
  child.stderr.resume();
  await sleep(10_000);
  const { rssMb, shareMb } = usage(child.pid);
  await end();
  const figure = `${rssMb.toFixed(0)} MB resident in all its processes, ${shareMb.toFixed(0)} MB with shared pages split`;
  report("32 TypeScript slots", figure, rssMb < 1000);
});
