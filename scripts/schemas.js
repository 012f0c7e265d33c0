// Writes the JSON Schemas that editors use, from the compiled validators.
import { mkdirSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { benchSchema } from "../dist/bench/bench-file.js";
import { profileSchema } from "../dist/families/profile/driver.js";
import { scpiProfileSchema } from "../dist/families/scpi/schema.js";
import { LINK_SETTINGS } from "../dist/instruments/settings.js";
import { remarks } from "../dist/plan/compile/compile.js";
import { jsonHeader } from "../dist/plan/schema/header.js";
import { STEPS } from "../dist/plan/steps/list.js";
import { scheduleSchema } from "../dist/schedule/schedule-file.js";

const STEP_LIST = { type: "array", items: { $ref: "#/definitions/step" } };
const PLACEHOLDER = { type: "string", pattern: "\\$\\{[^{}]+\\}", description: "A param or variable." };

function generate(validator) {
  const { $schema: _, ...schema } = z.toJSONSchema(validator, { io: "input", target: "draft-7" });
  return schema;
}

function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

/** Lets "${name}" stand wherever a schema asks for something other than free text. */
function withPlaceholders({ description, ...schema }) {
  if (schema.properties) schema.properties = mapValues(schema.properties, withPlaceholders);
  if (schema.items?.properties) schema.items = withPlaceholders(schema.items);
  if (schema.anyOf) schema.anyOf = schema.anyOf.map(withPlaceholders);
  const closed = schema.enum || ["boolean", "integer"].includes(schema.type) || schema.minItems;
  return { description, ...(closed ? { anyOf: [schema, { $ref: "#/definitions/placeholder" }] } : schema) };
}

function stepSchema(name, { schema: validator, description, holdsSteps }) {
  const schema = withPlaceholders({ ...generate(validator), description });
  const word = { const: name, description };
  schema.properties = { do: word, ...generate(remarks).properties, ...schema.properties };
  for (const setting of LINK_SETTINGS) delete schema.properties[setting];
  if (holdsSteps) {
    schema.properties.steps = { ...STEP_LIST, description: "The steps inside it." };
    schema.required = [...(schema.required ?? []), "steps"];
  }
  if (name === "parallel") schema.properties.steps.items = { anyOf: [STEP_LIST.items, STEP_LIST] };
  return schema;
}

function planSchema() {
  const plan = generate(jsonHeader);
  const { properties } = plan;
  for (const key of ["watch", "onFail"]) properties[key] = withPlaceholders(properties[key]);
  for (const key of ["steps", "cleanup"]) Object.assign(properties[key], STEP_LIST);
  const steps = Object.entries(STEPS);
  const names = steps.map(([name, { description }]) => ({ const: name, description }));
  // With if and then, an editor complains of the one step that was meant, and not of all the others.
  const choose = ([name, kind]) => ({
    if: { properties: { do: { const: name } }, required: ["do"] },
    // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword.
    then: stepSchema(name, kind),
  });
  const step = {
    type: "object",
    properties: { do: { description: "What the step does.", anyOf: names } },
    required: ["do"],
    allOf: steps.map(choose),
  };
  return { ...plan, definitions: { step, placeholder: PLACEHOLDER } };
}

const schemas = {
  plan: planSchema(),
  bench: generate(benchSchema),
  schedule: generate(scheduleSchema),
  profile: generate(profileSchema),
  "scpi-profile": generate(scpiProfileSchema()),
};

mkdirSync("schemas", { recursive: true });
for (const [name, schema] of Object.entries(schemas)) {
  const head = { $schema: "http://json-schema.org/draft-07/schema#", title: `benchseq ${name} file` };
  writeFileSync(`schemas/${name}.schema.json`, `${JSON.stringify({ ...head, ...schema }, null, 2)}\n`);
}
