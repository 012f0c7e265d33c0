import { expect, test } from "vitest";
import { resolvePort } from "../../src/bench/port.js";
import { portKey } from "../../src/bus/port-lock.js";
import { parseAddresses } from "../../src/setup/scan.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";

test.for(["COM12", "COM12:", "com12", String.raw`\\.\COM12`, "//./com12:"])("%s is the port COM12", (written) => {
  expect(resolvePort(written, "/bench")).toBe("COM12");
});

test("the two nodes that macOS gives a port are one port", () => {
  expect(portKey("/dev/tty.usbserial-A1")).toBe(portKey("/dev/cu.usbserial-A1"));
  expect(portKey("/dev/tty.usbserial-A1")).not.toBe(portKey("/dev/cu.usbserial-A2"));
});

test("a list may have spaces for its commas, as PowerShell passes it", () => {
  expect(parseAddresses("1 4 10-12")).toEqual([1, 4, 10, 11, 12]);
  expect(parseAddresses("1 - 3, 7")).toEqual([1, 2, 3, 7]);
});

test("wildcards that no shell has expanded are expanded", async () => {
  const cwd = scratch({
    "lot (a)/1/journal.jsonl": "",
    "lot (a)/2/journal.jsonl": "",
    "lot (a)/.3/journal.jsonl": "",
    "a.json": "{",
    "b.json": "{",
  });
  const [many, one, tooMany, none] = await Promise.all(
    [
      ["verify", "l?t (a)/*"],
      ["check", "a*"],
      ["check", "*.json"],
      ["check", "c*"],
    ].map((args) => benchseq(args, { cwd })),
  );
  expect((many.stdout + many.stderr).match(/^lot \(a\).\S+/gm)).toEqual(["lot (a)/1", "lot (a)/2"]);
  expect(one.stderr).toMatch(/^a\.json:1/);
  expect(tooMany).toMatchObject({ code: 2, stderr: expect.stringContaining("*.json matches 2 names") });
  expect(none).toMatchObject({ code: 2, stderr: expect.stringMatching(/^c\*/) });
});
