import type { Agenda } from "./agenda.js";
import type { Battery } from "./battery.js";
import type { ConverterConfig, Demand } from "./config/config.js";
import { type Flow, fromCurrent, fromVoltage, OPEN, SLACK } from "./demand.js";

/** A battery rests below this current. */
const RESTING_AMPS = 1e-7;

const DEAD: Flow = { voltage: 0, current: 0 };

/** An instrument's terminals. */
interface Stage {
  carry(flow: Flow, limitsCurrent: boolean): void;
  tripIfExceeded(): boolean;
  readonly followers: readonly (() => void)[];
}

/** The flow into a demand, and the supply's part in it. */
interface Fed extends Flow {
  supplied: number;
  limited: boolean;
}

/**
 * A supply, a battery or both, and what draws from them. A battery moves in steps that only the circuit decides, so its
 * course does not depend on how often it is read.
 */
export class Circuit {
  supply: (Stage & { driven: Flow | undefined }) | undefined;
  battery: Battery | undefined;
  /** What draws, unless `load` does. */
  demand: Demand = OPEN;
  load: (Stage & { demand: Demand }) | undefined;
  /** Stands before whatever draws. */
  converter: ConverterConfig | undefined;
  readonly #agenda: Agenda;
  #batteryAmps = 0;
  #solvedAt = 0;
  /** Counts solutions, so that a step which was planned for an earlier one is dropped. */
  #solutions = 0;

  constructor(agenda: Agenda) {
    this.#agenda = agenda;
  }

  solve(): void {
    const { supply, load, battery } = this;
    const { now } = this.#agenda;
    battery?.take(this.#batteryAmps, now - this.#solvedAt);
    this.#solvedAt = now;
    const solution = ++this.#solutions;

    const [fed, drawn] = this.#flows();
    this.#batteryAmps = fed.supplied - fed.current;
    supply?.carry({ voltage: fed.voltage, current: fed.supplied }, fed.limited);
    load?.carry(drawn, false);
    // A trip solves the circuit again.
    if (supply?.tripIfExceeded() || load?.tripIfExceeded()) return;
    for (const follow of [...(supply?.followers ?? []), ...(load?.followers ?? [])]) follow();

    if (!battery || Math.abs(this.#batteryAmps) < RESTING_AMPS) return;
    const steadyMs = battery.steadyMs(this.#batteryAmps);
    if (steadyMs === Infinity) return;
    this.#agenda.add(now + steadyMs, () => {
      if (solution === this.#solutions) this.solve();
    });
  }

  /** Before the converter, and after it. */
  #flows(): [Fed, Flow] {
    const demand = this.load?.demand ?? this.demand;
    if (!this.converter) {
      const fed = this.#feed(demand);
      return [fed, fed];
    }
    const { voltage, ohms, efficiency, idleWatts, minInput } = this.converter;
    const unloaded = this.#feed(OPEN);
    if (unloaded.voltage === 0 || unloaded.voltage < minInput) return [unloaded, DEAD];
    const drawn = fromVoltage(demand, voltage, ohms);
    const watts = (voltage * drawn.current) / efficiency + idleWatts;
    const fed = this.#feed({ holds: "power", value: watts });
    const starved = fed.voltage * fed.current < watts * (1 - SLACK) || fed.voltage < minInput;
    return [fed, starved ? DEAD : drawn];
  }

  #feed(demand: Demand): Fed {
    const { battery } = this;
    const limit = this.supply?.driven;
    const alone = battery ? fromVoltage(demand, battery.voltage, battery.ohms) : DEAD;
    // A supply cannot take current in.
    if (!limit || alone.voltage > limit.voltage) return { ...alone, supplied: 0, limited: false };

    const held = fromVoltage(demand, limit.voltage);
    const wanted = held.current + (battery ? (limit.voltage - battery.voltage) / battery.ohms : 0);
    if (wanted <= limit.current + SLACK) {
      const supplied = Math.max(0, Math.min(wanted, limit.current));
      return { voltage: held.voltage, current: battery ? held.current : supplied, supplied, limited: false };
    }
    const flow = battery
      ? fromVoltage(demand, battery.voltage + limit.current * battery.ohms, battery.ohms)
      : fromCurrent(demand, limit.current);
    return { ...flow, supplied: limit.current, limited: true };
  }
}
