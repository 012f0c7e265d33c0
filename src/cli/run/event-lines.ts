// The line that an event leaves behind on the terminal or in a log.
import { formatDuration } from "../../core/duration.js";
import { printable } from "../../core/text.js";
import type { CheckVerdict, JournalEvent } from "../../record/events.js";
import { counted, finding, skippedText, takenText } from "../../report/words.js";
import { type Colour, paint } from "../colour.js";
import type { Output } from "../output.js";

type Line = [label: string, text: string, colour?: Colour];

const CHECK_LABELS: Record<CheckVerdict, [string, Colour]> = {
  pass: ["pass", "green"],
  marginal: ["marginal", "yellow"],
  retried: ["retry", "yellow"],
  fail: ["FAIL", "red"],
};

/** "0:07", "12:03:59". */
export function stopwatch(elapsedMs: number): string {
  const seconds = Math.floor(elapsedMs / 1000);
  const two = (amount: number): string => String(amount % 60).padStart(2, "0");
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}:${two(seconds)}` : `${Math.floor(minutes / 60)}:${two(minutes)}:${two(seconds)}`;
}

function lineOf(event: JournalEvent, withSteps: boolean): Line | undefined {
  switch (event.type) {
    case "start": {
      const devices = event.devices.map(({ name, model }) => `${name} (${model})`).join(", ");
      return [
        event.resumes ? "resume" : "start",
        `${event.plan.name} on ${event.simulated ? "SIMULATED " : ""}${devices}`,
      ];
    }
    case "step":
      if (event.do === "section") return ["section", event.section.at(-1) ?? event.text];
      return withSteps && !["leave", "check", "measure", "point", "note"].includes(event.do)
        ? ["step", `${event.step} ${event.text}`]
        : undefined;
    case "check": {
      const [label, colour] = CHECK_LABELS[event.verdict];
      return [label, `${event.name}: ${finding(event)}`, colour];
    }
    case "measure": {
      const more = [event.round, event.detail].filter(Boolean).join("; ");
      return ["measure", `${event.name}: ${takenText(event.value, event)}${more && ` (${more})`}`];
    }
    case "curve": {
      const [x, y] = [event.x, event.y].map(({ label, unit }) => (unit ? `${label} in ${unit}` : label));
      return ["curve", `${event.curve}: ${y} against ${x}`];
    }
    case "point": {
      // One that is judged gets the line of its check.
      if (event.verdict) return undefined;
      const [x, y] = [event.x, event.y].map((value) => takenText(value, { unit: null, decimals: null }));
      return ["point", `${event.curve}: ${y} at ${x}`];
    }
    case "played": {
      const played = `${event.table ?? "A list"} on ${event.device}: ${counted(event.rows, "row")} in ${formatDuration(event.t - event.fromT)}`;
      return event.skipped > 0 ? ["played", `${played}, skipped ${skippedText(event)}`, "yellow"] : ["played", played];
    }
    case "attachment":
      return ["attach", `${event.name}: ${event.file}`];
    case "note":
      return [event.from === "console" ? "log" : "note", event.text];
    case "prompt":
      return event.by === "default" ? ["prompt", `${event.text} Took the default: ${event.answer}`] : undefined;
    case "warning":
      return ["warning", event.text, "yellow"];
    case "lost":
      return ["lost", `${event.reason} Trying again.`, "yellow"];
    case "gap": {
      const gap = `Nothing is known of ${event.device ?? "the bench"} for ${formatDuration(event.t - event.fromT)}.`;
      return ["gap", event.recovered ? `${gap} The run goes on.` : gap, "yellow"];
    }
    case "stopping":
      return event.cause === "finished" ? undefined : ["stopping", event.reason, "yellow"];
    case "off":
      return event.confirmed
        ? ["off", `${event.device} is off, and read back.`]
        : ["NOT OFF", `${event.device} MAY STILL BE ON.`, "alarm"];
    default:
      return undefined;
  }
}

/** `withSteps` is for a log, which has no live view to show the current step. */
export function eventLine(
  event: JournalEvent,
  slot: string | null,
  withSteps: boolean,
  output: Output,
): string | undefined {
  const line = lineOf(event, withSteps);
  if (!line) return undefined;
  const [label, text, colour] = line;
  const padded = label.padEnd(8);
  const where = slot === null ? "" : `${printable(slot)}  `;
  return `${stopwatch(event.t).padStart(8)}  ${where}${colour ? paint(output, colour, padded) : padded}  ${printable(text)}`;
}
