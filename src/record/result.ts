import type { DeviceKind } from "../core/channel.js";
import type { EndEvent, GapEvent, Outcome, ParamValue } from "./events.js";

export const RESULT_FILE = "result.json";

export interface InstrumentResult {
  /** As the plan names it. */
  name: string;
  /** As the bench file names it, which differs in a rack. */
  benchName: string;
  kind: DeviceKind;
  model: string;
  firmware: string | null;
  port: string;
  address: number;
  asset: string | null;
  calibrationDue: string | null;
  calibrationOverdue: boolean;
  link: { requests: number; errors: number; retries: number };
}

export interface ChannelStatistics {
  unit: string;
  count: number;
  min: number;
  /** Null if the readings are too far apart to support one. */
  mean: number | null;
  max: number;
}

export interface Gap {
  /** Null for a gap in all devices. */
  device: string | null;
  cause: GapEvent["cause"];
  from: string;
  to: string;
  durationMs: number;
  recovered: boolean;
}

/** What result.json holds. Times are ISO 8601 in UTC, and values are in base units. */
export interface RunResult extends Outcome {
  format: number;
  id: string;
  simulated: boolean;
  dut: string | null;
  slot: string | null;
  operator: string | null;
  station: string;
  startedAt: string;
  endedAt: string;
  durationMs: number;
  closedBy: EndEvent["closedBy"];
  /** The version that ran the plan. */
  benchseq: string;
  plan: { name: string; version: string | null; file: string; sha256: string };
  bench: { name: string | null; file: string; sha256: string };
  params: Record<string, ParamValue>;
  meta: Record<string, string>;
  instruments: InstrumentResult[];
  /** `checks` is `passed` plus `failed`. Marginal checks are among the passed; retried attempts are in neither. */
  counts: { checks: number; passed: number; failed: number; marginal: number; retried: number; readings: number };
  /** By channel, such as "psu.voltage". */
  statistics: Record<string, ChannelStatistics>;
  /** What each supply delivered and each load drew, without the gaps. Null if the readings are too far apart to support a figure. */
  energy: Record<string, { ampHours: number | null; wattHours: number | null }>;
  gaps: Gap[];
  warnings: string[];
  /** The record that this one continues. */
  resumes: { id: string; folder: string } | null;
}

/** A result, and where its record lies. */
export interface FinishedRun extends RunResult {
  /** The record's folder, as an absolute path. */
  record: string;
}
