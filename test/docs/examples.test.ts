import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { examplesIn } from "../plan/support.js";
import { benchseq } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";
import { shell } from "./shell.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];

function commandsIn(page, start = /^benchseq /) {
  return examplesIn(page, "sh").flatMap((block) => block.split("\n").filter((line) => start.test(line)));
}

function withSequences(context, files = {}) {
  const folder = scratch(files, context.onTestFinished);
  cpSync(join(ROOT, "sequences"), join(folder, "sequences"), { recursive: true });
  return folder;
}

describe.concurrent("the manual", () => {
  test("names only commands and options that exist", async (context) => {
    const used = new Map();
    for (const line of PAGES.flatMap((page) => commandsIn(page))) {
      const command = /^benchseq (groups \w+|\w+)/.exec(line)[1];
      used.set(command, [...(used.get(command) ?? []), ...(line.split(/[#|>&]/)[0].match(/ --[\w-]+/g) ?? [])]);
    }
    expect(used.size).toBeGreaterThan(15);
    for (const [command, options] of used) {
      const { stdout } = await benchseq([...command.split(" "), "--help"], {}, context.onTestFinished);
      expect(stdout).toContain(`Usage: benchseq ${command}`);
      for (const option of options) expect(stdout, command).toMatch(new RegExp(`${option}\\s`));
    }
  });

  test("the README's plan passes, and its commands work up to the one that needs hardware", async (context) => {
    const folder = withSequences(context, { "readme.json": examplesIn("README.md", "json")[0] });
    const lines = [
      "benchseq run readme.json --bench sequences/bench.json --sim",
      ...commandsIn("README.md", /^(benchseq|cd) /).slice(0, -1),
    ];
    const { code, stdout, stderr } = await shell(context, folder, lines);
    expect(code, stderr).toBe(0);
    expect(stdout.match(/^PASS/gm)).toHaveLength(2);
  });

  test("the examples of run and check work", async (context) => {
    const { code, stdout, stderr } = await shell(context, withSequences(context), commandsIn("docs/commands.md"));
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/PASS.*is valid/s);
  });

  test("the rack example runs", async (context) => {
    const page = "docs/racks-and-resuming.md";
    const steps = [{ do: "check", channel: "psu.mode", equals: "OFF" }];
    const files = {
      "bench.json": examplesIn(page, "json")[0],
      "burn-in.json": { devices: { psu: "supply", duct: "pressure" }, steps },
    };
    const { stdout } = await shell(context, withSequences(context, files), [`${commandsIn(page)[0]} --sim`]);
    expect(stdout).toContain("2 of 2 units passed.");
  });
});
