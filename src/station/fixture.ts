import type { DeviceConfig } from "../bench/bench.js";
import type { Bound } from "../bench/open-bench.js";
import { messageOf } from "../core/errors.js";
import { offOrder } from "../engine/outputs/off-order.js";
import { switchOff } from "../engine/outputs/switch-off.js";
import { hasOutput, type Output } from "../instruments/instrument.js";
import type { GuardedBench } from "../run/guarded-bench.js";
import type { RunningUnit } from "../run/unit-run.js";

/** A slot's instruments between two units: they must be off, and within reach. */
export class Fixture {
  /** What the last look found wrong. */
  problem: string | undefined;
  /** An output is not confirmed off. */
  unsafe = false;
  readonly #bench: GuardedBench;
  readonly #outputs = new Map<DeviceConfig, Bound<Output>>();
  readonly #sensors: Bound[] = [];
  /** Nothing is known of a real bench until it has been switched off once. */
  #known: boolean;
  /** The unit that could not confirm an output off. */
  #unconfirmed: RunningUnit | undefined;
  #looking: Promise<void> | undefined;

  constructor(bench: GuardedBench, devices: Iterable<DeviceConfig>) {
    this.#bench = bench;
    this.#known = bench.clock.virtual;
    // A run warns of the same things, and has a record to put them in.
    const unheard = (): void => undefined;
    for (const device of devices) {
      if (hasOutput(device)) this.#outputs.set(device, bench.bench.bind(device, unheard));
      else if (device.model.kind !== "console") this.#sensors.push(bench.bench.bind(device, unheard));
    }
  }

  /** While this is false nothing is sent, so a scan never waits for the line. */
  get inDoubt(): boolean {
    if (!this.#known || this.problem !== undefined) return true;
    return !this.#bench.clock.virtual && [...this.#outputs.values(), ...this.#sensors].some(isAway);
  }

  leftOnBy(unit: RunningUnit, reason: string): void {
    this.#unconfirmed = unit;
    this.unsafe = true;
    this.problem = reason;
  }

  /** If it is in doubt: switches everything off, and sets `problem` and `unsafe` anew. It never rejects. */
  async look(): Promise<void> {
    if (!this.#looking && !this.inDoubt) return;
    this.#looking ??= this.#look().finally(() => {
      this.#looking = undefined;
    });
    await this.#looking;
  }

  async settled(): Promise<void> {
    await this.#looking;
  }

  async #look(): Promise<void> {
    if (this.#unconfirmed && !(await this.#unconfirmed.switchOffAgain())) return;
    this.#unconfirmed = undefined;
    const { clock } = this.#bench;
    const turns = offOrder([...this.#outputs.keys()], clock);
    const switching = [...this.#outputs].map(async ([device, output]) => {
      const result = await switchOff(output, clock, 0, turns.get(device));
      return result.confirmed ? [] : [result.reason];
    });
    const outputs = (await Promise.all(switching)).flat();
    const sensors = (await Promise.all(this.#sensors.filter(isAway).map(greet))).flat();
    this.#known ||= outputs.length === 0;
    this.unsafe = !this.#known;
    this.problem = [...new Set([...outputs, ...sensors])].join(" ") || undefined;
  }
}

function isAway({ station }: Bound): boolean {
  return !station.admitted || station.failingSince !== undefined;
}

/** Gives what is wrong, if anything is. */
async function greet({ station, driver }: Bound): Promise<string[]> {
  try {
    await station.admit(() => driver.identify({ priority: "command", unidentified: true }));
    return [];
  } catch (error) {
    return [messageOf(error)];
  }
}
