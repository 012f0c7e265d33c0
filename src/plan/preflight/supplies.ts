import type { DeviceSpec, LoadLevel, Protection, SupplyModel } from "../../instruments/instrument.js";
import { LEVELS, PROTECTIONS, powerOf } from "../../instruments/supply.js";

/** What the plan has put into one supply so far. */
export class KnownSupply {
  on = false;
  /** Null stands for a value that is not known here. */
  readonly levels = new Map<LoadLevel, number | null>();
  protections = new Set<keyof Protection>();
  readonly groups = new Set<number>();

  constructor(readonly spec: DeviceSpec<SupplyModel>) {}
}

export class SupplyHistory {
  /** See `BoundPlan`. */
  readonly reaches: Record<string, Protection> = Object.create(null);
  readonly #supplies = new Map<string, KnownSupply>();
  readonly #others = new Map<string, Set<string>>();
  #blind = false;

  /** Something has happened that cannot be followed, such as a script. From here on, anything may have been set. */
  loseTrack(): void {
    this.#blind = true;
  }

  /** What the plan last set, or else zero. Null if that is not known. */
  levelOf(device: string, level: LoadLevel): number | null {
    const held = this.#supplies.get(device)?.levels.get(level);
    return this.#blind || held === null ? null : (held ?? 0);
  }

  followOther<T>(device: string, change: (held: Set<string>) => T): T | undefined {
    const held = this.#others.get(device) ?? new Set();
    this.#others.set(device, held);
    return this.#blind ? undefined : change(held);
  }

  /** Lets a step change a supply, unless track has been lost. */
  follow<T>(device: string, spec: DeviceSpec<SupplyModel>, change: (supply: KnownSupply) => T): T | undefined {
    if (this.#blind) return undefined;
    const supply = this.#supplies.get(device) ?? new KnownSupply(spec);
    this.#supplies.set(device, supply);
    const result = change(supply);
    if (!supply.on) return result;
    const [voltage = 0, current = 0] = LEVELS.map((level) => supply.levels.get(level) ?? 0);
    const now = { voltage, current, power: powerOf(voltage, current) };
    const reached = { ...this.reaches[device] };
    for (const kind of PROTECTIONS) {
      if (!supply.protections.has(kind)) reached[kind] = Math.max(reached[kind] ?? 0, now[kind]);
    }
    this.reaches[device] = reached;
    return result;
  }
}
