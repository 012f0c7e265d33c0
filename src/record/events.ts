// The journal's format: one of these as JSON on each line. Stored journals must open in every later release, so
// fields may be added but never renamed, dropped or given another meaning without a new FORMAT and a migration.
import type { Channel, DeviceKind, Value } from "../core/channel.js";
import type { ErrorCode } from "../core/errors.js";

export const FORMAT = 1;

export const VERDICTS = ["pass", "fail", "error", "unchecked", "aborted", "interrupted"] as const;

export type Verdict = (typeof VERDICTS)[number];

export type CsvStyle = "comma" | "semicolon";

export type ParamValue = Value | readonly Value[];

interface Timed {
  /** Whole milliseconds since `startedAt`, gaps included. Readings can be slightly out of order with other events. */
  t: number;
}

/** A device as the plan sees it. */
export interface DeviceInfo {
  name: string;
  /** Its name in the bench file, which differs in a rack. */
  benchName: string;
  kind: DeviceKind;
  model: string;
  protocol: string;
  bus: string;
  port: string;
  baud: number;
  address: number;
  /** The title of its protocol, if that has no addresses. */
  speaks?: string;
  /** Such as "8E1", where it is not 8N1. */
  framing?: string;
  asset: string | null;
  /** YYYY-MM-DD. */
  calibrationDue: string | null;
  calibrationOverdue: boolean;
  ceilings: { voltage?: number; current?: number; power?: number };
  /** In the order of a reading's values. */
  channels: readonly Channel[];
  /** 0 is as fast as the line allows; null is not sampled. */
  sampleMs: number | null;
}

/** A step as a JSON plan lists it. A script has no outline. */
export interface OutlineStep {
  /** Its position: "4.2" is the second step inside the fourth, and "cleanup.1" the first of the cleanup. */
  step: string;
  do: string;
  text: string;
}

export interface SourceInfo {
  /** Relative to the record's source/ folder, with forward slashes. */
  file: string;
  sha256: string;
}

/** Always the first line. */
export interface StartEvent extends Timed {
  type: "start";
  format: number;
  /** A UUID. */
  id: string;
  /** The version that ran the plan. */
  benchseq: string;
  startedAt: string;
  /** The station's IANA zone. */
  timezone: string;
  /** The host's name. */
  station: string;
  operator: string | null;
  dut: string | null;
  slot: string | null;
  simulated: boolean;
  seed: number;
  csv: CsvStyle;
  plan: SourceInfo & {
    name: string;
    version: string | null;
    description: string | null;
    outline: OutlineStep[];
    /** An estimate of the whole run, where the plan allows one. */
    expectedMs: number | null;
  };
  bench: SourceInfo & {
    name: string | null;
    lab: { name?: string; address?: string; location?: string };
    linkGraceMs: number;
  };
  /** Every file in source/. */
  sources: SourceInfo[];
  params: Record<string, ParamValue>;
  meta: Record<string, string>;
  devices: DeviceInfo[];
  /** The record that this one continues. Its events follow this line, up to a gap whose cause is "resume". */
  resumes?: { id: string; folder: string };
  /** Where the plan lay and each tool ran, so that a resume finds their files. */
  folders?: { plan: string; tools: Record<string, string> };
  /** True if its result was to be posted somewhere. Where is a secret, and is in no record. */
  notifies?: boolean;
}

/** A device answered as the model that the bench file names. It comes again after each resume. */
export interface IdentifiedEvent extends Timed {
  type: "identified";
  device: string;
  firmware: string | null;
  /** False where the protocol tells only the family, so that the model is the bench file's word. */
  modelConfirmed: boolean;
  /** What else the device reported, in words: { "Response time": "1 s" }. */
  details: Record<string, string>;
}

/** A step began. Steps that hold others (section, repeat, sweep, parallel, include) end with a step named "leave". */
export interface StepEvent extends Timed {
  type: "step";
  /** Unique in the run; the matching `done` carries it too. */
  id: string;
  /** As in `OutlineStep`. A repeated JSON step keeps its position; a script's steps are numbered as they come. */
  step: string;
  do: string;
  /** The step in words. */
  text: string;
  /** The sections around it, outermost first. */
  section: string[];
  /** The step as the plan gave it, with params applied. */
  command: Record<string, unknown>;
  /** How long it is meant to take, for a dwell, a ramp and the like. */
  expectedMs?: number;
}

