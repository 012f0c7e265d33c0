import { formatValue, type Value } from "../../core/channel.js";
import { formatDuration } from "../../core/duration.js";
import type { DeviceInfo, JournalEvent, StartEvent, StepEvent } from "../../record/events.js";
import { carriesPower } from "../../report/kinds.js";
import { stopwatch } from "./event-lines.js";

const BAR_WIDTH = 24;
const BLOCKS = new Set(["section", "repeat", "sweep", "parallel", "include", "leave"]);

/** The state of one unit's run, for the live part of the terminal. */
export class UnitView {
  readonly start: StartEvent;
  readonly #readings = new Map<string, readonly (Value | null)[]>();
  readonly #steps = new Map<string, StepEvent>();
  #status = "Setting up";
  #t = 0;
  /** When `#t` was heard, by the real clock, so that the display moves between events. */
  #heardAt = performance.now();
  #over = false;
  /** How much of the record's time the plan does not count. */
  #lostMs = 0;
  /** How long prompts have waited, which no estimate counts. */
  #askedMs = 0;
  #passed = 0;
  #failed = 0;
  readonly #failedEarlier: number;

  /** `failedEarlier` counts the checks that failed before a break. */
  constructor(start: StartEvent, failedEarlier = 0) {
    this.start = start;
    this.#failedEarlier = failedEarlier;
  }

  add(event: JournalEvent): void {
    if (event.t > this.#t) {
      this.#t = event.t;
      this.#heardAt = performance.now();
    }
    if (event.type === "reading") this.#readings.set(event.device, event.v);
    if (event.type === "step" && !BLOCKS.has(event.do)) {
      this.#steps.set(event.id, event);
      this.#status = `Step ${event.step}: ${event.text}`;
    }
    const ended = event.type === "done" ? this.#steps.get(event.id) : undefined;
    if (ended?.do === "prompt") this.#askedMs += event.t - ended.t;
    if (event.type === "done") this.#steps.delete(event.id);
    if (event.type === "done") this.#lostMs = event.t - event.at;
    if (event.type === "gap" && event.cause !== "link") this.#lostMs += event.t - event.fromT;
    if (event.type === "check" && event.verdict === "fail") this.#failed++;
    else if (event.type === "check" && event.verdict !== "retried") this.#passed++;
    if (event.type === "stopping") this.#steps.clear();
    if (event.type === "stopping") this.#status = "Switching off";
    if (event.type === "end") this.#status = event.verdict.toUpperCase();
    this.#over ||= event.type === "end";
  }

  /** For a single unit: its step, its progress, and a line for each device. */
  panel(): string[] {
    const width = Math.max(...this.start.devices.map(({ name }) => name.length));
    const devices = this.start.devices
      .filter(({ channels }) => channels.length > 0)
      .map((device) => `  ${device.name.padEnd(width)}  ${this.#values(device, false)}`);
    return [this.#statusText(), `  ${this.#state()}  ${this.#progress(BAR_WIDTH)}  ${this.#counts()}`, ...devices];
  }

  /** For a rack: one row. */
  row(): string[] {
    return [this.start.slot ?? "", this.start.dut ?? "", this.#state(), ...this.cells()];
  }

  /** Its progress, its checks, its readings and its step. */
  cells(): string[] {
    const { devices } = this.start;
    const values = devices.map((device) => this.#values(device, true)).join("  ");
    return [this.#over ? "" : this.#progress(8), this.#counts(), values, this.#over ? "" : this.#statusText()];
  }

  #state(): string {
    if (this.#over) return this.#status;
    return this.#failed + this.#failedEarlier > 0 ? "FAILING" : "RUNNING";
  }

  #statusText(): string {
    const running = [...this.#steps.values()];
    return running.length > 0 ? running.map(({ step, text }) => `Step ${step}: ${text}`).join(" | ") : this.#status;
  }

  /** Of the whole plan where its length is known, and else of the current step. */
  #progress(width: number): string {
    const t = this.#t + (this.#over ? 0 : performance.now() - this.#heardAt);
    const timed = [...this.#steps.values()].map((step) => ({
      totalMs: step.expectedMs ?? 0,
      endsT: step.t + (step.expectedMs ?? 0),
    }));
    const asking = [...this.#steps.values()].find((step) => step.do === "prompt");
    const wholeMs = this.start.plan.expectedMs;
    const totalMs = wholeMs ?? Math.max(0, ...timed.map((step) => step.totalMs));
    if (totalMs === 0) return stopwatch(t);
    const leftMs = Math.max(
      0,
      wholeMs === null ? 0 : wholeMs + this.#lostMs + this.#askedMs - (asking?.t ?? t),
      ...timed.map(({ endsT }) => endsT - t),
    );
    // It is never full while steps are still to come.
    const filled = Math.max(0, Math.min(width - 1, Math.round(width * (1 - leftMs / totalMs))));
    const left = `, ${formatDuration(Math.ceil(leftMs / 1000) * 1000)} left${wholeMs === null ? " of this step" : ""}`;
    return `${"█".repeat(filled)}${"░".repeat(width - filled)} ${stopwatch(t)}${leftMs > 0 ? left : ""}`;
  }

  #counts(): string {
    const since = this.start.resumes ? " since the break" : "";
    const earlier = this.#failedEarlier > 0 ? `, ${this.#failedEarlier} FAILED before it` : "";
    return `${this.#passed} passed${this.#failed > 0 ? `, ${this.#failed} FAILED` : ""}${since}${earlier}`;
  }

  #values({ name, kind, channels }: DeviceInfo, brief: boolean): string {
    if (channels.length === 0) return "";
    const reading = this.#readings.get(name);
    if (!reading) return "…";
    const shown = brief ? ["voltage", "current"] : ["voltage", "current", "power", "mode"];
    const value = (wanted: string): string => {
      const index = channels.findIndex((channel) => channel.name === wanted);
      return channels[index] ? formatValue(reading[index], channels[index]) : "";
    };
    if (!carriesPower(kind)) {
      return channels.map((each) => `${each.kind === "switch" ? `${each.name} ` : ""}${value(each.name)}`).join("  ");
    }
    return (
      shown.map(value).join("  ") +
      (brief || kind !== "supply" ? "" : `  (set ${value("voltageSet")}, ${value("currentSet")})`)
    );
  }
}
