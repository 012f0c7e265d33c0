import type { Bound } from "../../bench/open-bench.js";
import type { Ticket } from "../../bus/station.js";
import type { Cancellation } from "../../core/cancellation.js";
import type { Channel } from "../../core/channel.js";
import { sleepUntil, type Timer } from "../../core/clock.js";
import { hasCode } from "../../core/errors.js";
import type { Reading } from "../../instruments/instrument.js";
import { type RunContext, stopFor } from "../context.js";
import type { Link } from "./link.js";
import type { Totals } from "./totals.js";

/** How often a device is read while it is powered or watched, however seldom it is sampled. */
export const POLL_MS = 1000;

/** A reading that came no longer ago than this may serve a step. */
const RECENT_MS = 1000;

export interface Sample {
  reading: Reading;
  /** When it was requested. */
  at: number;
  /** Puts it in the record, unless it is there already. A poll gets there only if something comes of it. */
  record(): void;
}

export interface Observer {
  /** The longest that it may be left without a reading, or Infinity. */
  readonly pollMs: number;
  see(sample: Sample): void;
}

interface Waiter {
  since: number;
  resolve(sample: Sample): void;
}

/** Takes all readings of one device, one at a time. Samples, supervision, watches and checks share them. */
export class Monitor {
  latest: Sample | undefined;
  /** How long the quickest reading so far took, from its first request to its last reply. */
  readingMs = Infinity;
  readonly #run: RunContext;
  readonly #device: Bound;
  readonly #link: Link;
  readonly #channels: readonly Channel[];
  readonly #totals: Totals | undefined;
  readonly #observers = new Set<Observer>();
  #waiters: Waiter[] = [];
  #ticket: Ticket | undefined;
  #timer: Timer | undefined;
  #sampling: { everyMs: number; origin: number } | undefined;
  #nextSampleAt = Infinity;
  #latestCameAt = -Infinity;
  /** The moments from which steps will want a reading. */
  readonly #wanted = new Set<{ since: number }>();

