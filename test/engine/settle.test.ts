import { expect, test } from "vitest";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { AT_12_V, DPS_OFF, DUCT, dwell, ON, planFiles, play, SUPPLIES } from "./support.js";

const near = (volts) => ({ do: "check", channel: "psu.voltage", nominal: `${volts} V`, tolerance: "1 %" });
const setTo = (volts) => ({ do: "set", device: "psu", voltage: `${volts} V` });
const TEN_VOLTAGES = [
  ON,
  AT_12_V,
  { do: "check", channel: "psu.current", max: "1.5 A" },
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10].flatMap((volts) => [setTo(volts), near(volts)]),
];
const settling = (settle, psu = SUPPLIES.DPS5020) => ({ psu: { ...psu, settle } });
const isWrite = ({ text }) => /^01 (10|06)/.test(text);

test("with a settle, a DPS sets and checks ten voltages in 29 frames, and reads every write back", async () => {
  const { verdict, frames, checks, readings } = await play({ steps: TEN_VOLTAGES, devices: settling("100 ms") });
  expect([verdict, checks.length, frames.length]).toEqual(["pass", 12, 29]);
  expect(frames.filter((frame, index) => isWrite(frame) && isWrite(frames[index + 1]))).toEqual([]);
  expect(frames.at(-2).text).toBe(DPS_OFF);
  expect(readings().map(({ voltage }) => voltage)).toEqual([0, 0, 12, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0]);
});

test("without one, a check takes a reading of its own after the read-back", async () => {
  const { frames } = await play({ steps: TEN_VOLTAGES });
  const writes = frames.flatMap((frame, index) => (isWrite(frame) ? [index] : [])).slice(2);
  expect(Math.min(...writes.slice(1).map((index, before) => index - writes[before]))).toBe(3);
});

test.each(["MPS-300S", "DPM8605 modbus"])("a long settle delays the judged reading on a %s", async (name) => {
  const steps = [ON, setTo(5), near(5)];
  const { frames, of, verdict } = await play({ steps, devices: settling("3 s", SUPPLIES[name]) });
  const wroteAt = frames.find(({ at }) => at >= of("step")[1].t && isWrite(frames.find((each) => each.at === at))).at;
  const judged = of("reading").findLast(({ t }) => t <= of("check")[0].t);
  expect(verdict).toBe("pass");
  expect(judged.t - wroteAt).toBeGreaterThanOrEqual(3000);
  expect(judged.t - wroteAt).toBeLessThan(3200);
});

test("a watch goes on while a supply settles", async () => {
  const plan = { watch: [{ channel: "psu.current", max: "1 A" }] };
  const { verdict, endedAt } = await play({ steps: [ON], plan, devices: settling("1 min") });
  expect(verdict).toBe("fail");
  expect(endedAt).toBeLessThan(8000);
});

test.each([
  { do: "check", channel: "duct.pressure", min: "-1000 Pa" },
  { do: "measure", channel: "duct.pressure" },
  { do: "until", channel: "duct.pressure", min: "-1000 Pa", timeout: "1 s" },
])("a sensor's settle counts from the last command to any output, for $do", async (step) => {
  const devices = { psu: SUPPLIES["MPS-300S"], duct: { ...DUCT, settle: "4 s" } };
  const { of, checks } = await play({ steps: [ON, dwell("1 s"), step], devices });
  const [switchedOn, , judged] = of("done").map(({ t }) => t);
  expect(judged - switchedOn).toBeGreaterThan(3700);
  expect(judged - switchedOn).toBeLessThan(4300);
  expect(checks.filter(({ verdict }) => verdict === "fail")).toEqual([]);
});

test("a read-back does not serve a check once another step has come between", async () => {
  const { verdict, checks } = await play({
    steps: [ON, dwell("200 ms"), { do: "check", channel: "psu.current", max: "1.5 A" }],
    devices: settling("100 ms", SUPPLIES["MPS-300S"]),
    onEvent: (event, { sim }) => event.do === "dwell" && sim.unit("psu").setLoad(6.5),
  });
  expect([verdict, checks[0].value]).toEqual(["fail", 1.846]);
});

test("a supply that drops out during the last checks of a sensor is still noticed", async () => {
  const { verdict, reason } = await play({
    steps: [ON, AT_12_V, { do: "check", channel: "duct.pressure", min: "-1000 Pa" }],
    devices: { ...settling("100 ms", SUPPLIES["MPS-300S"]), duct: DUCT },
    onEvent: (event, { sim }) => event.name === "Rail" && sim.unit("psu").pressOutput(false),
  });
  expect([verdict, reason]).toEqual(["error", expect.stringMatching(/went off by itself/)]);
});

test("a settle that is too short for a DPM to come on is named, unless the plan waits", async () => {
  const devices = settling("100 ms", SUPPLIES["DPM8605 modbus"]);
  const warnings = async (steps) => (await play({ steps, devices })).of("warning").map(({ text }) => text);
  expect(await warnings([ON, AT_12_V])).toEqual([expect.stringMatching(/need 600 ms then. Add a dwell/)]);
  expect(await warnings([ON, dwell("500 ms"), AT_12_V])).toEqual([]);
});

test("check says where the time goes, and what a settle would save", async (context) => {
  const check = async (devices) => {
    const cwd = scratch(planFiles({ steps: TEN_VOLTAGES, devices }));
    return (await benchseq(["check", "plan.json"], { cwd }, context.onTestFinished)).stdout;
  };
  const [plain, quick] = await Promise.all([check(undefined), check(settling("100 ms"))]);
  const seconds = (text, pattern) => Number(pattern.exec(text)[1]);
  expect(plain).toMatch(/Where the time goes:\n.* 11 × set .*step 1, Set psu.*\n.* 12 × check /);
  const saved = seconds(plain, /Duration: ([\d.]+) s/) - seconds(quick, /Duration: ([\d.]+) s/);
  expect(Math.abs(seconds(plain, /devices\.psu\.settle .* save ([\d.]+) s/) - saved)).toBeLessThan(0.6);
  expect(quick).not.toMatch(/× check|settle/);
});
