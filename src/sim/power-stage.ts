import type { Trip } from "./config/config.js";
import type { UnitContext } from "./unit-context.js";

/** What the last user left in every supply: more than most units under test would survive. */
export const LEFT_OVER = { voltage: 24, current: 4 } as const;

/** Binary arithmetic must not trip a supply that sits exactly on its limit. */
const SLACK = 1e-9;

/** What all supplies share: set points, a resistor on the output, the CV/CC crossover and protection. */
export class PowerStage {
  voltageSet: number = LEFT_OVER.voltage;
  currentSet: number = LEFT_OVER.current;
  output = false;
  loadOhms: number;
  /** The protection in force. */
  limits = { voltage: Infinity, current: Infinity, power: Infinity };
  /** The trips that are latched, the latest last. */
  trips: Trip[] = [];

  // What the load sees. It follows the settings above on `apply`.
  voltage = 0;
  current = 0;
  power = 0;
  limitsCurrent = false;
  highestVoltage = 0;
  highestCurrent = 0;
  /** When the load last got power, or null while it has none. */
  poweredAt: number | null = null;

  /** Called whenever the load may have seen a change. */
  readonly followers: (() => void)[] = [];
  readonly #context: UnitContext;

  constructor(context: UnitContext) {
    this.#context = context;
    this.loadOhms = context.config.loadOhms;
  }

  apply(): void {
    const { output, voltageSet, currentSet, loadOhms } = this;
    const wanted = voltageSet === 0 ? 0 : voltageSet / loadOhms;
    this.limitsCurrent = output && wanted > currentSet + SLACK;
    this.current = output ? Math.min(wanted, currentSet) : 0;
    this.voltage = this.limitsCurrent ? currentSet * loadOhms : Number(output) * voltageSet;
    this.power = this.voltage * this.current;
    this.poweredAt = output ? (this.poweredAt ?? this.#context.agenda.now) : null;
    this.highestVoltage = Math.max(this.highestVoltage, this.voltage);
    this.highestCurrent = Math.max(this.highestCurrent, this.current);

    const trip = output ? this.#exceeded() : undefined;
    if (trip) this.trip(trip);
    else for (const follow of this.followers) follow();
  }

  trip(protection: Trip): void {
    this.trips = [...this.trips.filter((earlier) => earlier !== protection), protection];
    this.output = false;
    this.apply();
  }

  /** The output goes off, and the trips are forgotten. */
  losePower(): void {
    this.trips = [];
    this.output = false;
    this.apply();
  }

  #exceeded(): Trip | undefined {
    if (this.voltage > this.limits.voltage + SLACK) return "OVP";
    if (this.current > this.limits.current + SLACK) return "OCP";
    return this.power > this.limits.power + SLACK ? "OPP" : undefined;
  }
}
