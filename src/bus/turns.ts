// Which waiting request gets the line next.
import type { Job } from "./job.js";
import type { Priority } from "./station.js";

/** Gaps are left between these for the adjustments in `rank`. */
const RANK: Record<Priority, number> = { off: 0, beforeOff: 5, confirm: 10, command: 20, sample: 30 };
const STARVED_RANK = 15;
const STARVED_AFTER = 3;

/** The line stays idle for no longer than this to keep a resting device's turn, unless that turn is an "off". */
const LONGEST_HOLD_MS = 30;

export class Turns {
  /** Oldest first. */
  readonly jobs: Job[] = [];
  #lastWasStarved = false;

  /** The job to send now, or else the time to ask again. */
  next(now: number): Job | number {
    let best: Job | undefined;
    let soonest = Infinity;
    for (const job of this.jobs) {
      const at = job.readyAt;
      if (at > now) soonest = Math.min(soonest, at);
      else if ((!best || this.#rank(job) < this.#rank(best)) && !this.#mustYield(job, now)) best = job;
    }
    if (!best) return soonest;
    this.#lastWasStarved = this.#rank(best) === STARVED_RANK;
    if (best.ticket.priority === "command") {
      for (const job of this.jobs) if (job.ticket.priority === "sample" && job.readyAt <= now) job.overtaken++;
    }
    return best;
  }

  #rank({ ticket, seat, overtaken }: Job): number {
    if (ticket.priority === "sample") {
      return overtaken >= STARVED_AFTER && !this.#lastWasStarved ? STARVED_RANK : RANK.sample;
    }
    // A device that has stopped answering must not hold up the others.
    return RANK[ticket.priority] + (seat.strikes > 0 ? 1 : 0);
  }

  /** True if sending `job` now would delay a resting one that has the better claim. */
  #mustYield(job: Job, now: number): boolean {
    let older = true;
    for (const other of this.jobs) {
      if (other === job) older = false;
      const waitMs = other.readyAt - now;
      if (waitMs <= 0) continue;
      const lead = this.#rank(job) - this.#rank(other);
      if (lead < 0 || (lead === 0 && !older)) continue;
      if (other.isOff) {
        if (lead > 0) return true;
      } else if (other.seat === job.seat) {
        if (waitMs < job.seat.cycleMs) return true;
      } else if (waitMs < job.seat.transactionMs && waitMs <= LONGEST_HOLD_MS) {
        // Between equals, only a device with a pace of its own loses anything by going second.
        if (lead > 0 || other.seat.rules.paceMs > 0) return true;
      }
    }
    return false;
  }
}
