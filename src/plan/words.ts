// A step in words. It reads the step as given, so that an outline can show one whose variables have no value yet.
import { bareNumber } from "../core/bare-number.js";
import { tidyComputed, tidyText } from "../core/decimal.js";
import { formatQuantity, writtenUnit } from "../core/quantity.js";
import { baseUnit } from "../core/units.js";
import { TRIP_OF, UNIT_OF } from "../instruments/supply.js";
import { Checker } from "./compile/checker.js";
import { compileSeries } from "./compile/series.js";
import { respellFlag } from "./schema/fields.js";
import { type Given, STEPS, usesName } from "./schema/steps.js";

const SETTING_UNITS: Record<string, string> = { minVoltage: "V", maxVoltage: "V", minCurrent: "A", maxCurrent: "A" };

export function describe(step: Given): string {
  return tidyText(inWords(step));
}

function inWords(step: Given): string {
  const { device, channel, name } = step;
  if (name && !usesName(step.do)) return String(name);
  const named = (words: string): string => (name ? `${name}: ${words}` : words);
  switch (step.do) {
    case "set":
      if (levels(step).length === 0) return `Switch ${device} ${onOrOff(step.output)}`;
      return `Set ${device} to ${[...levels(step), ...output(step)].join(", ")}`;
    case "ramp":
      return describeRamp(step);
    case "dwell":
      return `Dwell for ${step.for}`;
    case "check":
    case "judge":
      return name ? `Check: ${name}` : `Check ${channel}`;
    case "until":
      return name ? `Wait for: ${name}` : `Wait for ${channel}`;
    case "read":
      return `Read ${device}`;
    case "protect":
      return `Protect ${device}: ${protections(step).join(", ")}`;
    case "store":
      return `Store ${levels(step).join(", ") || "the set points"} in group ${step.group} of ${device}`;
    case "recall":
      return [`Recall group ${step.group} of ${device}`, ...output(step)].join(", ");
    case "configure": {
      const settings = Object.entries(step).filter(([key]) => !["do", "device", "name", "description"].includes(key));
      return `Configure ${device}: ${settings.map(([key, value]) => `${key} ${amount(value, SETTING_UNITS[key] ?? "")}`).join(", ")}`;
    }
    case "zero":
      return `Zero ${device}`;
    case "section":
      return String(name);
    case "repeat":
      if (step.times === undefined) return named(`Repeat for ${step.for}`);
      return named(Number(step.times) === 1 ? "Repeat once" : `Repeat ${step.times} times`);
    case "sweep":
      return named(`Sweep ${step.as} ${describeValues(step)}`);
    case "parallel":
      return named("In parallel");
    case "include":
      return `Include ${step.plan}`;
    case "prompt":
      return `Ask: ${step.text}`;
    case "note":
      return `Note: ${step.text}`;
  }
}

function amount(given: unknown, unit: string): string {
  const number = bareNumber(given);
  return number === undefined || !unit ? String(given) : formatQuantity(tidyComputed(number), unit);
}

function levels(step: Given): string[] {
  const given = (["voltage", "current"] as const).filter((level) => step[level] !== undefined);
  return given.map((level) => amount(step[level], UNIT_OF[level]));
}

function protections(step: Given): string[] {
  const given = (["voltage", "current", "power"] as const).filter((kind) => step[kind] !== undefined);
  const values = given.map((kind) => `${TRIP_OF[kind]} ${amount(step[kind], UNIT_OF[kind])}`);
  return respellFlag(step.clear) ? [...values, "clear the trip"] : values;
}

function onOrOff(given: unknown): string {
  const flag = respellFlag(given);
  if (typeof flag !== "boolean") return String(flag);
  return flag ? "on" : "off";
}

function output(step: Given): string[] {
  return step.output === undefined ? [] : [`output ${onOrOff(step.output)}`];
}

function describeRamp(step: Given): string {
  const unit = /\.current(Set)?$/i.test(String(step.channel)) ? "A" : "V";
  const from = step.from === undefined ? "" : ` from ${amount(step.from, unit)}`;
  const speed = step.rate === undefined ? `over ${step.over}` : `at ${step.rate}`;
  const stairs = step.step === undefined ? "" : ` in steps of ${amount(step.step, unit)}`;
  return `Ramp ${step.channel}${from} to ${amount(step.to, unit)} ${speed}${stairs}`;
}

/** The last value of a range whose steps do not land on its "to". */
function lastShortOf(range: Record<string, unknown>): unknown {
  const input = STEPS.sweep.safeParse({ as: "value", ...range }).data;
  const series = input && compileSeries(input, new Checker({ devices: new Map(), canAsk: false, onFail: "continue" }));
  return series?.endsShort ? series.at(series.count - 1) : undefined;
}

function describeValues({ values, from, to, by }: Given): string {
  if (values === undefined) {
    const unit = baseUnit([from, to, by].map((each) => writtenUnit(String(each))).find(Boolean) ?? "");
    const last = lastShortOf({ from, to, by }) ?? to;
    return `from ${amount(from, unit)} to ${amount(last, unit)} by ${amount(by, unit)}`;
  }
  if (!Array.isArray(values)) return `over ${values}`;
  return values.length > 8 ? `over ${values.length} values` : `over ${values.join(", ")}`;
}
