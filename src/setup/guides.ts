import { invalidInput } from "../core/errors.js";
import { printable } from "../core/text.js";

/** The example that a page in docs/guides/ opens with. */
export interface Guide {
  job: string;
  /** Its folder in sequences/. */
  example: string;
  /** What each file is for, beside bench.json. The plan comes first. */
  files: Readonly<Record<string, string>>;
  /** What to type to try it, in any shell. */
  commands: readonly string[];
}

export const GUIDES: Readonly<Record<string, Guide>> = {
  production: {
    job: "test unit after unit, with a scanner and an operator's page",
    example: "production",
    files: { "plan.json": "an end-of-line test", "led.svg": "a picture that a prompt shows" },
    commands: ["benchseq station plan.json --sim --realtime --port 8421"],
  },
  "burn-in": {
    job: "cycle a rack of units overnight",
    example: "burn-in-rack",
    files: { "plan.json": "12 hours of power cycles", "schedule.json": "starts the rack each evening" },
    commands: [
      "benchseq run plan.json --sim --slot A=SN-1 --slot B=SN-2 --slot C=SN-3",
      "benchseq schedule schedule.json --next 3",
    ],
  },
  fan: {
    job: "plot a fan's pressure against its voltage",
    example: "blower-curve",
    files: { "blower-curve.json": "a sweep from 4 V to 13 V", "envelope.csv": "the limits of the curve" },
    commands: ["benchseq run blower-curve.json --sim"],
  },
  battery: {
    job: "measure a cell's capacity",
    example: "battery",
    files: { "capacity.json": "a discharge to the cut-off voltage" },
    commands: ["benchseq run capacity.json --sim"],
  },
  converter: {
    job: "measure a DC-DC converter's efficiency",
    example: "converter",
    files: { "efficiency.ts": "a sweep from light to full load" },
    commands: ["benchseq run efficiency.ts --sim"],
  },
  lot: {
    job: "release a lot, with its yield, capability and certificates",
    example: "lot",
    files: { "plan.json": "the test that each unit gets", "serials.txt": "40 units, each with its slot" },
    commands: [
      "cat serials.txt | benchseq station plan.json --sim --meta order=WO-1001",
      "benchseq lot reports --simulated --meta order=WO-1001 --out WO-1001.html",
    ],
  },
};

export function guideNamed(name: string): Guide {
  const guide = Object.hasOwn(GUIDES, name) ? GUIDES[name] : undefined;
  if (guide) return guide;
  const list = Object.entries(GUIDES).map(([known, { job }]) => `\n  ${known.padEnd(12)}${job}`);
  throw invalidInput(`There is no guide "${printable(name)}". Give --guide one of these:${list.join("")}`);
}