export interface DoneEvent extends Timed {
  type: "done";
  id: string;
  /** The plan's own clock: `t` without the time lost to suspends and resumes. */
  at: number;
  /** What the plan was told. */
  value?: unknown;
}

export interface ReadingEvent extends Timed {
  type: "reading";
  device: string;
  /** In the order of the device's channels. Null where the instrument sent no finite number. */
  v: (Value | null)[];
}

/** The bounds that a value was judged by. `min` and `max` already include the guard band. */
export interface RecordedLimit {
  min?: number;
  max?: number;
  equals?: Value;
  /** Outside these, but within the limit, a value is marginal. */
  warnMin?: number;
  warnMax?: number;
  /** How far the limits as written were moved inward. */
  guardBand?: number;
}

/** "retried" is an attempt that failed and was followed by another. "marginal" counts as a pass. */
export type CheckVerdict = "pass" | "marginal" | "fail" | "retried";

/** A judgement. A watch gives one: at its first breach, or else at the end of its span with its worst value. */
export interface CheckEvent extends Timed {
  type: "check";
  kind: "check" | "until" | "watch" | "trip";
  /** The step that judged; "plan" for the plan's own watches and for an unexpected trip. */
  step: string;
  section: string[];
  name: string;
  /** "psu.voltage"; null for a value that a script computed. */
  channel: string | null;
  /** Null if there was no finite value; `detail` then says what there was. */
  value: Value | null;
  unit: string | null;
  /** The instrument's resolution; null for states and computed values. */
  decimals: number | null;
  limit: RecordedLimit;
  /** The limit in words: "12 V ± 1 %". */
  expected: string;
  verdict: CheckVerdict;
  /** The round of each repeat or sweep around it: "round 3", "volts = 5 V". */
  round?: string;
  /** When a watch or an `until` began. */
  fromT?: number;
  /** Anything more that a reader needs: "mean of 5 readings", "attempt 2 of 3". */
  detail?: string;
  /** It failed with `onFail: stop`, so that only the cleanup came after it. */
  stops?: true;
  /** It judges a point of this curve. */
  curve?: string;
}

/** Where in a plan a value was taken: as in `CheckEvent`. */
type Taken = Timed & Pick<CheckEvent, "step" | "section" | "round">;

/** A value that is recorded and not judged. */
export interface MeasureEvent
  extends Taken,
    Pick<CheckEvent, "name" | "channel" | "value" | "unit" | "decimals" | "detail"> {
  type: "measure";
}

export interface CurveAxis {
  /** A channel such as "psu.voltage", or else the best name that the plan gives the value. */
  label: string;
  unit: string | null;
  decimals: number | null;
}

/** Comes before a curve's first point, and again before any point that has other axes or another envelope. */
export interface CurveEvent extends Timed {
  type: "curve";
  curve: string;
  x: CurveAxis;
  y: CurveAxis;
  /** By rising x, and straight between rows. Null is no bound. */
  envelope?: readonly (readonly [x: number, min: number | null, max: number | null])[];
}

/** One point of a curve. With an envelope, a `check` that carries the curve's name follows it. */
export interface PointEvent extends Taken {
  type: "point";
  curve: string;
  x: number | null;
  y: number | null;
  /** The envelope at `x`. */
  min?: number;
  max?: number;
  verdict?: "pass" | "fail";
}

/** A `play` step has ended, or was cut short. */
export interface PlayedEvent extends Taken {
  type: "played";
  device: string;
  /** The file's name, or null for a list in the plan. */
  table: string | null;
  fromT: number;
  rows: number;
  skipped: number;
  /** The first and last row of each run of skipped ones, numbered as a spreadsheet shows them. */
  skippedRows: readonly (readonly [first: number, last: number])[];
}

