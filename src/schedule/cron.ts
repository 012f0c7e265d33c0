import { CronTime } from "cron";
import { type BenchseqError, invalidInput } from "../core/errors.js";
import { count, quote } from "../core/text.js";
import { DAY_MS, HOUR_MS } from "./zone.js";

const FIELDS = [
  { name: "second", range: "0 to 59" },
  { name: "minute", range: "0 to 59" },
  { name: "hour", range: "0 to 23" },
  { name: "day of the month", range: "1 to 31" },
  { name: "month", range: "1 to 12 or jan to dec" },
  { name: "weekday", range: "0 to 7 or sun to sat" },
] as const;

const MONTH_NAME = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/i;
const WEEKDAY_NAME = /sun|mon|tue|wed|thu|fri|sat/i;

/** A cron expression. It knows only what a clock on the wall shows: local times, written as if they were UTC. */
export interface Cron {
  text: string;
  /** True if it names no particular hours. */
  everyHour: boolean;
  /** Set if classic cron would fire on other days. */
  warning?: string;
  /** The first match after `local`. Infinity if there is none within eight years from today. */
  after(local: number): number;
}

/** Throws `INVALID_INPUT`, naming the field that is wrong. */
export function parseCron(given: string): Cron {
  const written = given.trim().split(/\s+/);
  // At the end of a range such as sat-sun, Sunday is day 7.
  const weekday = written.at(-1)?.replace(/(?<!\b(?:sun|0))-(sun|0)\b/gi, "-7") ?? "";
  const fields = written.with(-1, weekday);
  const text = fields.join(" ");
  const refuse = (message: string): BenchseqError => invalidInput(`${quote(given)} ${message}`);
  if (!text.startsWith("@")) checkFields(fields, refuse);
  else if (!isValid(text))
    throw refuse("is not known. Use @hourly, @daily, @weekly, @monthly, @yearly or five fields.");

  const time = new CronTime(text, "UTC");
  function after(local: number): number {
    try {
      return time.getNextDateFrom(new Date(local), "UTC").toMillis();
    } catch {
      return Number.POSITIVE_INFINITY;
    }
  }
  const first = after(0);
  if (!Number.isFinite(first)) throw refuse("never comes: that month has no such day. Choose another day.");
  const midnight = first - (first % DAY_MS);
  const hours = Array.from({ length: 24 }, (_, hour) => midnight + hour * HOUR_MS);
  const everyHour = hours.every((start) => after(start - 1) < start + HOUR_MS);
  return { text: written.join(" "), after, everyHour, warning: unlikeClassicCron(written, time) };
}

/** A day field restricts nothing here if it covers every day, and in classic cron if it starts with a star. */
function unlikeClassicCron(written: readonly string[], time: CronTime): string | undefined {
  if (written.length < 5) return undefined;
  const [day = "", , weekday = ""] = written.slice(-3);
  const [days, , weekdays] = time.toJSON().slice(-3);
  const starred = day.startsWith("*") || weekday.startsWith("*");
  const subject = quote(written.join(" "));
  if (starred && days !== "*" && weekdays !== "*") {
    return (
      `${subject} fires on each day that matches ${quote(day)} or the weekday ${quote(weekday)}. Classic cron would ` +
      "fire only on days that match both. If either is what you mean, write the step with a range, such as " +
      `${day.startsWith("*") ? quote(day.replace("*", "1-31")) : quote(weekday.replace("*", "0-6"))}.`
    );
  }
  if (starred || (days === "*") === (weekdays === "*")) return undefined;
  const [all, some] = days === "*" ? [day, weekday] : [weekday, day];
  return (
    `${subject} fires only on the days that match ${quote(some)}. Classic cron would fire every day. ` +
    `If those days are what you mean, write * in place of ${quote(all)}.`
  );
}

function checkFields(fields: readonly string[], refuse: (message: string) => BenchseqError): void {
  if (fields.length !== 5 && fields.length !== 6) {
    throw refuse(
      `has ${count(fields.filter(Boolean).length, "field")}. Give five (minute, hour, day, month, weekday), ` +
        'or six with the second first: "30 2 * * *" is 02:30 every day.',
    );
  }
  const all = fields.length === 5 ? ["0", ...fields] : fields;
  for (const [index, { name, range }] of FIELDS.entries()) {
    const field = all[index] ?? "";
    const alone = FIELDS.map((_, other) => (other === index ? field : "*")).join(" ");
    // The library reads a name as its number in any field, so "mon" one place too early would mean January.
    const misplaced = (name !== "month" && MONTH_NAME.test(field)) || (name !== "weekday" && WEEKDAY_NAME.test(field));
    if (misplaced || !isValid(alone)) {
      throw refuse(`has ${quote(field)} as its ${name}. Use ${range}, *, a list (1,3), a range (1-5) or a step (*/2).`);
    }
  }
}

function isValid(text: string): boolean {
  return CronTime.validateCronExpression(text).valid;
}
