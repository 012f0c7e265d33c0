import { isNumeric } from "../../core/channel.js";
import { Integral, isDense, joins } from "../../core/integral.js";
import type { DeviceInfo, IdentifiedEvent, LinkEvent, LostEvent, ReadingEvent } from "../../record/events.js";
import { carriesPower } from "../kinds.js";
import { ChannelSummary } from "./channel.js";
import { type Span, Spans } from "./spans.js";
import { StateSummary } from "./state.js";
import { type Drive, Stillness } from "./stillness.js";

const MOST_SPANS = 200;

/** What is known of one device. */
export class DeviceSummary {
  readonly channels: ChannelSummary[];
  /** By position in a reading. */
  readonly #states = new Map<number, StateSummary>();
  readonly link = { requests: 0, errors: 0, retries: 0 };
  readonly gaps = new Spans(MOST_SPANS);
  readonly constantCurrent = new Spans(MOST_SPANS);
  readonly charge: Integral;
  readonly energy: Integral;
  /** By channel, for a sensor. */
  readonly stillness = new Map<string | null, Stillness>();
  /** When the ramp that is under way began. */
  rampT: number | undefined;
  /** What a supply gave its load at the latest reading. */
  drives: Drive[] = [];
  /** True if there is a time between two readings that no line may cross. */
  sparse = false;
  readings = 0;
  latest: ReadingEvent | undefined;
  identity: IdentifiedEvent | undefined;
  /** Set while the device is not answering. */
  lost: LostEvent | undefined;
  /** Whether its output was confirmed off at the end. */
  off: boolean | undefined;
  /** By position in a reading; a state has none. */
  readonly #columns: (ChannelSummary | undefined)[];
  readonly #at: Record<"voltage" | "current" | "power" | "mode" | "output", number>;
  readonly #setPoints: number[];
  /** For a sensor: when a supply first changed after its latest reading. */
  #changedT: number | undefined;

