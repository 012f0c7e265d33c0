import type {
  AttachmentEvent,
  CheckEvent,
  EndEvent,
  GapEvent,
  JournalEvent,
  NoteEvent,
  PlayedEvent,
  PromptEvent,
  ReadingEvent,
  StartEvent,
  StepEvent,
  StoppingEvent,
  TranscriptEvent,
} from "../../record/events.js";
import { RunTimes } from "../time.js";
import { counted } from "../words.js";
import { Capped, clip } from "./capped.js";
import type { ChannelSummary } from "./channel.js";
import { ChecksSummary } from "./checks.js";
import { CurvesSummary } from "./curves.js";
import { DeviceSummary } from "./device.js";
import { MeasurementsSummary } from "./measurements.js";
import { Spans } from "./spans.js";
import { StepsSummary } from "./steps.js";
import type { Drive } from "./stillness.js";
import { TrendsSummary } from "./trends.js";

const LONG_TEXT = 2000;
const MOST_WARNINGS = 200;

/** A tool says last how it went. */
function endOf(output: string): string {
  const text = output.trim();
  return clip(text.length > LONG_TEXT ? `…${text.slice(-LONG_TEXT)}` : text, Infinity);
}

/** All that a report says of a run, gathered event by event in bounded memory. */
export class RunSummary {
  readonly times: RunTimes;
  readonly devices: DeviceSummary[];
  readonly checks: ChecksSummary;
  readonly steps: StepsSummary;
  readonly measurements: MeasurementsSummary;
  readonly trends: TrendsSummary;
  readonly curves = new CurvesSummary();
  readonly played = new Capped<PlayedEvent>(50);
  /** Of all played tables. */
  skippedRows = 0;
  readonly failureTimes = new Spans(200);
  readonly gaps = new Capped<GapEvent>(10_000);
  readonly notes = new Capped<NoteEvent>(200);
  readonly prompts = new Capped<PromptEvent>(200);
  readonly transcripts = new Capped<TranscriptEvent>(100);
  readonly attachments = new Capped<AttachmentEvent>(200);
  stopping: StoppingEvent | undefined;
  end: EndEvent | undefined;
  /** The time of the latest event. */
  lastT = 0;
  /** How much of `lastT` the plan did not count, because the host was suspended or the run was resumed. */
  lostMs = 0;
  readonly #byName: Map<string, DeviceSummary>;
  readonly #channels: Map<string | null, ChannelSummary>;
  readonly #warnings = new Set<string>();
  /** The supply of each ramp that is under way, by its step's id. */
  readonly #ramps = new Map<string, DeviceSummary>();

  constructor(readonly start: StartEvent) {
    this.times = new RunTimes(start);
    this.devices = start.devices.map((info) => new DeviceSummary(info));
    this.checks = new ChecksSummary(start.plan.outline);
    this.steps = new StepsSummary(start.plan.outline);
    this.measurements = new MeasurementsSummary(start.plan.outline);
    this.trends = new TrendsSummary(start.plan.outline);
    this.#byName = new Map(this.devices.map((device) => [device.info.name, device]));
    this.#channels = new Map(this.devices.flatMap(({ channels }) => channels.map((each) => [each.name, each])));
  }