/** What a tool or a console was given and gave back. The step's `check` follows it. */
export interface TranscriptEvent extends Taken {
  type: "transcript";
  /** The tool's name, or the console's. */
  source: string;
  /** The program with its arguments, or the text that was sent. */
  sent: readonly string[];
  output: string;
  /** A tool's standard error. */
  errors?: string;
  /** How many bytes were left out of the middle of those two. */
  omitted?: number;
}

export interface AttachmentEvent extends Taken {
  type: "attachment";
  name: string;
  /** Relative to the record's folder, with forward slashes. */
  file: string;
  bytes: number;
  sha256: string;
}

/** A `note` step, a script's console output, or what an instrument really did on a recall. */
export interface NoteEvent extends Timed {
  type: "note";
  from: "plan" | "console" | "benchseq";
  text: string;
}

export interface WarningEvent extends Timed {
  type: "warning";
  text: string;
}

export interface PromptEvent extends Timed {
  type: "prompt";
  text: string;
  as: string | null;
  answer: string;
  by: "operator" | "default";
}

export interface SupplySettings {
  voltage?: number;
  current?: number;
  protect?: Partial<Record<"voltage" | "current" | "power", number | "off">>;
}

/** What the plan has put into a supply so far, which is what a resume restores. */
export interface HeldState extends SupplySettings {
  /** For a relay board: whether any is closed. */
  output: boolean;
  /** A load holds one level: `voltage`, `current` or one of these. */
  resistance?: number;
  power?: number;
  /** A relay board's closed relays, in the order in which they were closed. */
  closed?: string[];
  groups: Record<string, SupplySettings>;
}

export interface HeldEvent extends Timed {
  type: "held";
  device: string;
  state: HeldState;
}

/** A device stopped answering. A `gap` follows, unless the runner dies first. */
export interface LostEvent extends Timed {
  type: "lost";
  device: string;
  fromT: number;
  reason: string;
}

/** Nothing was known of a device, or of all of them (null), from `fromT` to `t`. */
export interface GapEvent extends Timed {
  type: "gap";
  device: string | null;
  /** "stall": the host was suspended or frozen. */
  cause: "link" | "stall" | "resume";
  fromT: number;
  /** False if the run ended inside the gap. */
  recovered: boolean;
}

/** Traffic to a device since its last `link` event: add them up. */
export interface LinkEvent extends Timed {
  type: "link";
  device: string;
  requests: number;
  /** Requests that got no usable reply. */
  errors: number;
  retries: number;
}

/** The runner is alive. Written when there has been nothing else to write for five seconds. */
export interface AliveEvent extends Timed {
  type: "alive";
}

/** The steps are over, and switching off begins. */
export interface StoppingEvent extends Timed {
  type: "stopping";
  cause: "finished" | "failed" | "aborted" | "error";
  reason: string;
}

/** In a resumed run's history: the steps had stopped here, and stay so up to the next gap whose cause is "resume". */
export interface BreakEvent extends Timed {
  type: "break";
}

export interface OffEvent extends Timed {
  type: "off";
  device: string;
  confirmed: boolean;
}

/** How a run ended. */
export interface Outcome {
  verdict: Verdict;
  reason: string;
  /** For the verdict "error". */
  code: ErrorCode | null;
  /** Null for "interrupted". */
  exitCode: number | null;
  /** False if an output could not be confirmed off. Null if a supply was never reached, and so never used. */
  outputsOff: boolean | null;
}

/** Always the last line of a closed journal. */
export interface EndEvent extends Timed, Outcome {
  type: "end";
  /** "recovery" is the next command that found the run unclosed. */
  closedBy: "runner" | "guard" | "recovery";
}

export type JournalEvent =
  | StartEvent
  | IdentifiedEvent
  | StepEvent
  | DoneEvent
  | ReadingEvent
  | CheckEvent
  | MeasureEvent
  | CurveEvent
  | PointEvent
  | PlayedEvent
  | TranscriptEvent
  | AttachmentEvent
  | NoteEvent
  | WarningEvent
  | PromptEvent
  | HeldEvent
  | LostEvent
  | GapEvent
  | LinkEvent
  | AliveEvent
  | StoppingEvent
  | BreakEvent
  | OffEvent
  | EndEvent;