  constructor(readonly info: DeviceInfo) {
    this.#columns = info.channels.map((channel) =>
      isNumeric(channel) ? new ChannelSummary(`${info.name}.${channel.name}`, channel, info.sampleMs) : undefined,
    );
    this.channels = this.#columns.filter((column) => column !== undefined);
    const position = (name: string): number => info.channels.findIndex((channel) => channel.name === name);
    this.#at = {
      voltage: position("voltage"),
      current: position("current"),
      power: position("power"),
      mode: position("mode"),
      output: position("output"),
    };
    this.#setPoints = info.channels.flatMap(({ kind }, index) => (kind === "setPoint" ? [index] : []));
    this.charge = new Integral(info.sampleMs, this.#columns[this.#at.current]?.info.decimals ?? 0);
    this.energy = new Integral(info.sampleMs, this.#columns[this.#at.power]?.info.decimals ?? 0);
    for (const [index, channel] of info.channels.entries()) {
      if (!isNumeric(channel)) this.#states.set(index, new StateSummary(`${info.name}.${channel.name}`));
    }
    if (!carriesPower(info.kind))
      for (const channel of this.channels) this.stillness.set(channel.name, new Stillness(channel));
  }

  /** The channels that measure something, and gave a value at least once. */
  get measured(): ChannelSummary[] {
    return this.channels.filter(({ info, statistic }) => info.kind === "measured" && statistic.count > 0);
  }

  /** The states that changed. A mode that has an "OFF" tells all that the output would. */
  get changedStates(): StateSummary[] {
    const toldByMode = this.#states.get(this.#at.mode)?.seen.includes("OFF");
    return [...this.#states]
      .filter(([index, { seen }]) => seen.length > 1 && !(toldByMode && index === this.#at.output))
      .map(([, state]) => state);
  }

  /** True for `charge` and `energy`, which are summed and not read. */
  isTotal({ info }: ChannelSummary): boolean {
    return carriesPower(this.info.kind) && (info.name === "charge" || info.name === "energy");
  }

  setPointOf(channel: ChannelSummary): ChannelSummary | undefined {
    return this.channels.find(({ name, info }) => info.kind === "setPoint" && name === `${channel.name}Set`);
  }

  /** `drives` are those of the run's supplies. Returns when a supply's change began, if this reading shows one. */
  read(reading: ReadingEvent, drives: readonly Drive[]): number | undefined {
    const { t, v } = reading;
    const { latest, info } = this;
    const powered = carriesPower(info.kind);
    const changedT = powered ? this.#changeIn(reading) : this.#changedT && Math.min(t, this.#changedT);
    this.#changedT = undefined;
    const unknownMs = latest && !joins(latest.t, { t, changedT }, info.sampleMs) ? t - latest.t : 0;
    this.sparse ||= unknownMs > 0;
    const off = powered && v[this.#at.output] === false;
    // A change is read back at once, so between two samples a setting held, unless it was being ramped.
    const held = info.sampleMs !== null && (changedT ?? t) === t;
    for (const [index, state] of this.#states) {
      if (unknownMs > 0 && info.sampleMs === null) state.trace.interrupt(unknownMs);
      state.read(t, v[index]);
    }
    for (let index = 0; index < this.#columns.length; index++) {
      const column = this.#columns[index];
      if (!column) continue;
      const isSetPoint = column.info.kind === "setPoint";
      if (unknownMs > 0 && !(isSetPoint && held)) column.trace.interrupt(unknownMs);
      // A set point does nothing while the output is off, and may be one that someone else left behind.
      const idle = off && isSetPoint;
      column.read({ t, value: idle ? null : numberOrNull(v[index]), changedT, idle });
      this.stillness.get(column.name)?.read(t, v[index], drives);
    }
    if (powered) {
      this.charge.add({ t, value: numberOrNull(v[this.#at.current]), changedT, idle: off });
      this.energy.add({ t, value: numberOrNull(v[this.#at.power]), changedT, idle: off });
    }
    if (info.kind === "supply") {
      this.drives = off ? [] : this.#drivesIn(reading);
      if (v[this.#at.mode] === "CC") {
        this.constantCurrent.add(latest?.v[this.#at.mode] === "CC" && unknownMs === 0 ? latest.t : t, t);
      }
    }
    this.readings++;
    this.latest = reading;
    return powered ? changedT : undefined;
  }

  /** Tells a sensor that what it measures may have been changed. Dense readings show that for themselves. */
  supplyChanged(t: number): void {
    if (!isDense(this.info.sampleMs)) this.#changedT ??= t;
  }

  /** Every change is read back at once, so only a ramp can have begun long before the reading that shows it. */
  #changeIn({ t, v }: ReadingEvent): number | undefined {
    const before = this.latest?.v;
    if (!before) return undefined;
    const on = v[this.#at.output];
    if (on !== before[this.#at.output]) return t;
    if (on === false || this.#setPoints.every((index) => v[index] === before[index])) return undefined;
    return Math.min(t, this.rampT ?? t);
  }

  #drivesIn({ v }: ReadingEvent): Drive[] {
    const supply = this.info.name;
    const ramping = this.rampT !== undefined;
    const volts = v[this.#at.voltage];
    const amps = v[this.#at.mode] === "CC" && v[this.#at.current];
    const drives: Drive[] = typeof volts === "number" ? [{ supply, value: volts, unit: "V", ramping }] : [];
    if (typeof amps === "number") drives.push({ supply, value: amps, unit: "A", ramping });
    return drives;
  }

  talked({ requests, errors, retries }: LinkEvent): void {
    this.link.requests += requests;
    this.link.errors += errors;
    this.link.retries += retries;
  }

  missed(gap: Span): void {
    for (const channel of this.channels) channel.missed(gap);
    this.gaps.add(gap.fromT, gap.t);
    this.charge.exclude(gap);
    this.energy.exclude(gap);
  }
}

function numberOrNull(value: unknown): number | null {
  return typeof value === "number" ? value : null;
}
