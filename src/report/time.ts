import { zoneOffsetMinutes } from "../core/zone-offset.js";

const MINUTE_MS = 60_000;
const QUARTER_HOUR_MS = 900_000;

/** Turns a journal's `t` into times of day. Nothing here depends on the zone or the language of this computer. */
export class RunTimes {
  readonly #startMs: number;
  readonly #zone: string;
  /** By quarter of an hour, which is as often as any zone's offset can change. */
  readonly #offsets = new Map<number, number>();
  /** Every row of a CSV file has a time, and a Date for each would take a sixth of a render. */
  #minute = { ms: Number.NaN, text: "" };

  constructor({ startedAt, timezone }: { startedAt: string; timezone: string }) {
    this.#startMs = Date.parse(startedAt);
    this.#zone = timezone;
  }

  /** "2026-03-01T09:30:00.000Z". */
  utc(t: number): string {
    const epochMs = Math.trunc(this.#startMs + t);
    const minuteMs = Math.floor(epochMs / MINUTE_MS) * MINUTE_MS;
    if (minuteMs !== this.#minute.ms)
      this.#minute = { ms: minuteMs, text: new Date(minuteMs).toISOString().slice(0, -7) };
    const digits = String(100_000 + epochMs - minuteMs);
    return `${this.#minute.text}${digits.slice(1, 3)}.${digits.slice(3)}Z`;
  }

  /** "2026-03-01 10:30:00", in the station's zone. */
  local(t: number): string {
    return this.utc(t + this.#offsetMinutes(t) * MINUTE_MS)
      .slice(0, 19)
      .replace("T", " ");
  }

  /** "UTC+01:00". */
  offset(t: number): string {
    const minutes = this.#offsetMinutes(t);
    const clock = new Date(Math.abs(minutes) * MINUTE_MS).toISOString().slice(11, 16);
    return `UTC${minutes === 0 ? "" : `${minutes < 0 ? "−" : "+"}${clock}`}`;
  }

  #offsetMinutes(t: number): number {
    const quarter = Math.floor((this.#startMs + t) / QUARTER_HOUR_MS);
    const minutes = this.#offsets.get(quarter) ?? offsetMinutes(this.#zone, quarter * QUARTER_HOUR_MS);
    this.#offsets.set(quarter, minutes);
    return minutes;
  }
}

function offsetMinutes(timeZone: string, epochMs: number): number {
  try {
    return zoneOffsetMinutes(timeZone, epochMs);
  } catch {
    // A zone that this computer does not know: times are then given in UTC, and say so.
    return 0;
  }
}
