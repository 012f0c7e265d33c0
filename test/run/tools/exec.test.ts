import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { resumeRuns, runRack } from "../../../src/library.js";
import { verifyRecord } from "../../../src/record/verify.js";
import { startBenchseq } from "../../support/cli.js";
import { eventsIn, isRunning } from "../support.js";
import { node, script, station } from "./support.js";

const ECHO = { tools: { echo: node("console.log(JSON.stringify(process.argv.slice(1)))") } };
const STUBBORN = node(`process.on("SIGTERM", () => {});
  const child = child_process.spawn(process.execPath, ["-e", "setInterval(() => {}, 1e3)"], { stdio: "inherit" });
  fs.writeFileSync("pids.tmp", JSON.stringify([process.pid, child.pid])); fs.renameSync("pids.tmp", "pids");`);
const PATIENCE = { timeout: 15_000 };
const pidsIn = (folder) => vi.waitFor(() => JSON.parse(readFileSync(join(folder, "pids"), "utf8")), PATIENCE);
const gone = (pids) => vi.waitFor(() => expect(pids.filter(isRunning)).toEqual([]), PATIENCE);

test("a serial number reaches a tool as one argument, and its output becomes a variable", async (context) => {
  const dut = "A 1; $(id) *";
  const steps = [
    { do: "exec", tool: "echo", args: ["--sn=${dut}", "${dut}", "${slot}", 5], as: "said" },
    { do: "check", value: "${said}", equals: JSON.stringify([`--sn=${dut}`, dut, "", "5"]) },
  ];
  const result = await station(context, steps, ECHO).run({ dut });
  expect(result.events("check").map(({ name, verdict }) => `${name} ${verdict}`)).toEqual(["echo pass", "said pass"]);
});

test.for([
  ["${dut}", "--erase"],
  ["${dut}", "@more"],
  ["--${dut}", "erase"],
  ["${slot}${dut}", "-e"],
])("%s with the serial number %s is refused before the run", async ([argument, dut], context) => {
  const { run } = station(context, [{ do: "exec", tool: "echo", args: [argument] }], ECHO);
  await expect(run({ dut })).rejects.toThrow("for an option");
});

test("a tool's output cannot become an option, and a real run needs its serial number", async (context) => {
  const steps = [
    { do: "exec", tool: "echo", as: "said" },
    { do: "exec", tool: "echo", args: ["${said}", "${dut}"] },
  ];
  const { run } = station(context, steps, { ...ECHO, simulation: { echo: { output: "--erase" } } });
  expect(await run({ sim: true })).toMatchObject({ code: "REFUSED", reason: expect.stringContaining("an option") });
  await expect(run()).rejects.toThrow("--dut");
});

test.for([
  ['["-v", `--sn=${test.dut}`, "--id=" + test.dut]', "-x", "pass"],
  ['["-v", test.dut]', "-v", "error"],
  ['test.dut.split(" ")', "A --erase", "error"],
  ["[`--${test.dut}`]", "erase", "error"],
])("in a script, %s with the serial number %s ends in %s", async ([args, dut, verdict], context) => {
  const { run } = station(context, script(`await test.exec("echo", ${args});`), ECHO);
  const reason = expect.stringContaining(verdict === "error" ? "for an option" : "");
  expect(await run({ dut, sim: true })).toMatchObject({ verdict, reason });
});

test("a flood is cut, a child that holds the pipe is ended, and secrets stay out", async (context) => {
  vi.stubEnv("BENCHSEQ_TOKEN", "open-sesame");
  vi.stubEnv("FLASH_PASSWORD", "swordfish-1");
  context.onTestFinished(() => vi.unstubAllEnvs());
  const tool = node(`const child = child_process.spawn("sleep", ["100"], { stdio: "inherit" }); child.unref();
    console.error(child.pid, process.env.BENCHSEQ_TOKEN, process.env.FLASH_PASSWORD);
    process.stdout.write("first" + "x".repeat(5e6) + "last"); process.exitCode = 3;`);
  const result = await station(context, [{ do: "exec", tool: "tool" }], { tools: { tool } }).run();
  const [{ output, errors, omitted }] = result.events("transcript");
  expect([output.slice(0, 5), output.slice(-4), omitted]).toEqual(["first", "last", 5e6 + 9 - 65_536]);
  expect(errors).toMatch(/^\d+ undefined \[hidden\]/);
  expect(result.events("check")).toMatchObject([{ value: 3, verdict: "fail" }]);
  await gone([Number.parseInt(errors, 10)]);
});

