import { messageOf } from "../../core/errors.js";
import { printable, quote } from "../../core/text.js";
import { label, name, positiveDuration } from "../../input/fields.js";
import type { OnFail } from "../criteria.js";
import { device, onFail } from "../schema/fields.js";
import { defineStep, textOfCheck } from "./contract.js";

const DEFAULT_TIMEOUT_MS = 5000;

/** Answers with a `CheckAnswer` whose value is the first group, or else the whole match. */
type Ask = {
  do: "ask";
  name: string;
  device: string;
  /** With its line ending. */
  send: string | null;
  pattern: { source: string; flags: string };
  timeoutMs: number;
  as: string | null;
  onFail: OnFail;
};

export const ask = defineStep({
  description: "Sends a line to the unit's console, and passes if the answer matches.",
  keys: {
    name: label.optional().describe("Its name in the record."),
    device,
    send: label.optional().describe("One line. A line feed is added, unless it has its own ending. None, if absent."),
    expect: label.describe(
      "A regular expression. ^ and $ stand for the ends of a line. (?i) at its start ignores case.",
    ),
    timeout: positiveDuration.optional().describe("How long to wait for a match. 5 s, if absent."),
    as: name.optional().describe("The variable that holds the first group, or else the whole match."),
    onFail,
  },
  ifMissing: { expect: "it is the regular expression that the answer must match." },
  compile(input, checker): Ask | undefined {
    const { device, send, expect, timeout = DEFAULT_TIMEOUT_MS, as = null, onFail = checker.around.onFail } = input;
    const model = checker.device(device)?.model;
    if (model && model.kind !== "console") {
      checker.flag(["device"], `${device} is a ${model.name}, not a console. Name a console.`);
    }
    const line = send?.replace(/[\r\n]+$/, "");
    if (line !== undefined && /[\r\n]/.test(line)) {
      checker.flag(["send"], `${quote(send)} is more than one line. Give each line an ask of its own.`);
    }
    const [prefix = "", flags = ""] = /^\(\?([imsu]+)\)/.exec(expect) ?? [];
    const pattern = { source: expect.slice(prefix.length), flags: [...new Set(`m${flags}`)].join("") };
    if (pattern.source === "") checker.flag(["expect"], "This matches anything. Write what the answer must hold.");
    try {
      new RegExp(pattern.source, pattern.flags);
    } catch (error) {
      const why = messageOf(error).split(": ").at(-1);
      checker.flag(["expect"], `${quote(expect)} is no regular expression (${why}). Correct it.`);
    }
    const name = input.name || `${device}: ${printable(line || expect)}`;
    const sent = send === undefined ? null : send === line ? `${send}\n` : send;
    return model && { do: "ask", name, device, send: sent, pattern, timeoutMs: timeout, as, onFail };
  },
  words({ name, device, send, expect }) {
    if (name) return `Ask ${device}: ${name}`;
    return send === undefined ? `Wait for ${device} to print ${expect}` : `Ask ${device}: ${String(send).trimEnd()}`;
  },
  drives: "other state",
  estimateMs: () => 0,
  variable: { from: textOfCheck },
});
