// Runs inside the sandbox. Turns a script's calls into the steps that a JSON plan would list.
import { OPTIONAL_BOUNDS } from "../../../core/column.js";
import type { PressureSensor, Relays, Supply, Test, UnitConsole } from "../../define-plan.js";
import type { StepName } from "../../steps/list.js";
import type { Setup } from "../messages.js";
import { type Body, call, fail } from "./calls.js";

type Keys = Record<string, unknown>;

/** JSON would drop these when undefined, and a bound or a set point would silently go missing. */
const NEEDS_VALUE = new Set([
  "voltage",
  "current",
  "resistance",
  "power",
  "output",
  "min",
  "max",
  "nominal",
  "tolerance",
  "equals",
]);

function isThenable(value: unknown): boolean {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}

function isKeys(value: unknown): value is Keys {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Spells out what JSON cannot hold, so that the runner refuses it by name. */
export function toPlain(keys: Keys): Keys {
  const spell = (key: string, value: unknown): unknown => {
    if (isThenable(value)) fail(`"${key}" is a promise, not a value. Put "await" before the call that gives it.`);
    if (typeof value === "number" && !Number.isFinite(value)) return String(value);
    if (value instanceof RegExp) return value.flags.replace(/[^isu]/g, "").replace(/.+/, "(?$&)") + value.source;
    if (value === null && OPTIONAL_BOUNDS.includes(key)) return undefined;
    if (typeof value === "bigint") return Number(value);
    if (typeof value === "function") return "a function";
    return value === undefined && NEEDS_VALUE.has(key) ? "undefined" : value;
  };
  return JSON.parse(JSON.stringify(keys, spell));
}

function step(name: StepName, keys: Keys, options: unknown = {}, bodies: readonly unknown[] = []): Promise<unknown> {
  if (!isKeys(options)) fail(`This call takes its values in { }, not as ${JSON.stringify(options)}.`);
  if (bodies.some((body) => typeof body !== "function")) {
    fail(`A ${name} takes its steps as a function: async () => { await … }.`);
  }
  if (isThenable(options)) fail('This call was given a promise, not its values. Put "await" before that.');
  const given = toPlain({ do: name, ...keys, ...(isKeys(options) && options), ...keys });
  return call({ ...given, do: name }, bodies as Body[]);
}

/** A call whose first argument is the value of `key`, or else holds all its keys, as a JSON step does. */
function leadingWith(key: string, name: StepName, keys: Keys): (first: unknown, options: unknown) => Promise<unknown> {
  return (first, options) =>
    isKeys(first) && !isThenable(first)
      ? step(name, { ...first, ...keys }, options)
      : step(name, { ...keys, [key]: first }, options);
}

/** Every device has every method here. The runner knows what the bench's instrument can do. */
export function deviceHandle(
  device: string,
): Record<keyof UnitConsole | keyof Supply | keyof PressureSensor | keyof Relays, unknown> {
  const onChannel =
    (name: StepName) =>
    (channel: string, options: unknown): Promise<unknown> =>
      step(name, { channel: String(channel).startsWith(`${device}.`) ? channel : `${device}.${channel}` }, options);
  return Object.freeze({
    read(channel: unknown): Promise<unknown> {
      if (channel !== undefined) {
        const name = typeof channel === "string" ? channel.replace(`${device}.`, "") : "…";
        fail(`read() takes nothing, and gives every channel. Write: const { ${name} } = await ${device}.read();`);
      }
      return step("read", { device });
    },
    check: onChannel("check"),
    measure: (channel: string, options: unknown) => onChannel("measure")(channel, options),
    until: onChannel("until"),
    ramp: onChannel("ramp"),
    play: leadingWith("table", "play", { device }),
    set: (values: unknown) => step("set", { device }, values),
    switch: (relays: unknown) => step("switch", { device }, relays),
    protect: (values: unknown) => step("protect", { device }, values),
    store: leadingWith("group", "store", { device }),
    recall: leadingWith("group", "recall", { device }),
    configure: (settings: unknown) => step("configure", { device }, settings),
    ask: leadingWith("send", "ask", { device }),
    zero: () => step("zero", { device }),
  });
}

function judged(value: unknown): Keys {
  const judgeable = Number.isFinite(value) || ["string", "boolean", "bigint"].includes(typeof value);
  if (judgeable || isThenable(value)) return { value };
  const found = typeof value === "object" && value !== null ? "an object" : String(value);
  return { value: null, detail: `the plan computed ${typeof value === "function" ? "a function" : found}` };
}

export function testHandle({ params, dut, slot }: Setup): Record<keyof Test, unknown> {
  return Object.freeze({
    params: Object.freeze(params),
    dut,
    slot,
    dwell: leadingWith("for", "dwell", {}),
    until: leadingWith("channel", "until", {}),
    check: (name: unknown, value: unknown, limit: unknown) => step("judge", { name, ...judged(value) }, limit),
    measure: (name: unknown, value: unknown, options: unknown) =>
      step("measure", { name, value: judged(value).value }, options),
    point: leadingWith("curve", "point", {}),
    section: (name: unknown, second: unknown, third: unknown) =>
      typeof second === "function"
        ? step("section", { name }, third, [second])
        : step("section", { name }, second, [third]),
    repeat: (rounds: unknown, body: unknown) =>
      step("repeat", {}, typeof rounds === "object" ? rounds : { times: rounds }, [body]),
    sweep: (as: unknown, values: unknown, body: unknown) =>
      isKeys(as)
        ? step("sweep", {}, as, [values])
        : step("sweep", { as }, Array.isArray(values) ? { values } : values, [body]),
    parallel: (...given: unknown[]) =>
      Array.isArray(given[0]) ? step("parallel", {}, given[1], given[0]) : step("parallel", {}, {}, given),
    include: (plan: unknown, options: unknown) => step("include", { plan }, options),
    prompt: (text: unknown, options: unknown) => step("prompt", { text }, options),
    exec: (tool: unknown, second: unknown, third: unknown) =>
      Array.isArray(second)
        ? step("exec", { tool, args: second }, third)
        : leadingWith("tool", "exec", {})(tool, second),
    attach: leadingWith("file", "attach", {}),
    note: (text: unknown) => step("note", { text }),
  });
}
