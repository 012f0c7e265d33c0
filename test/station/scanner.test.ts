import { PassThrough } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { Scanner } from "../../src/cli/station/scanner.js";
import { Board } from "../../src/station/page/board.js";
import { eventually } from "../support/cli.js";
import { openStation } from "./support.js";

const GAP = { do: "prompt", text: "Gap?", unit: "mm", min: 1, max: 3 };
const RACK = {
  rack: true,
  steps: [GAP],
  plan: { dut: undefined },
  bench: { slots: { 1: { psu: "psu1" }, 2: { psu: "psu2" } } },
};

async function atTerminal(setup) {
  const opened = await openStation(setup);
  const input = Object.assign(new PassThrough(), { setRawMode() {} });
  const scanner = new Scanner(opened.station, { input, kind: "live", say() {}, redraw() {}, interrupt() {} });
  onTestFinished(() => scanner.close());
  const shows = (text) => eventually(() => scanner.lines({ columns: 80 }).join().includes(text));
  return { ...opened, shows, type: (keys) => input.write(keys) };
}

test("a second try at an answer that was taken for a slot powers nothing", async () => {
  const { type, shows, idle, slot, verdicts } = await atTerminal(RACK);
  type("1 SN-0001\r");
  await shows("Gap?");
  type("2\r2.0\r2 MM\r");
  await idle("1");
  expect([verdicts(), slot("2").dut]).toEqual([["1 SN-0001 pass"], null]);
});

test("a line that was begun before a question does not answer it", async () => {
  const { type, shows, idle, verdicts } = await atTerminal(RACK);
  type("1 SN-0001\r9");
  await shows("Gap?");
  type("\r");
  await shows("typed before this question");
  type("=2\r");
  await idle("1");
  expect(verdicts()).toEqual(["1 SN-0001 pass"]);
});

test("the page has shown a prompt only once somebody has fetched it", async () => {
  const { station, scan, asked } = await openStation(RACK);
  const shown = [];
  const board = new Board(station.state, (id) => shown.push(id));
  await scan(["1 SN-0001"]);
  const { id } = await asked("1");
  board.hear({ state: station.state, events: [], pictures: [] });
  expect(shown).toEqual([]);
  await Promise.all([board.view(0, []), board.view(0, [])]);
  expect(shown).toEqual([id]);
});
