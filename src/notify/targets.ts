import { invalidInput } from "../core/errors.js";
import { suggest } from "../core/suggest.js";
import { quote } from "../core/text.js";
import type { Verdict } from "../record/events.js";

export const NOTIFY_FORMATS = ["json", "slack", "discord", "teams", "google-chat", "ntfy"] as const;
export type NotifyFormat = (typeof NOTIFY_FORMATS)[number];

/** The FORMAT of FORMAT=URL. Only a short word right before a URL counts, since a mistaken one is quoted. */
const PREFIX = /^\s*([a-z][a-z _-]{0,15}?)\s*=\s*(?=https?:|env:)/i;

/** Where to post a result, and when. */
export interface NotifyTarget {
  /** An http or https URL, or "env:NAME" for one held in that environment variable. */
  url: string;
  /** By default it is told from the URL, or else is "json". */
  format?: NotifyFormat;
  /** All verdicts if absent. An unconfirmed switch-off and an interrupted run are always posted. */
  on?: readonly Verdict[];
}

/** The variable that "env:NAME" names, or undefined for anything else. */
export function variableOf(url: string): string | undefined {
  return /^env:([A-Za-z_]\w*)$/.exec(url.replace(PREFIX, "").trim())?.[1];
}

/** Replaces each "env:NAME" by its value. Throws `INVALID_INPUT`, without the URL: a webhook's URL is its password. */
export function resolveTargets(targets: readonly NotifyTarget[]): NotifyTarget[] {
  return targets.map((target) => {
    const { url, format } = resolveUrl(target.url);
    return { ...target, url, format: target.format ?? format };
  });
}

/** Throws `INVALID_INPUT` unless `given` is a URL or "env:NAME". The variable need not be set yet. */
export function checkUrl(given: string): void {
  formatBefore(given);
  if (variableOf(given) === undefined) resolveUrl(given);
}

function formatBefore(given: string): NotifyFormat | undefined {
  const word = PREFIX.exec(given)?.[1];
  if (word === undefined) return undefined;
  const letters = (text: string): string => text.toLowerCase().replace(/[ _-]/g, "");
  const format = NOTIFY_FORMATS.find((each) => letters(each) === letters(word));
  if (!format) throw invalidInput(`There is no notification format ${quote(word)}. ${suggest(word, NOTIFY_FORMATS)}`);
  return format;
}

function resolveUrl(given: string): NotifyTarget {
  const variable = variableOf(given);
  const written = variable === undefined ? given : (process.env[variable] ?? "");
  const format = formatBefore(given) ?? formatBefore(written);
  const url = written.replace(PREFIX, "").trim();
  if (/^https?:\/\/\S+$/i.test(url) && URL.canParse(url)) return { url, format };
  if (variable === undefined) {
    throw invalidInput(
      'This is no URL to notify. Give one that starts with https:// or http://, or "env:NAME" for a variable that holds one.',
    );
  }
  const fault = url === "" ? "is not set" : "does not hold an http or https URL";
  throw invalidInput(`The environment variable ${variable} ${fault}. Set it to the URL to notify.`);
}