  constructor(run: RunContext, device: Bound, link: Link, channels: readonly Channel[], totals?: Totals) {
    this.#totals = totals;
    this.#run = run;
    this.#device = device;
    this.#link = link;
    this.#channels = channels;
    run.life.onCancel(() => this.#timer?.cancel());
  }

  /** Readings from this moment on have no gap between them. */
  get unbrokenSince(): number {
    return this.#link.unbrokenSince;
  }

  /**
   * Samples on a fixed grid from now on. Zero is as fast as the line allows. With `shares`, a reading that has only
   * just come is the first sample.
   */
  sampleEvery(everyMs: number, shares = false): void {
    const origin = this.#run.clock.now();
    const first = shares ? this.recent(origin - everyMs) : undefined;
    first?.record();
    this.#nextSampleAt = first ? origin + everyMs : origin;
    this.#sampling = { everyMs, origin };
    this.replan();
  }

  /** Shows `observer` every reading, in the order in which observers were added. Returns a function that ends that. */
  observe(observer: Observer): () => void {
    this.#observers.add(observer);
    this.replan();
    return () => this.#observers.delete(observer);
  }

  /** The first reading that is requested at or after `since`. */
  async fresh(cancellation: Cancellation, since = this.#run.clock.now()): Promise<Sample> {
    if (since > this.#run.clock.now()) await this.keepFreeFor(since, cancellation);
    return cancellation.race(
      new Promise((resolve) => {
        this.#waiters.push({ since, resolve });
        if (this.#ticket) this.#ticket.priority = "command";
        else void this.#read();
      }),
    );
  }

  /** Takes a reading that came with something else as the latest. */
  adopt(reading: Reading, at: number): void {
    this.#share(this.toSample(reading, at));
  }

  /** The latest reading, if it has only just come and was requested at or after `since`. */
  recent(since: number): Sample | undefined {
    const { latest } = this;
    return latest && latest.at >= since && this.#run.clock.now() - this.#latestCameAt <= RECENT_MS ? latest : undefined;
  }

  /** Waits for the reading that is under way, if there is one. */
  async caughtUp(cancellation: Cancellation): Promise<void> {
    if (this.#ticket) await this.fresh(cancellation, -Infinity);
  }

  /** Call this when an observer's `pollMs` has become shorter. */
  replan(): void {
    if (this.#ticket || this.#run.life.cancelled) return;
    let dueAt = this.#nextSampleAt;
    const sampleMs = this.#sampling?.everyMs ?? Infinity;
    for (const { pollMs } of this.#observers) {
      if (pollMs < sampleMs) dueAt = Math.min(dueAt, (this.latest?.at ?? -Infinity) + pollMs);
    }
    this.#timer?.cancel();
    this.#timer = undefined;
    if (this.#waiters.length > 0 || dueAt <= this.#run.clock.now()) void this.#read();
    else if (dueAt < Infinity) this.#timer = this.#run.clock.at(dueAt, () => void this.#read());
  }

  /** Makes a reading that was taken elsewhere fit for the record. */
  toSample(taken: Reading, at: number): Sample {
    const reading = this.#totals?.add(taken, this.#run.t(at)) ?? taken;
    let recorded = false;
    const record = (): void => {
      if (recorded) return;
      recorded = true;
      const v = this.#channels.map(({ name }) => reading[name] ?? null);
      this.#run.emit({ type: "reading", device: this.#device.name, v }, at);
    };
    return { reading, at, record };
  }

  readonly #take = (ticket: Ticket): Promise<Reading> => this.#device.driver.read(ticket);

  /** Waits until `since`, and leaves the device free to be read then. */
  async keepFreeFor(since: number, cancellation: Cancellation): Promise<void> {
    const wanted = { since };
    this.#wanted.add(wanted);
    this.#putOff();
    try {
      await sleepUntil(this.#run.clock, since, cancellation);
    } finally {
      this.#wanted.delete(wanted);
    }
  }

  /** A sample that would still be under way when a step wants a reading waits until then, and serves both. */
  #putOff(): void {
    const ticket = this.#ticket;
    if (ticket?.priority !== "sample" || ticket.firstFrameAt !== undefined || this.#wanted.size === 0) return;
    const since = Math.min(...[...this.#wanted].map((wanted) => wanted.since));
    const takesMs = this.#device.station.cycleMs + (this.readingMs < Infinity ? this.readingMs : 0);
    if (since - this.#run.clock.now() < takesMs) ticket.notBefore ??= since;
  }

  async #read(): Promise<void> {
    const run = this.#run;
    const ticket: Ticket = { priority: this.#waiters.length > 0 ? "command" : "sample", cancellation: run.life };
    this.#timer?.cancel();
    this.#ticket = ticket;
    this.#putOff();
    try {
      const reading = await this.#link.use(ticket, this.#take);
      this.#share(this.toSample(reading, ticket.sentAt ?? run.clock.now()));
      this.#ticket = undefined;
      this.replan();
    } catch (error) {
      if (!hasCode(error, "CANCELLED")) run.stop(stopFor(error));
    }
  }

  #share(sample: Sample): void {
    this.latest = sample;
    this.#latestCameAt = this.#run.clock.now();
    this.readingMs = Math.min(this.readingMs, this.#run.clock.now() - sample.at);
    if (this.#sampling && sample.at >= this.#nextSampleAt) {
      const { everyMs, origin } = this.#sampling;
      // Slots that have been missed are not made up for.
      if (everyMs > 0) this.#nextSampleAt = origin + (Math.floor((sample.at - origin) / everyMs + 1e-9) + 1) * everyMs;
      sample.record();
    }
    for (const observer of this.#observers) {
      if (!this.#run.life.cancelled) observer.see(sample);
    }
    if (this.#waiters.length === 0) return;
    const served = this.#waiters.filter(({ since }) => since <= sample.at);
    this.#waiters = this.#waiters.filter(({ since }) => since > sample.at);
    if (served.length > 0) sample.record();
    for (const { resolve } of served) resolve(sample);
  }
}
