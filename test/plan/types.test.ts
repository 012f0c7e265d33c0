import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";
import { examplesIn } from "./support.js";

const MISTAKES = [
  'await duct.ramp("voltage", { to: 1, over: "1 s" });',
  'await duct.play("dips.csv");',
  'await psu.check("pressure", { min: 1 });',
  'await psu.check("mode", { equals: "CW" });',
  'await psu.check("mode", { min: 1 });',
  'await psu.check("voltage", { name: "No bound" });',
  'await psu.check("voltage", { nominal: 1 });',
  'await psu.until("voltage", { min: 1 });',
  'await psu.ramp("voltage", { to: 1 });',
  "await psu.set({ volts: 1 });",
  "await test.dwell(500);",
  'await test.dwell("1 s", { watch: [{ channel: "duct.voltage", max: 1 }] });',
  "await test.note(test.params.ratde);",
  "await test.note(test.params.cycles);",
  "(await duct.read()).voltage;",
  'await test.check("Forgot to await", psu.read(), { min: 1 });',
  '(await test.prompt("Gap?", { min: 1, max: 2 })).trim();',
  '(await test.prompt("Green?", { equals: true })).trim();',
  'await test.section("S", { expectTrip: { device: "aux" } }, async () => {});',
];

const PLAN = `import { definePlan, type PressureSensor, type Supply, type Test } from "benchseq";
async function helper(test: Test, psu: Supply, duct: PressureSensor) {
  await test.dwell("1 s", { watch: [{ channel: "psu.current", max: (await psu.read()).current }] });
  await duct.zero();
}
export default definePlan({
  devices: { psu: "supply", duct: "pressure", flow: "sensor" },
  params: { rated: "12 V", cycles: 3, lock: true, lines: ["5 V", "6 V"] },
  async run({ psu, duct, flow }, test) {
${MISTAKES.join("\n")}
    await helper(test, psu, duct);
    await flow.check("rate", { limit: { min: 1 } });
    await test.dwell("1 s", { watch: [{ channel: "flow.rate", max: 1 }] });
    (await test.prompt("Gap?", { limit: { nominal: "8 mm", tolerance: "1 %" } })) satisfies number;
    (await test.prompt("Pins?", { equals: 4, default: 4 })) satisfies number;
    (await test.prompt("Green?", { equals: true })) satisfies boolean;
    (await test.prompt("Green?", { type: "yesNo", equals: "yes" })) satisfies boolean;
    (await test.prompt("Pins?", { type: "text", equals: 4 })) satisfies string;
    (await test.prompt("Label?", { equals: "A" })) satisfies string;
    await psu.check("protection", { equals: "none" });
    await psu.until("output", { equals: false, timeout: "1 s" });
    await test.sweep("line", test.params.lines, (voltage) => psu.set({ voltage }));
    await test.sweep("n", { from: 1, to: 2, by: 1 }, (n) => test.note(n.toFixed()));
    await test.parallel([() => psu.configure({ keyLock: test.params.lock === false }), () => duct.zero()]);
  },
});`;

test("types follow the declared devices and params: examples compile, and each mistake is marked", async () => {
  const sequences = readdirSync(join(ROOT, "sequences"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const examples = [
    ...sequences.map((name) => readFileSync(join(ROOT, "sequences", name), "utf8")),
    ...examplesIn("docs/typescript-plans.md", "ts"),
  ];
  const paths = { benchseq: [join(ROOT, "dist/plan/define-plan.d.ts")] };
  const compilerOptions = { strict: true, noEmit: true, target: "es2022", module: "preserve", types: [], paths };
  const cwd = scratch({
    "tsconfig.json": { compilerOptions },
    "plan.ts": PLAN,
    ...Object.fromEntries(examples.map((text, index) => [`example-${index}.ts`, text])),
  });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { stdout } = await start(process.execPath, [tsc, "--pretty", "false"], { cwd }).exited;
  const marked = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): error/gm)].map(([whole, file, line]) =>
    file === "plan.ts" ? PLAN.split("\n")[line - 1] : whole,
  );
  expect([...new Set(marked)], stdout).toEqual(MISTAKES);
});