test.for([
  [[{ do: "exec", tool: "x" }], "./absent"],
  [{ params: { tool: "x" }, steps: [{ do: "exec", tool: "${tool}" }] }, "benchseq-no-such-program"],
  [script('await test.exec("x");'), "./absent"],
  [[{ do: "include", plan: "inner.json" }], "./absent"],
])("a program that is not there is found before the run: %j", async ([plan, program], context) => {
  const tools = { x: { command: [program] }, unused: { command: ["./absent"] } };
  const { run, folder } = station(context, plan, { tools }, { "inner.json": { steps: [{ do: "exec", tool: "x" }] } });
  const error = await run().catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "INVALID_INPUT", problems: [{ line: expect.any(Number) }] });
  expect(error.message).toContain("tools.x.command");
  expect(existsSync(join(folder, "reports"))).toBe(false);
  expect((await run({ sim: true })).verdict).toBe("pass");
});

test("one that an earlier tool might have built is an error at its step, and no failure of the unit", async (context) => {
  const steps = ["echo", "x"].map((tool) => ({ do: "exec", tool }));
  const { run } = station(context, steps, { tools: { ...ECHO.tools, x: { command: ["./absent"] } } });
  expect(await run()).toMatchObject({ verdict: "error", reason: expect.stringContaining("tools.x.command") });
});

const NOTE_SERIAL = node("const [, slot, dut] = process.argv; fs.writeFileSync(`${slot}.log`, dut); console.log(dut)");
const FLASH_AND_KEEP = [
  { do: "exec", tool: "flash", args: ["slot-${slot}", "${dut}"], as: "said" },
  { do: "check", value: "${said}", equals: "${dut}" },
  { do: "attach", file: "slot-${slot}.log" },
];
const RACK = { tools: { flash: NOTE_SERIAL }, slots: { A: {}, B: {} } };
const attachedIn = (record, slot) => readFileSync(join(record, `attachments/slot-${slot}.log`), "utf8");

test("in a rack, each unit has its own run of a tool, its output and its file", async (context) => {
  const { folder } = station(context, FLASH_AND_KEEP, RACK);
  const slots = { A: "SN-1", B: "SN-2" };
  const runs = await runRack({ plan: join(folder, "plan.json"), out: join(folder, "reports"), slots });
  expect(runs.map(({ verdict, record, slot }) => [verdict, attachedIn(record, slot)])).toEqual([
    ["pass", "SN-1"],
    ["pass", "SN-2"],
  ]);
});

test("a schedule runs tools", async (context) => {
  const jobs = [{ name: "Flash", cron: "* * * * * *", plan: "plan.json", slots: { A: "SN-1" } }];
  const { folder } = station(context, FLASH_AND_KEEP, RACK, { "schedule.json": { jobs } });
  const env = { ...process.env, BENCHSEQ_STATE_DIR: join(folder, "state") };
  const scheduler = startBenchseq(["schedule", "schedule.json"], { cwd: folder, env }, context.onTestFinished);
  await scheduler.until(() => /\bpass\b/i.test(scheduler.seen.stdout + scheduler.seen.stderr));
  scheduler.child.kill("SIGTERM");
  await scheduler.exited;
  const [first] = readdirSync(join(folder, "reports")).filter((name) => name.includes("SN-1"));
  expect(attachedIn(join(folder, "reports", first), "A")).toBe("SN-1");
});

test("an included plan attaches from its own folder, also after a resume", async (context) => {
  const inner = {
    steps: [
      { do: "dwell", for: "300 ms" },
      { do: "attach", file: "notes.txt" },
    ],
  };
  const files = { "parts/inner.json": inner, "parts/notes.txt": "inner", "notes.txt": "outer" };
  const { run } = station(context, [{ do: "include", plan: "parts/inner.json" }], {}, files);
  const stop = new AbortController();
  const first = await run({ signal: stop.signal, onEvent: (event) => event.do === "dwell" && stop.abort() });
  const [{ record }] = await resumeRuns([first.record]);
  expect(readFileSync(join(record, "attachments/notes.txt"), "utf8")).toBe("inner");
});