  /** Those that only the readings as a whole give rise to, and then the run's own. */
  get warnings(): string[] {
    const frozen = this.devices.flatMap(({ stillness }) =>
      [...stillness.values()].flatMap(({ warning }) => warning ?? []),
    );
    const skipped =
      this.skippedRows > 0 ? [`Playing skipped ${counted(this.skippedRows, "row")}, listed under Played tables.`] : [];
    return [...frozen.map((text) => clip(text, LONG_TEXT)), ...skipped, ...this.#warnings].slice(0, MOST_WARNINGS);
  }

  /** Events of a type that this release does not know are passed over. */
  add(event: JournalEvent): void {
    if (event.t > this.lastT) this.lastT = event.t;
    const device = "device" in event && event.device !== null ? this.#byName.get(event.device) : undefined;
    switch (event.type) {
      case "reading":
        if (device) this.#read(device, event);
        break;
      case "check":
        this.#judged(event);
        break;
      case "measure":
        this.measurements.add(event);
        this.trends.add(event);
        this.#used(event.channel);
        break;
      case "curve":
        this.curves.declared(event);
        for (const { label } of [event.x, event.y]) this.#used(label);
        break;
      case "point":
        this.curves.add(event);
        break;
      case "played":
        this.played.add(event);
        this.skippedRows += event.skipped;
        break;
      case "step":
        this.#began(event);
        break;
      case "done":
        this.steps.ended(event);
        this.#endRamp(event.id);
        this.lostMs = event.t - event.at;
        break;
      case "identified":
        if (device) device.identity = event;
        break;
      case "link":
        device?.talked(event);
        break;
      case "lost":
        if (device) device.lost = event;
        break;
      case "gap":
        if (device) device.lost = undefined;
        if (event.cause === "resume") this.#resumed(event);
        if (event.cause !== "link" && event.recovered) this.lostMs += event.t - event.fromT;
        this.#missed(event);
        break;
      case "off":
        if (device) device.off = event.confirmed;
        break;
      case "note":
        this.notes.add({ ...event, text: clip(event.text, LONG_TEXT) });
        break;
      case "prompt":
        this.prompts.add({ ...event, text: clip(event.text), answer: clip(event.answer) });
        break;
      case "transcript":
        this.transcripts.add({ ...event, output: endOf(event.output), errors: event.errors && endOf(event.errors) });
        break;
      case "attachment":
        this.attachments.add(event);
        break;
      case "warning":
        if (this.#warnings.size < MOST_WARNINGS) this.#warnings.add(clip(event.text, LONG_TEXT));
        break;
      case "stopping":
        this.stopping ??= event;
        break;
      case "end":
        this.end = event;
        this.#closeSilences(event.t);
        break;
    }
  }

  #read(device: DeviceSummary, reading: ReadingEvent): void {
    const drives: Drive[] = [];
    if (device.stillness.size > 0) for (const each of this.devices) for (const drive of each.drives) drives.push(drive);
    const changedT = device.read(reading, drives);
    if (changedT !== undefined) for (const each of this.devices) each.supplyChanged(changedT);
  }

  #began(step: StepEvent): void {
    this.steps.began(step);
    const ramps = step.do === "ramp" || (step.do === "play" && step.command.between === "ramp");
    if (!ramps && step.do !== "read") return;
    const device = this.#byName.get(String(step.command.device ?? step.command.channel).split(".")[0] ?? "");
    if (!device) return;
    if (ramps) {
      this.#ramps.set(step.id, device);
      device.rampT = step.t;
    }
    // A script may judge anything that it has read.
    else for (const stillness of device.stillness.values()) stillness.judged();
  }

  #endRamp(id: string): void {
    const device = this.#ramps.get(id);
    if (device) device.rampT = undefined;
    this.#ramps.delete(id);
  }

  #judged(check: CheckEvent): void {
    for (const { stillness } of this.devices) stillness.get(check.channel)?.judged(check.name);
    this.checks.add(check);
    this.trends.add(check);
    this.#used(check.channel);
    if (check.stops) this.steps.judged(check);
    this.#channels.get(check.channel)?.judged(check);
    if (check.verdict === "fail") this.failureTimes.add(check.t, check.t);
  }

  #used(name: string | null): void {
    const channel = this.#channels.get(name);
    if (channel) channel.used = true;
  }

  #resumed(gap: GapEvent): void {
    // The gap in which the earlier run ended is part of this one, and must not count twice.
    const last = this.gaps.items.at(-1);
    if (last?.device === null && last.fromT >= gap.fromT) {
      this.gaps.items.pop();
      this.gaps.total--;
    }
    this.steps.brokeOff(gap.fromT);
    for (const id of this.#ramps.keys()) this.#endRamp(id);
    this.#closeSilences(gap.fromT);
  }

  #missed(gap: GapEvent): void {
    this.gaps.add(gap);
    for (const device of this.devices) {
      if (gap.device === null || gap.device === device.info.name) device.missed(gap);
    }
  }

  /** A runner that dies while a device is silent leaves no `gap` event for it. */
  #closeSilences(t: number): void {
    for (const device of this.devices) {
      if (!device.lost) continue;
      const { fromT } = device.lost;
      device.lost = undefined;
      this.#missed({ type: "gap", t, device: device.info.name, cause: "link", fromT, recovered: false });
    }
  }
}

/** The summary of a closed journal. */
export type ClosedSummary = RunSummary & { end: EndEvent };

export function isClosed(summary: RunSummary): summary is ClosedSummary {
  return summary.end !== undefined;
}
