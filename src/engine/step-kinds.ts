// The kinds of step that the engine treats alike. A rehearsal explains a run by the same kinds.
import type { Command } from "../plan/command.js";

function steps(...names: Command["do"][]): ReadonlySet<string> {
  return new Set(names);
}

const READS = ["read", "check", "measure", "point"] as const;

/** These take their readings at once, and wait for no value. */
export const READING: ReadonlySet<string> = steps(...READS);

/** These tell the plan something of the unit under test. */
export const INFORMING: ReadonlySet<string> = steps(...READS, "until", "exec", "ask");

/** These change nothing on the bench, so the checks around them may share a reading. */
export const PASSIVE: ReadonlySet<string> = steps(...READS, "judge", "note", "enter", "leave");

/** These are done once their finding is on record. */
export const JUDGING: ReadonlySet<string> = steps(
  "check",
  "judge",
  "measure",
  "point",
  "until",
  "exec",
  "ask",
  "prompt",
);

/** These are over once their device has been read back. */
export const READ_BACK: ReadonlySet<string> = steps("set", "switch", "recall", "ramp");
