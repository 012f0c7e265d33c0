import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { GUIDES } from "../../src/setup/guides.js";
import { initFolder } from "../../src/setup/init.js";
import { benchseq, start } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";

test("both plans pass at once under --sim", async () => {
  const folder = scratch();
  expect((await benchseq(["init", "new"], { cwd: folder })).code).toBe(0);
  for (const plan of ["plan.json", "plan.ts"]) {
    const { code, stdout } = await benchseq(["run", plan, "--sim", "--json"], { cwd: join(folder, "new") });
    expect([code, JSON.parse(stdout).verdict]).toEqual([0, "pass"]);
  }
});

test("overwrites nothing", () => {
  const folder = scratch({ "bench.json": "mine" });
  const { written, kept } = initFolder(folder);
  expect(kept).toEqual(["bench.json"]);
  expect(readFileSync(join(folder, "bench.json"), "utf8")).toBe("mine");
  expect(initFolder(folder)).toEqual({ written: [], kept: ["bench.json", ...written] });
});

test("says so if the folder is a file", () => {
  expect(() => initFolder(join(scratch({ file: "" }), "file"))).toThrow("cannot be written");
});

test("each JSON file leads an editor to a schema that accepts it", () => {
  const folder = scratch();
  initFolder(folder);
  const read = (name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
  for (const file of [read("bench.json"), read("plan.json")]) {
    const accepts = new Ajv({ strict: false }).compile(read(file.$schema));
    expect([accepts(file), accepts({ ...file, device: {} })]).toEqual([true, false]);
  }
});

test("TypeScript finds the plan's types with no node_modules", async () => {
  const folder = scratch();
  initFolder(folder);
  const plan = readFileSync(join(folder, "plan.ts"), "utf8");
  writeFileSync(join(folder, "typo.ts"), plan.replace("test.dwell", "console.log(1); test.dwel"));
  const { stdout } = await start(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], { cwd: folder })
    .exited;
  expect(stdout.trim().split("\n")).toEqual([expect.stringMatching(/^typo\.ts.*'dwel' does not exist/)]);
});

test.each(Object.entries(GUIDES))("each JSON file of the %s guide leads an editor to a schema", (_, guide) => {
  const folder = scratch();
  const { written } = initFolder(folder, guide);
  for (const name of written.filter((file) => /^(?!tsconfig)[\w-]+\.json$/.test(file))) {
    const [, schema] = /"\$schema": "(.+)"/.exec(readFileSync(join(folder, name), "utf8"));
    expect(written).toContain(schema);
  }
});

test("an unknown guide lists them all, as the help does, and nothing is written", async () => {
  const cwd = scratch();
  const { code, stderr } = await benchseq(["init", "new", "--guide", "constructor"], { cwd });
  const help = await benchseq(["init", "--help"]);
  expect([code, readdirSync(cwd)]).toEqual([2, []]);
  for (const name of Object.keys(GUIDES)) {
    expect(stderr).toContain(`\n  ${name} `);
    expect(help.stdout).toContain(name);
  }
});

test("a guide keeps a bench file that is there, and says that it may not fit", async () => {
  const cwd = scratch({ "bench.json": "mine" });
  const { code, stderr } = await benchseq(["init", "--guide", "battery"], { cwd });
  expect([code, readFileSync(join(cwd, "bench.json"), "utf8")]).toEqual([0, "mine"]);
  expect(existsSync(join(cwd, "capacity.json"))).toBe(true);
  expect(stderr).toContain("may not fit this guide");
});
