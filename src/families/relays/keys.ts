// A relay board's own keys in the bench file.
import * as z from "zod";
import { invalidInput } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { name } from "../../input/fields.js";
import { RESERVED_NAMES } from "../../instruments/channel-names.js";
import type { BenchKey } from "../family.js";

/** Coil 255 moves every relay of a Waveshare board, and those above it start timers. */
const HIGHEST_COIL = 254;

const RANGE = `Use a coil from 0 to ${HIGHEST_COIL}. A board's relay 1 is coil 0.`;

const relays = z.record(name, z.int().min(0, RANGE).max(HIGHEST_COIL, RANGE)).superRefine((coils, context) => {
  const entries = Object.entries(coils);
  for (const [relay, coil] of entries) {
    const refuse = (message: string): void => context.addIssue({ code: "custom", path: [relay], message });
    const [first] = entries.find(([, other]) => other === coil) ?? [];
    if (first !== relay) refuse(`${first} and ${relay} are both coil ${coil}. Give each a coil of its own.`);
    if (RESERVED_NAMES.includes(relay)) refuse(`"${relay}" is a column of every samples file. Choose another name.`);
  }
});

const exclusive = z.array(
  z.array(z.string()).refine((names) => new Set(names).size > 1, "Name at least two different relays."),
);

export const BENCH_KEYS = {
  relays: { schema: relays.optional().describe('For a relay board: names and their coils, such as { "fan": 0 }.') },
  exclusive: {
    schema: exclusive.optional().describe("For a relay board: lists of relays that may never be closed together."),
  },
} satisfies Record<string, BenchKey>;

export interface Keys {
  relays: Readonly<Record<string, number>>;
  exclusive: readonly (readonly string[])[];
}

/** Throws `INVALID_INPUT` if the two do not fit together. */
export function checkedKeys({ relays = {}, exclusive = [] }: Partial<Keys>): Keys {
  const names = Object.keys(relays);
  if (names.length === 0) {
    throw invalidInput('A relay board needs names for the coils that it may switch. Add "relays": { "fan": 0 }.');
  }
  const unknown = exclusive.flat().find((relay) => !names.includes(relay));
  if (unknown !== undefined) {
    throw invalidInput(`"exclusive" lists ${quote(unknown)}, which is not among "relays". ${suggest(unknown, names)}`);
  }
  return { relays, exclusive: exclusive.map((list) => [...new Set(list)]) };
}
