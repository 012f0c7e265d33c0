import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { CLI } from "../support/cli.js";

const FOLDER = dirname(CLI);
const textOf = (file) => readFileSync(join(FOLDER, file), "utf8");
const isOwn = (name) => readdirSync(FOLDER).includes(name);

/** The files and packages that Node must load before a source module of the bundled command can run. */
function loadedFor(module) {
  const loaded = new Set(readdirSync(FOLDER).filter((file) => textOf(file).includes(`\n// dist/${module}\n`)));
  expect(loaded.size).toBe(1);
  for (const file of loaded) {
    if (!isOwn(file)) continue;
    for (const [, name] of textOf(file).matchAll(/^(?:import|import .* from|\} from) "(?:\.\/)?(.*)";$/gm))
      loaded.add(name);
  }
  return [...loaded];
}

test("a run starts from few files, and without what only some runs need", () => {
  const loaded = loadedFor("cli/run/run.js");
  expect(loaded.filter(isOwn).length).toBeLessThan(35);
  expect(loaded).toContain("big.js");
  expect(loaded.filter((name) => /^(node:https?$|preact|d3-|csv-|hono|pg$|cron$|log-update)/.test(name))).toEqual([]);
});

test("a command that only reads records does not load a run's code", () => {
  const [run] = loadedFor("cli/run/run.js");
  for (const command of ["verify", "runs", "report"]) expect(loadedFor(`cli/records/${command}.js`)).not.toContain(run);
});
