import { expect, test } from "vitest";
import { LiveArea } from "../../src/cli/live-area.js";

function pausedTerminal() {
  let resume = () => {};
  const resumed = new Promise((resolve) => {
    resume = () => {
      terminal.paused = false;
      resolve(undefined);
      return resumed;
    };
  });
  const terminal = {
    columns: 80,
    rows: 24,
    paused: true,
    shown: "",
    write: (text) => {
      terminal.shown += text;
    },
    flushed: () => resumed,
  };
  return { terminal, resume, area: new LiveArea(terminal) };
}

test("a terminal that was paused gets the newest picture, and none of those between", async () => {
  const { terminal, resume, area } = pausedTerminal();
  for (const volts of [1, 2, 3]) area.draw([`${volts} V`]);
  expect(terminal.shown).toBe("");
  await resume();
  expect(terminal.shown.match(/\d V/g)).toEqual(["3 V"]);
});

test("a picture that was cleared during the pause does not come back", async () => {
  const { terminal, resume, area } = pausedTerminal();
  area.draw(["1 V"]);
  area.clear();
  await resume();
  expect(terminal.shown).not.toContain("1 V");
});
