import { join } from "node:path";
import { runPlan } from "../../../src/library.js";
import { scratch } from "../../support/files.js";
import { eventsIn } from "../support.js";

export const node = (code, rest = {}) => ({ command: [process.execPath, "-e", code, "--"], ...rest });

export const script = (body, devices = {}) =>
  `import { definePlan } from "benchseq";
   export default definePlan({ devices: ${JSON.stringify(devices)}, async run(devices, test) { ${body} } });`;

/** `plan` is a JSON plan, its steps alone, or a script. */
export function station(context, plan, bench = {}, files = {}) {
  const name = typeof plan === "string" ? "plan.ts" : "plan.json";
  const all = {
    [name]: Array.isArray(plan) ? { steps: plan } : plan,
    "bench.json": { buses: {}, devices: {}, ...bench },
    ...files,
  };
  const folder = scratch(all, context.onTestFinished);
  async function run(options = {}) {
    const result = await runPlan({ plan: join(folder, name), out: join(folder, "reports"), ...options });
    return { ...result, events: (type) => eventsIn(result.record, type) };
  }
  return { folder, run };
}
