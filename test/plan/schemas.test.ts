import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import Ajv from "ajv";
import { parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.js";
import { examplesIn } from "./support.js";

const read = (path) => parse(readFileSync(join(ROOT, path), "utf8"));
const ajv = new Ajv({ allowUnionTypes: true, validateFormats: false });
const KINDS = ["plan", "bench", "schedule", "profile"];
for (const kind of KINDS) ajv.addSchema(read(`schemas/${kind}.schema.json`), kind);
const errorsOf = (kind, value) => (ajv.validate(kind, value) ? [] : ajv.errors);

function kindOf(file) {
  if (file.steps) return "plan";
  if (file.buses) return "bench";
  return file.jobs ? "schedule" : "profile";
}

const shipped = readdirSync(join(ROOT, "sequences"), { recursive: true }).filter((name) => name.endsWith(".json"));

test.each(shipped.filter((name) => !/^tsconfig|\.params\.json$/.test(basename(name))))(
  "sequences/%s fits its schema",
  (name) => {
    const file = read(join("sequences", name));
    expect(errorsOf(kindOf(file), file)).toEqual([]);
  },
);

test("the plans in the docs, and a schedule, fit their schemas", () => {
  const plans = examplesIn("docs/plans.md", "json").map((text) => parse(text));
  expect(plans.map((plan) => errorsOf("plan", plan))).toEqual([[], []]);
  const job = { name: "nightly", cron: "30 2 * * *", plan: "blower.json", dut: "REF-001" };
  expect(errorsOf("schedule", { $schema: "x", timezone: "Europe/Berlin", jobs: [job] })).toEqual([]);
  expect(errorsOf("schedule", { jobs: [{ ...job, corn: 1 }] })).not.toEqual([]);
});

test("a placeholder may stand for a number, a flag, a word or a list", () => {
  const steps = [
    { do: "recall", device: "psu", group: "${group}", output: "${on}" },
    { do: "sweep", as: "v", values: "${list}", onFail: "${policy}", steps: [] },
  ];
  expect(errorsOf("plan", { steps })).toEqual([]);
});

test.each([
  { do: "dwel", for: "1 s" },
  { do: "dwell" },
  { do: "set", device: "psu", volts: 1 },
  { do: "recall", device: "psu", group: 10 },
  { do: "recall", device: "psu", group: "three" },
  { do: "configure", device: "duct", baud: 9600 },
  { do: "repeat", times: 2, steps: [{ do: "note" }] },
])("the plan schema marks %j", (step) => {
  expect(errorsOf("plan", { steps: [step] })).not.toEqual([]);
});

test("every key of a plan is described", () => {
  const undescribed = [];
  JSON.stringify(read("schemas/plan.schema.json"), (key, value) => {
    if (key === "if") return undefined;
    if (key === "properties") undescribed.push(...Object.keys(value).filter((name) => !value[name].description));
    return value;
  });
  expect(undescribed).toEqual([]);
});
