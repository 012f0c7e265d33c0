import { Battery } from "./battery.js";
import { Circuit } from "./circuit.js";
import type { Trip } from "./config/config.js";
import { type Flow, SLACK } from "./demand.js";
import type { UnitContext } from "./unit-context.js";

/** What the last user left in every supply: more than most units under test would survive. */
export const LEFT_OVER = { voltage: 24, current: 4 } as const;

/** What all supplies share: set points, protection, and a circuit on the output. */
export class PowerStage {
  voltageSet: number = LEFT_OVER.voltage;
  currentSet: number = LEFT_OVER.current;
  output = false;
  circuit: Circuit;
  /** The protection in force. */
  limits = { voltage: Infinity, current: Infinity, power: Infinity };
  /** The trips that are latched, the latest last. */
  trips: Trip[] = [];

  /** The set points in force, while it is on. They follow the settings above on `apply`. */
  driven: Flow | undefined;

  // At its terminals.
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
    const { loadOhms, demand, battery, converter } = context.config;
    this.#context = context;
    this.circuit = new Circuit(context.agenda);
    this.circuit.supply = this;
    this.circuit.demand = demand ?? { holds: "resistance", value: loadOhms };
    this.circuit.battery = battery && new Battery(battery);
    this.circuit.converter = converter;
  }

  apply(): void {
    this.driven = this.output ? { voltage: this.voltageSet, current: this.currentSet } : undefined;
    this.poweredAt = this.output ? (this.poweredAt ?? this.#context.agenda.now) : null;
    this.circuit.solve();
  }

  /** For its circuit to call. */
  carry({ voltage, current }: Flow, limitsCurrent: boolean): void {
    this.voltage = voltage;
    this.current = current;
    this.power = voltage * current;
    this.limitsCurrent = limitsCurrent;
    this.highestVoltage = Math.max(this.highestVoltage, voltage);
    this.highestCurrent = Math.max(this.highestCurrent, current);
  }

  tripIfExceeded(): boolean {
    const trip = this.driven && this.#exceeded();
    if (trip) this.trip(trip);
    return trip !== undefined;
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
