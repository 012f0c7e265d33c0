import { duration } from "../../input/fields.js";
import { compileWatches } from "../compile/judging.js";
import type { Watch } from "../criteria.js";
import { watch, watchesOnFail } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Dwell = { do: "dwell"; forMs: number; watch: Watch[] };

export const dwell = defineStep({
  description: "Waits, while sampling and watches go on.",
  keys: { for: duration.describe('How long: "90 s", "1 h 30 min".'), watch, onFail: watchesOnFail },
  compile(input, checker): Dwell {
    return { do: "dwell", forMs: input.for, watch: compileWatches(input.watch, checker, input.onFail) };
  },
  words: (step) => `Dwell for ${step.for}`,
  drives: "nothing",
  estimateMs: ({ forMs }) => forMs,
  leastMs: ({ forMs }) => forMs,
  instant: ({ forMs }) => forMs === 0,
});
