import type { LineSettings } from "../bus/timing.js";
import type { SourceFile } from "../input/source-file.js";
import type { DeviceSpec, Wiring } from "../instruments/instrument.js";
import type { SimulationConfig } from "../sim/config/config.js";

export interface BusConfig extends LineSettings {
  name: string;
  /** An absolute serial path, a name such as COM3, tcp://host:port or modbus-tcp://host:port. */
  port: string;
  /** Whether the adapter hands each request back. Detected if absent. */
  echo?: boolean;
}

export interface DeviceConfig extends DeviceSpec, Wiring {
  bus: BusConfig;
  /** Overrides the model's own. */
  timeoutMs?: number;
  retries: number;
  asset: string | null;
  /** YYYY-MM-DD. */
  calibrationDue: string | null;
}

/** A program that plans may run. */
export interface ToolConfig {
  /** The program, and its fixed arguments. */
  command: readonly string[];
  /** Absolute. */
  cwd: string;
  timeoutMs: number;
}

/** What a tool or a console says when simulated. */
export interface SimulatedAnswers {
  output?: string;
  exitCode?: number;
  /** In milliseconds. */
  takes?: number;
  answers?: Record<string, string>;
  banner?: string;
  poweredBy?: readonly string[];
}

/** A bench file that has been read and found sound. */
export interface Bench {
  file: SourceFile;
  /** The sensor profiles that it names. */
  profiles: readonly SourceFile[];
  name: string | null;
  buses: ReadonlyMap<string, BusConfig>;
  devices: ReadonlyMap<string, DeviceConfig>;
  /** For each slot of a rack: the device that stands for each of a plan's names. */
  slots: ReadonlyMap<string, ReadonlyMap<string, DeviceConfig>>;
  tools: ReadonlyMap<string, ToolConfig>;
  linkGraceMs: number;
  /** What an overdue calibration does to a run. */
  overdueCalibration: "warn" | "refuse";
  lab: { name?: string; address?: string; location?: string };
  /** Used only when simulating. */
  simulation: SimulationConfig;
  answers: ReadonlyMap<string, SimulatedAnswers>;
}
