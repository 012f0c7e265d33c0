// The file that `groups export` writes and `groups import` reads.
import * as z from "zod";
import { groupNumber } from "../bench/bench-schema.js";
import { formatQuantity } from "../core/quantity.js";
import { amount, schemaKey } from "../input/fields.js";
import { type JsonFile, readJsonFile } from "../input/json-file.js";
import { parseFile } from "../input/validate.js";
import type { Protection, StoredGroup } from "../instruments/instrument.js";
import { MAX_BACKLIGHT } from "../instruments/settings.js";
import { UNIT_OF } from "../instruments/supply.js";

const levels = { voltage: amount("V").optional(), current: amount("A").optional() };

const groupSchema = z.strictObject({
  ...levels,
  protect: z.strictObject({ ...levels, power: amount("W").optional() }).optional(),
  backlight: z.int().min(0).max(MAX_BACKLIGHT).optional(),
  keepsOutput: z.boolean().optional(),
  onAtPowerUp: z.boolean().optional(),
  /** Set by `export`, so that a backup can be restored while a slip of the hand is still refused. */
  beyondLimits: z.boolean().optional(),
});

const fileSchema = z.strictObject({
  $schema: schemaKey,
  model: z.string().optional(),
  groups: z.record(groupNumber, groupSchema),
});

/** What a file leaves out stays as the supply holds it. */
export type GroupChanges = z.output<typeof groupSchema>;

export interface GroupsFile {
  source: JsonFile;
  groups: Record<string, GroupChanges>;
}

export function readGroupsFile(path: string): GroupsFile {
  const source = readJsonFile(path);
  return { source, groups: parseFile(fileSchema, source).groups };
}

function withUnits(values: Protection): Record<string, string> {
  const kinds = Object.keys(values) as (keyof Protection)[];
  return Object.fromEntries(kinds.map((kind) => [kind, formatQuantity(values[kind] ?? 0, UNIT_OF[kind])]));
}

export function formatGroupsFile(model: string, groups: readonly (StoredGroup & { beyondLimits?: true })[]): string {
  const entries = groups.map(({ voltage, current, protect, ...switches }) => ({
    ...withUnits({ voltage, current }),
    protect: withUnits(protect),
    ...switches,
  }));
  return `${JSON.stringify({ model, groups: { ...entries } }, null, 2)}\n`;
}
