import { dirname, resolve } from "node:path";
import * as z from "zod";
import { invalidInput, type Location } from "../core/errors.js";
import { quote } from "../core/text.js";
import { label, name, oneOf, parsedBy, schemaKey } from "../input/fields.js";
import { type KeyPath, readJsonFile } from "../input/json-file.js";
import { type Flaw, locateFlaws, parseFile } from "../input/validate.js";
import { notifySchema } from "../notify/schema.js";
import type { NotifyTarget } from "../notify/targets.js";
import type { RackOptions, RunOptions } from "../run/options.js";
import { parseCron } from "./cron.js";
import { Timetable } from "./timetable.js";
import { parseZone, Zone } from "./zone.js";

const filled = z.string().trim().min(1);
const serial = label.refine((text) => text.trim() !== "", "A serial number cannot be empty.");
const value = z.union([z.string(), z.number(), z.boolean()]);

const jobSchema = z.strictObject({
  name: filled.normalize().max(100).describe("Names the job in the log and in the stored state."),
  cron: z
    .string()
    .transform(parsedBy(parseCron))
    .describe('When to run: minute, hour, day, month and weekday, as in "30 2 * * *". With six fields, seconds lead.'),
  plan: filled.describe("The JSON, TypeScript or JavaScript plan, relative to this file."),
  bench: filled
    .optional()
    .describe("The bench file. By default bench.json beside the plan, then in the current folder."),
  dut: serial.optional().describe("The serial number of the unit under test."),
  slots: z.record(name, serial).optional().describe("For a rack, in place of dut: the serial number in each slot."),
  params: z
    .record(name, z.union([value, z.array(value)]))
    .optional()
    .describe("Values for the plan's params."),
  operator: label.optional().describe("The operator that the record names."),
  meta: z.record(filled, label).optional().describe("Anything else for the record, such as a work order."),
  csv: oneOf(["comma", "semicolon"]).optional().describe("The separator of the CSV files. By default comma."),
  sign: filled.optional().describe("An Ed25519 private key that signs each record, relative to this file."),
  sim: z.boolean().optional().describe("Use simulated instruments, in virtual time."),
  realtime: z.boolean().optional().describe("With sim: run by the clock."),
  overlap: oneOf(["skip", "queue"])
    .default("skip")
    .describe("What to do when the job is due while it is still running, or while another job has one of its ports."),
  missed: oneOf(["skip", "run"])
    .default("skip")
    .describe("What to do when the job's time passed during downtime or a suspend. With run, it runs once."),
});

export const scheduleSchema = z.strictObject({
  $schema: schemaKey,
  timezone: z
    .string()
    .transform(parsedBy(parseZone))
    .optional()
    .describe('The IANA zone of the cron expressions, such as "Europe/Berlin". By default that of the computer.'),
  out: filled.default("reports").describe("The folder that gets the records, relative to this file."),
  notify: notifySchema
    .optional()
    .describe("Webhooks that get each result: a URL, an object with url, format and on, or a list."),
  jobs: z.array(jobSchema).min(1).describe("What to run, and when."),
});

type JobEntry = z.output<typeof jobSchema>;

export interface Job extends Pick<JobEntry, "name" | "overlap" | "missed"> {
  timetable: Timetable;
  /** With absolute paths. */
  options: RunOptions | RackOptions;
  location: Location;
}

export interface Schedule {
  /** Absolute. */
  path: string;
  zone: Zone;
  /** As written: "env:NAME" is not resolved yet. */
  notify: NotifyTarget[];
  jobs: Job[];
  locate(path: KeyPath): Location;
}

/** Reads a schedule file, but not the plans that it names. Throws `INVALID_INPUT` with every problem. */
export function loadSchedule(path: string): Schedule {
  const file = readJsonFile(path);
  const { timezone: zone = new Zone(), out, notify = [], jobs: entries } = parseFile(scheduleSchema, file);
  const flaws = entries.flatMap(findConflicts);
  if (flaws.length > 0) throw invalidInput(locateFlaws(flaws, file, ["jobs"]));

  // A file written on Windows must work on the Linux box at the bench.
  const beside = (relative: string): string => resolve(dirname(file.path), relative.replaceAll("\\", "/"));
  const jobs = entries.map(({ name, cron, overlap, missed, plan, bench, sign, ...rest }, index): Job => {
    const paths = { plan: beside(plan), bench: bench && beside(bench), sign: sign && beside(sign), out: beside(out) };
    const location = file.locate(["jobs", index]);
    return { name, overlap, missed, location, timetable: new Timetable(cron, zone), options: { ...rest, ...paths } };
  });
  return { path: file.path, zone, notify, jobs, locate: file.locate };
}

function findConflicts(job: JobEntry, index: number, jobs: readonly JobEntry[]): Flaw[] {
  const flaws: Flaw[] = [];
  const add = (key: string, message: string): void => void flaws.push({ path: [index, key], message });
  if (jobs.findIndex((other) => other.name === job.name) < index) {
    add("name", `There is already a job named ${quote(job.name)}. Give each its own name.`);
  }
  if (job.slots && job.dut !== undefined) add("dut", 'A job has "dut" or "slots", not both. Remove one.');
  if (job.slots && Object.keys(job.slots).length === 0) add("slots", '"slots" is empty. Write { "A": "SN-001" }.');
  if (job.realtime && !job.sim) add("realtime", '"realtime" is for simulated jobs. Add "sim": true, or remove it.');
  return flaws;
}