test.for(["SIGINT", "SIGKILL", "timeout"])("%s ends a tool and its child", async (how, context) => {
  const steps = [{ do: "exec", tool: "tool", timeout: how === "timeout" ? "2 s" : "1 min" }];
  const { folder } = station(context, steps, { tools: { tool: STUBBORN } });
  const env = { ...process.env, BENCHSEQ_STATE_DIR: join(folder, "state") };
  const run = startBenchseq(["run", "plan.json"], { cwd: folder, env }, context.onTestFinished);
  const pids = await pidsIn(folder);
  if (how !== "timeout") run.child.kill(how);
  await gone(pids);
  expect((await run.exited).code).toBe({ SIGINT: 130, SIGKILL: null, timeout: 1 }[how]);
});

test("a simulation runs no tool, says what to add, and lets a watch stop one", async (context) => {
  const watch = [{ channel: "psu.output", equals: true, for: "5 s" }];
  const steps = [
    { do: "exec", tool: "mark" },
    { do: "section", name: "Flash", watch, steps: [{ do: "exec", tool: "slow" }] },
  ];
  const mark = node('fs.writeFileSync("ran", "")');
  const bench = {
    buses: { line: { port: "/dev/null" } },
    devices: { psu: { model: "DPS5005", bus: "line" } },
    tools: { mark, slow: mark },
    simulation: { slow: { takes: "5 min" } },
  };
  const { folder, run } = station(context, { devices: { psu: "supply" }, steps }, bench);
  const result = await run({ sim: true });
  expect(existsSync(join(folder, "ran"))).toBe(false);
  expect(result.events("warning").map(({ text }) => text)).toContainEqual(expect.stringContaining('"mark": {"output"'));
  expect(result.verdict).toBe("fail");
  expect(result.events("off")[0].t).toBeLessThan(15_000);
});

test("a resume repeats no tool, and keeps its variable, its folder and the attachments", async (context) => {
  const tool = node('fs.appendFileSync("flash.log", "x"); console.log("3,30 V")', { cwd: "fw" });
  const steps = [
    { do: "exec", tool: "tool", as: "volts" },
    { do: "attach", file: "flash.log" },
    { do: "dwell", for: "300 ms" },
    { do: "check", value: "${volts}", nominal: "3300 mV", tolerance: "1 %" },
    { do: "exec", tool: "tool" },
    { do: "attach", file: "flash.log" },
    { do: "attach", file: "notes.txt" },
  ];
  const { run } = station(context, steps, { tools: { tool } }, { "fw/flash.log": "", "notes.txt": "n" });
  const stop = new AbortController();
  const first = await run({ signal: stop.signal, onEvent: (event) => event.do === "dwell" && stop.abort() });
  const [{ record, verdict }] = await resumeRuns([first.record]);
  expect([first.verdict, verdict]).toEqual(["aborted", "pass"]);
  const held = eventsIn(record, "attachment").map(({ file }) => readFileSync(join(record, file), "utf8"));
  expect(held).toEqual(["x", "xx", "n"]);
  writeFileSync(join(record, "attachments/flash.log"), "y");
  expect((await verifyRecord(record)).differences).toMatchObject([{ file: "attachments/flash.log" }]);
});

test("attach cannot leave its folders", async (context) => {
  const other = station(context, [], {}, { "secret.txt": "s" }).folder;
  const { folder, run } = station(context, { params: { file: "" }, steps: [{ do: "attach", file: "${file}" }] });
  symlinkSync(other, join(folder, "link"));
  await expect(run({ sim: true, params: { file: "a/../../secret.txt" } })).rejects.toThrow("outside");
  for (const file of ["link/secret.txt", join(other, "secret.txt")]) {
    const { reason, record } = await run({ sim: true, params: { file } });
    expect(reason).toContain("outside");
    expect(readdirSync(record)).not.toContain("attachments");
  }
});
