// Feeds the linter a tree of deliberate mistakes, since a rule that matches nothing also passes.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { start } from "./support/cli.js";
import { ROOT, scratch } from "./support/files.js";

const FOLDERS = readdirSync(join(ROOT, "src")).filter((name) => !name.includes("."));

/** By folder, what the table in the docs lets it import. */
const ALLOWED = new Map(
  [...readFileSync(join(ROOT, "docs/architecture.md"), "utf8").matchAll(/^\| `(\w+)` +\|.*\|(.*)\|$/gm)].map(
    ([, folder, cell]) => [folder, [folder, "core", ...(cell.match(/(?<=`)[\w/.-]+(?=`)/g) ?? [])]],
  ),
);
ALLOWED.set("cli", [
  ...FOLDERS.filter((folder) => !["dashboard", "families"].includes(folder)),
  "dashboard/server.ts",
  "families/list.ts",
]);

const SINGLE_FILES = [...ALLOWED.values()].flat().filter((name) => name.includes("/"));
const TARGETS = [...FOLDERS.map((folder) => `${folder}/any.ts`), ...new Set(SINGLE_FILES)];
const CLOCK_USES = ["setTimeout(() => 0, 1);", "setInterval(() => 0, 1);", "performance.now();", "Date.now();"];
const importOf = (target) => `import "../${target.replace(/ts$/, "js")}";`;
const targetsOf = (folder) => TARGETS.filter((target) => !target.startsWith(`${folder}/`));

const MISTAKES = {
  "protocol/port.ts": [
    'import "node:net";',
    'import "serialport";',
    'import "@serialport/bindings-cpp";',
    'import "../core/real-clock.js";',
  ],
  "engine/files.ts": ['import "node:fs";', 'import "node:fs/promises";', 'import "node:readline";'],
  "instruments/files.ts": ['import "node:fs";', 'import "serialport";', 'import "@serialport/bindings-cpp";'],
  "bus/other-forms.ts": ['export type { A } from "../plan/any.js";', 'await import("../plan/any.js");'],
  "plan/deep/down.ts": ['import "../../bus/any.js";', 'import "../../index.js";'],
  "core/hen.ts": ['import "./egg.js";'],
  "core/egg.ts": ['import "./hen.js";'],
  "core/hen-type.ts": ['import type { Egg } from "./egg-type.js"; export type Hen = Egg[];'],
  "core/egg-type.ts": ['import type { Hen } from "./hen-type.js"; export type Egg = Hen[];'],
  "run/package.ts": ['import "not-a-dependency";'],
};

const SOURCES = {
  ...MISTAKES,
  ...Object.fromEntries(FOLDERS.map((folder) => [`${folder}/imports.ts`, targetsOf(folder).map(importOf)])),
  ...Object.fromEntries(FOLDERS.map((folder) => [`${folder}/time.ts`, CLOCK_USES])),
};

let output = "";
const cleanups = [];
afterAll(() => Promise.all(cleanups.map((cleanup) => cleanup())));

beforeAll(async () => {
  const later = (cleanup) => cleanups.push(cleanup);
  const files = Object.entries(SOURCES).map(([name, lines]) => [`src/${name}`, lines.join("\n")]);
  const copies = ["biome.json", "package.json", ".gitignore"].map((name) => [name, readFileSync(join(ROOT, name))]);
  const cwd = scratch(Object.fromEntries([...files, ...copies]), later);
  const biome = join(ROOT, "node_modules/@biomejs/biome/bin/biome");
  const args = [biome, "lint", "--reporter=github", "--max-diagnostics=none"];
  output = (await start(process.execPath, args, { cwd }, later).exited).stdout.replaceAll("\\", "/");
});

function refusedIn(file) {
  return SOURCES[file].filter((_, index) => new RegExp(`^::error .*src/${file},line=${index + 1},`, "m").test(output));
}

test.for(FOLDERS)("%s may import what the docs say, and nothing else", (folder) => {
  const allowed = ALLOWED.get(folder);
  const barred = targetsOf(folder).filter((each) => !allowed.includes(each) && !allowed.includes(each.split("/")[0]));
  expect(refusedIn(`${folder}/imports.ts`)).toEqual(barred.map(importOf));
});

test("only the command line may use the system's timers and time", () => {
  for (const folder of FOLDERS)
    expect(refusedIn(`${folder}/time.ts`), folder).toEqual(folder === "cli" ? [] : CLOCK_USES);
});

test.for(Object.keys(MISTAKES))("every line of %s is refused", (file) => {
  expect(refusedIn(file)).toEqual(MISTAKES[file]);
});
