// Installs benchseq outside the checkout and uses it as a newcomer would. It needs the npm registry.
// Usage: node scripts/try-install.js [tarball] [global] [git]      (by default all; git takes the last commit)
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");
const SHIPPED = /^(package\.json|README\.md|LICENSE.*|dist\/.*\.(js|d\.ts|LICENSE)|(docs|schemas|sequences)\/.*)$/;

const scratch = mkdtempSync(join(tmpdir(), "benchseq install "));
const env = { ...process.env, BENCHSEQ_STATE_DIR: join(scratch, "state") };

/** Gives what the command printed on standard output, and throws unless it succeeds. */
function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 300_000 });
  assert.equal(status, 0, `${command} ${args.join(" ")} failed in ${cwd}:\n${error ?? ""}${stdout}${stderr}`);
  return stdout;
}

let tarball;
function pack() {
  if (tarball) return tarball;
  const [{ filename, files }] = JSON.parse(run(ROOT, "npm", "pack", "--json", "--pack-destination", scratch));
  const strays = files.map(({ path }) => path).filter((path) => !SHIPPED.test(path));
  assert.deepEqual(strays, [], "The tarball holds files that should not ship.");
  tarball = join(scratch, filename);
  return tarball;
}

function installInProject(folder, source) {
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  run(folder, "npm", "install", "--no-audit", "--no-fund", source);
  useCommand(folder, join(folder, "node_modules/.bin/benchseq"), join(folder, "node_modules/benchseq"));
  useLibrary(folder);
}

function installGlobally(folder) {
  const prefix = join(scratch, "prefix");
  run(folder, "npm", "install", "--global", "--prefix", prefix, "--no-audit", "--no-fund", pack());
  useCommand(folder, join(prefix, "bin/benchseq"), join(prefix, "lib/node_modules/benchseq"));
}

function useCommand(folder, benchseq, installed) {
  const passes = (...args) => {
    const { verdict } = JSON.parse(run(folder, benchseq, "run", ...args, "--sim", "--json"));
    assert.equal(verdict, "pass", args.join(" "));
  };
  cpSync(join(installed, "sequences"), join(folder, "sequences"), { recursive: true });
  passes("sequences/blower.json");
  passes("sequences/blower.ts");

  // A run by the clock ends in error unless its guard has started.
  const steps = [{ do: "check", channel: "psu.output", equals: false }];
  writeFileSync(join(folder, "sequences/short.json"), JSON.stringify({ devices: { psu: "supply" }, steps }));
  passes("sequences/short.json", "--realtime");

  // Loads serialport's native binding, which no simulated run does.
  run(installed, process.execPath, "--eval", 'require("@serialport/bindings-cpp")');

  run(folder, benchseq, "init", "starter");
  passes("starter/plan.json");
  passes("starter/plan.ts");
  run(join(folder, "starter"), process.execPath, TSC);
  for (const name of readdirSync(join(ROOT, "schemas"))) {
    const schema = JSON.parse(readFileSync(join(folder, "starter/.benchseq", name), "utf8"));
    const shapes = schema.oneOf ?? schema.anyOf ?? [schema];
    assert.ok(shapes.length > 0 && shapes.every(({ properties }) => properties), name);
  }
}

function useLibrary(folder) {
  const [, program] = /^```js\n(.*?)^```/ms.exec(readFileSync(join(ROOT, "docs/library.md"), "utf8"));
  writeFileSync(join(folder, "program.js"), program);
  assert.match(run(folder, process.execPath, "program.js"), /^pass: /m);
  createRequire(join(folder, "program.js")).resolve("benchseq/schemas/plan.schema.json");

  const compiles = (file, options) => {
    const common = { strict: true, noEmit: true, allowJs: true, checkJs: true, skipLibCheck: false, target: "es2023" };
    const config = { compilerOptions: { ...common, ...options }, files: [file] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
    run(folder, process.execPath, TSC);
  };
  const typeRoots = [join(ROOT, "node_modules/@types")];
  compiles("sequences/blower.ts", { module: "nodenext", lib: ["es2023"], types: [] });
  compiles("sequences/blower.ts", { module: "preserve", lib: ["es2023", "dom"], types: [] });
  compiles("program.js", { module: "nodenext", lib: ["es2023"], types: ["node"], typeRoots });
}

const WAYS = {
  tarball: (folder) => installInProject(folder, pack()),
  global: installGlobally,
  git: (folder) =>
    installInProject(folder, `git+${pathToFileURL(ROOT)}#${run(ROOT, "git", "rev-parse", "HEAD").trim()}`),
};

try {
  const asked = process.argv.slice(2);
  for (const way of asked.length > 0 ? asked : Object.keys(WAYS)) {
    assert.ok(Object.hasOwn(WAYS, way), `There is no way "${way}". Use one of: ${Object.keys(WAYS).join(", ")}.`);
    mkdirSync(join(scratch, way));
    WAYS[way](join(scratch, way));
    console.log(`${way}: installed, and it works.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
