import { tidy } from "../core/decimal.js";
import { BenchseqError } from "../core/errors.js";
import type { Levels } from "../instruments/instrument.js";
import type { Trip } from "./config/config.js";
import type { PowerStage } from "./power-stage.js";
import type { Unit } from "./unit.js";

/** The truth about a unit, whatever it reports. For a sensor, the supply's values are zero. */
export interface UnitState {
  output: boolean;
  voltageSet: number;
  currentSet: number;
  /** What the load sees. */
  voltage: number;
  current: number;
  mode: "CV" | "CC" | "OFF";
  protection: Trip | "none";
  /** The most that the load has ever seen. */
  highestVoltage: number;
  highestCurrent: number;
  /** True while its panel is locked out. */
  remote: boolean;
  /** What a sensor is exposed to, by channel. */
  values: Record<string, number>;
  address: number;
  /** Writes that reached it. */
  writes: number;
  /** Frames that it lost to broken pacing. */
  droppedFrames: number;
  /** What it was sent that must never be sent to a real one. */
  misuses: readonly string[];
}

/** A look at a simulated unit, and what a person or fate can do to it. */
export class UnitControls {
  readonly #unit: Unit;
  readonly #catchUp: () => void;
  #silent = false;

  constructor(unit: Unit, catchUp: () => void) {
    this.#unit = unit;
    this.#catchUp = catchUp;
  }

  state(): UnitState {
    this.#catchUp();
    const unit = this.#unit;
    const { stage, address, writes, droppedFrames } = unit;
    const regulation = stage?.limitsCurrent ? "CC" : "CV";
    return {
      output: stage?.output ?? false,
      voltageSet: stage?.voltageSet ?? 0,
      currentSet: stage?.currentSet ?? 0,
      voltage: tidy(stage?.voltage ?? 0),
      current: tidy(stage?.current ?? 0),
      mode: stage?.output ? regulation : "OFF",
      protection: stage?.trips.at(-1) ?? "none",
      highestVoltage: tidy(stage?.highestVoltage ?? 0),
      highestCurrent: tidy(stage?.highestCurrent ?? 0),
      remote: unit.remote,
      values: Object.fromEntries([...unit.signals].map(([name, signal]) => [name, signal.actual()])),
      address,
      writes,
      droppedFrames,
      misuses: [...unit.misuses],
    };
  }

  turnKnob({ voltage, current }: Levels): void {
    const stage = this.#stage();
    stage.voltageSet = voltage ?? stage.voltageSet;
    stage.currentSet = current ?? stage.currentSet;
    stage.apply();
  }

  /** Presses the output key, or leaves the output as `on` says. */
  pressOutput(on?: boolean): void {
    const stage = this.#stage();
    stage.output = on ?? !stage.output;
    if (stage.output) stage.trips = [];
    stage.apply();
  }

  /** A supply that has no flag for this protection only switches off. */
  trip(protection: Trip = "OCP"): void {
    this.#stage().trip(protection);
  }

  setLoad(ohms: number): void {
    const stage = this.#stage();
    stage.loadOhms = ohms;
    stage.apply();
  }

  /** Exposes a sensor to this value from now on: in one channel, or in all. */
  setValue(value: number, channel?: string): void {
    this.#catchUp();
    for (const [name, signal] of this.#unit.signals) if (name === (channel ?? name)) signal.override(value);
  }

  powerCycle(): void {
    this.#catchUp();
    this.#unit.powerCycle();
  }

  /** A silent unit neither hears nor answers. Its output stays as it is. */
  goSilent(silent = true): void {
    this.#catchUp();
    this.#unit.silences += Number(silent) - Number(this.#silent);
    this.#silent = silent;
  }

  #stage(): PowerStage {
    this.#catchUp();
    const { stage, device } = this.#unit;
    if (!stage) throw new BenchseqError("INTERNAL", `${device.name} is not a supply.`);
    return stage;
  }
}
