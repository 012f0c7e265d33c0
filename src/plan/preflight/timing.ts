// How long commands take, from the requests that the engine makes for each. It serves the "time left" of a run.
import { type DeviceSpec, hasOutput, isSupply } from "../../instruments/instrument.js";
import type { SupplyHistory } from "./supplies.js";

/** A short request and its reply at 9600 baud. */
const EXCHANGE_MS = 35;

/** Identifying, inspecting and switching off at the start; switching off at the end. */
const REQUESTS_AROUND_RUN = { supply: 6, pressure: 3, sensor: 1, load: 8, meter: 5, relays: 5, console: 0 };

function requestMs({ model, paceMs }: DeviceSpec): number {
  return (paceMs ?? model.rules({ address: 1, protocol: model.protocols[0] }).paceMs) + EXCHANGE_MS;
}

/** What a run spends before its first step and after its last. Its devices do that side by side. */
export function aroundRunMs(devices: Iterable<DeviceSpec | null>): number {
  const each = [...devices].map((device) => (device ? REQUESTS_AROUND_RUN[device.model.kind] * requestMs(device) : 0));
  return Math.max(0, ...each);
}

/** What the steps build their estimates from. Devices go by the plan's names. */
export class Timing {
  /** The devices that have been read since the bench last changed. Checks in a row share that reading. */
  readonly alreadyRead = new Set<string>();

  constructor(
    private readonly devices: ReadonlyMap<string, DeviceSpec | null>,
    readonly supplies: SupplyHistory,
  ) {}

  requestMs(device: string): number {
    return requestMs(this.#spec(device));
  }

  /** Nothing is sent where the host holds the memory groups. */
  groupRequestMs(device: string): number {
    const spec = this.#spec(device);
    return isSupply(spec) && spec.model.ownGroups ? requestMs(spec) : 0;
  }

  readingMs(device: string): number {
    return this.requestMs(device) * (this.#spec(device).model.requestsPerReading ?? 1);
  }

  /** The mean of some readings. A single one may be shared with the step before. */
  meanMs(device: string, readings: number): number {
    const shared = readings === 1 && this.alreadyRead.has(device);
    this.alreadyRead.add(device);
    return shared ? 0 : readings * this.readingMs(device);
  }

  /** A write, and the reading that confirms it once it has settled. A pace covers the settling. */
  changeMs(device: string, change: "level" | "on"): number {
    const spec = this.#spec(device);
    if (spec.settleMs !== undefined) this.alreadyRead.add(device);
    const settleMs = spec.settleMs ?? (hasOutput(spec) ? spec.model.settleMs[change] : 0);
    return Math.max(requestMs(spec), EXCHANGE_MS + settleMs) + this.readingMs(device);
  }

  switchMs(device: string, output: boolean | undefined): number {
    return output === undefined ? 0 : this.changeMs(device, output ? "on" : "level");
  }

  /** A step compiles only if the bench has its devices. */
  #spec(device: string): DeviceSpec {
    return this.devices.get(device) as DeviceSpec;
  }
}
