import { text } from "../schema/fields.js";
import { defineStep } from "./contract.js";

export const note = defineStep({
  description: "Puts a line in the record.",
  keys: { text },
  compile: ({ text }): { do: "note"; text: string } => ({ do: "note", text }),
  words: ({ text }) => `Note: ${text}`,
  drives: "nothing",
  estimateMs: () => 0,
  instant: () => true,
  keepsReadings: true,
});
