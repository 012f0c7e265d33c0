// A sensor that has stopped measuring goes on giving its last value, and that value can pass every check.
import { formatValue } from "../../core/channel.js";
import { formatDuration } from "../../core/duration.js";
import { formatQuantity } from "../../core/quantity.js";
import { counted } from "../words.js";
import type { ChannelSummary } from "./channel.js";

/** A change of a supply is large from this share of its highest level, to a channel that has never moved. */
const LARGE = 0.2;
/** To one that has. A unit that regulates keeps its output still through a lesser change. */
const VERY_LARGE = 0.5;
/** The last counts of a supply's meter flicker, which near zero would be a large share. */
const LEAST_SWING = { V: 0.5, A: 0.05 };
const LEAST_READINGS = 3;
/** Of a channel that moves again afterwards. */
const LEAST_READINGS_IN_RAMP = 10;
/** Within this many counts of zero, a channel that moves later was only waiting for its unit to start. */
const NEAR_ZERO = 5;
/** How long a channel gets to follow a change. Heat and moisture are slow. */
const FOLLOWS_MS = { quick: 1000, slow: 60_000 };
const SLOW_UNIT = /^(°\s?[CF]|℃|℉|deg\s?[CF]|K|%|%\s?r\.?[HF]\.?)$/i;
/** What a name says of a channel that is not meant to follow the supply. */
const SURROUNDINGS = /ambient|(?<![a-z])(amb|room|lab)(?![a-z])|baro|atmos|environ/i;

/** What a powered supply gives its load. */
export interface Drive {
  supply: string;
  value: number;
  unit: "V" | "A";
  ramping: boolean;
}

interface Swing extends Pick<Drive, "supply" | "unit"> {
  low: number;
  high: number;
  /** When it became large. */
  largeT?: number;
}

interface Still {
  value: number;
  fromT: number;
  t: number;
  readings: number;
  readingsInRamp: number;
  /** True if it had this value with no supply on. */
  unpowered?: boolean;
  swings: Swing[];
}

/** Follows one channel of a sensor, and finds where it kept one value while a supply changed a lot. */
export class Stillness {
  readonly #channel: ChannelSummary;
  readonly #slow: boolean;
  #quiet: boolean;
  #judged = false;
  #hasMoved = false;
  /** The supplies that were powering something when it moved. It need not follow any other. */
  readonly #follows = new Set<string>();
  #still: Still | undefined;
  #earlier: string | undefined;

  constructor(channel: ChannelSummary) {
    this.#channel = channel;
    this.#slow = SLOW_UNIT.test(channel.info.unit);
    this.#quiet = SURROUNDINGS.test(channel.name);
  }

  read(t: number, value: unknown, drives: readonly Drive[]): void {
    if (typeof value !== "number") return;
    if (this.#still && this.#still.value !== value) {
      this.#thawed(this.#still);
      this.#still = undefined;
      for (const { supply, value: level } of drives) if (level > 0) this.#follows.add(supply);
    }
    this.#still ??= { value, fromT: t, t, readings: 0, readingsInRamp: 0, swings: [] };
    const still = this.#still;
    still.t = t;
    still.readings++;
    still.unpowered ||= drives.length === 0;
    if (drives.some(({ ramping }) => ramping)) still.readingsInRamp++;
    // A voltage that has come up and then stays put is what a regulator is for.
    if (this.#follows.size > 0 && this.#channel.info.unit === "V") return;
    for (const { supply, unit, value: level } of drives) {
      if (this.#follows.size > 0 && !this.#follows.has(supply)) continue;
      const swing = still.swings.find((each) => each.supply === supply && each.unit === unit);
      if (!swing) {
        still.swings.push({ supply, unit, low: level, high: level });
        continue;
      }
      swing.low = Math.min(swing.low, level);
      swing.high = Math.max(swing.high, level);
      if (isLarge(swing, this.#hasMoved ? VERY_LARGE : LARGE)) swing.largeT ??= t;
    }
  }

  /** Only a channel that a verdict rests on is worth a warning. `name` is that of the check. */
  judged(name = ""): void {
    this.#judged = true;
    this.#quiet ||= this.#slow && SURROUNDINGS.test(name);
  }

  get warning(): string | undefined {
    if (!this.#judged || this.#quiet) return undefined;
    return this.#earlier ?? (this.#still && this.#describe(this.#still));
  }

  #thawed(still: Still): void {
    this.#hasMoved = true;
    if (this.#slow || still.readingsInRamp < LEAST_READINGS_IN_RAMP) return;
    if (Math.abs(still.value) <= NEAR_ZERO * 10 ** -this.#channel.info.decimals) return;
    if (still.swings.some((swing) => isLarge(swing, VERY_LARGE))) this.#earlier ??= this.#describe(still);
  }

  #describe({ value, fromT, t, readings, unpowered, swings }: Still): string | undefined {
    const followsMs = FOLLOWS_MS[this.#slow ? "slow" : "quick"];
    const swing = swings.find(({ largeT = Infinity }) => t - largeT >= followsMs);
    if (!swing || readings < LEAST_READINGS) return undefined;
    const { name, info } = this.#channel;
    if (info.unit === "V" && !unpowered && couldBeRegulated(value, swing)) return undefined;
    const range = [swing.low, swing.high].map((level) => formatQuantity(level, swing.unit)).join(" and ");
    return (
      `${name} may be frozen: it did not change from ${formatValue(value, info)} in ${counted(readings, "reading")} ` +
      `over ${formatDuration(t - fromT)}, while ${swing.supply} moved between ${range}. ` +
      "If it should follow the supply, its checks prove nothing. Check the sensor and its connection."
    );
  }
}

/** True for a live voltage that lies clear of all that a live supply gave, as that of a step-down or step-up regulator does. */
function couldBeRegulated(volts: number, { low, high, unit }: Swing): boolean {
  const isLive = Math.min(Math.abs(volts), low) >= LEAST_SWING.V;
  return unit === "V" && isLive && (volts < low - LEAST_SWING.V || volts > high + LEAST_SWING.V);
}

function isLarge({ low, high, unit }: Swing, share: number): boolean {
  return high - low >= Math.max(share * high, LEAST_SWING[unit]);
}
