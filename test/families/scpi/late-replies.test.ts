import { expect, test } from "vitest";
import { IDENTITIES } from "../frames.js";
import { command, inTurn, scripted } from "./support.js";

const [IDENTITY] = IDENTITIES.KEL103;
const REST = { "*IDN?": IDENTITY, ":MEAS:CURR?": "2.0000A", ":FUNC?": "CC", ":CURR?": "3.000A", ":INP?": "ON" };

/** Replies that come in order, as a unit's do, however long each takes. */
function inOrder(unit, delays) {
  let freeAt = 0;
  return (reply) => () => {
    const now = unit().clock.now();
    freeAt = Math.max(freeAt, now) + (delays.shift() ?? 5);
    return [[freeAt - now, `${typeof reply === "function" ? reply() : reply}\n`]];
  };
}

test.each([1150, 1500, 2050, 2500, 3500, 4500])("a reply after %i ms answers no later query", async (lateMs) => {
  const reply = inOrder(() => unit, [5, lateMs]);
  const replies = { ...REST, ":MEAS:VOLT?": inTurn("99.000V", "1.0000V") };
  const unit = scripted("KEL103", Object.fromEntries(Object.entries(replies).map(([ask, is]) => [ask, reply(is)])));
  const reading = await unit.driver.read({ ...command(), retries: 5 });
  expect(reading).toMatchObject({ voltage: 1, current: 2, currentSet: 3, output: true });
  expect(unit.sent.slice(0, 3)).toEqual(["*IDN?\n", ":MEAS:VOLT?\n", "*IDN?\n"]);
});

test("noise that looks like a number does not pass for the late reply", async () => {
  const late = [
    [1200, "7\n"],
    [2020, "99.000V\n"],
  ];
  const { driver } = scripted("KEL103", { ...REST, ":MEAS:VOLT?": inTurn(late, "1.0000V") });
  expect(await driver.read(command())).toMatchObject({ voltage: 1, current: 2 });
});

test("a reply to the port's last owner is not taken, by a driver that skips identifying", async () => {
  const stale = [
    [1, "OFF\n"],
    [2, "OFF\n"],
    [9, `${IDENTITY}\n`],
  ];
  const { driver, sent } = scripted("KEL103", { ...REST, "*IDN?": stale });
  expect(await driver.readOutput(command())).toBe(true);
  expect(sent[0]).toBe("*IDN?\n");
});

test("a number counts only at its line's end, and a line of the wrong shape is passed over", async () => {
  const pieces = [
    [5, "\r\nON\n\0" + "12"],
    [400, ".500V\r"],
    [800, "\n"],
  ];
  const { driver } = scripted("KEL103", { ...REST, ":MEAS:VOLT?": pieces });
  expect(await driver.read(command())).toMatchObject({ voltage: 12.5, current: 2 });
});

test('one damaged "1" does not confirm "off"', async () => {
  const { driver } = scripted("DL3021", { "*IDN?": IDENTITIES.DL3021[0], ":SOUR:INP:STAT?": inTurn("0", "1") });
  expect(await driver.readOutput(command())).toBe(true);
});

const LOAD = {
  "*IDN?": IDENTITIES.DL3021[0],
  ":MEAS:VOLT?": "12.500",
  ":MEAS:CURR?": "2.000",
  ":SOUR:FUNC?": "CC",
  ":SOUR:CURR:LEV:IMM?": "3.000",
  ":SOUR:INP:STAT?": "1",
};

/** The reply to `ask`, and a repeat of it that pauses after `at` characters. */
const repeatCut = (ask, at) => [
  [30, `${LOAD[ask]}\n${LOAD[ask].slice(0, at)}`],
  [45, `${LOAD[ask].slice(at)}\n`],
];

test.each([
  [":MEAS:VOLT?", 1],
  ["*IDN?", -2],
  [":SOUR:FUNC?", 1],
])("the tail of a repeated reply to %s, which the next query cuts in two, is no reply", async (ask, cutAt) => {
  const { driver } = scripted("DL3021", { ...LOAD, [ask]: repeatCut(ask, cutAt) });
  expect(await driver.read(command())).toMatchObject({ voltage: 12.5, current: 2, currentSet: 3, mode: "CC" });
});

test("the tail of a repeated identity is not another name", async () => {
  const replies = [1, 5, 9, 2, 7].map((at) => repeatCut("*IDN?", at));
  const { driver } = scripted("DL3021", { ...LOAD, "*IDN?": inTurn(...replies) });
  expect(await driver.identify(command())).toMatchObject({ modelConfirmed: true });
});

test("a repeat that one other reply has overtaken is no reply", async () => {
  const twice = [
    [10, "3.000\n"],
    [42, "3.000\n"],
  ];
  const { driver } = scripted("DL3021", {
    ...LOAD,
    ":SOUR:CURR:LEV:IMM?": inTurn("3.000", "3.000", twice, "3.000"),
    ":SOUR:INP:STAT?": [[10, "1\n"]],
    ":MEAS:VOLT?": [[28, "12.500\n"]],
  });
  for (let round = 0; round < 3; round++) expect(await driver.read(command())).toMatchObject({ voltage: 12.5 });
});
