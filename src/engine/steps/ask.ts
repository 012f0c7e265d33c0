import { sleep } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { ConsolePort } from "../../instruments/console.js";
import type { Command, CommandOf } from "../../plan/command.js";
import type { Finding } from "../judging/judge.js";
import { type Errand, NO_CHANNEL, type Told } from "./exec.js";
import type { Match } from "./outside.js";

const LOOK_EVERY_MS = 10;

/** Output that is on its way must not pass for the answer, so a line is sent into a pause, if one comes in time. */
const PAUSE = { ms: 50, withinMs: 1000 };

/** "v1.2" may yet become "v1.23", so a match in a line that has not ended counts only after this much silence. */
const LINE_OVER_MS = 250;

// biome-ignore lint/suspicious/noControlCharactersInRegex: colours and cursor movements begin with one.
const ESCAPES = /\x1b\[[0-?]{0,32}[ -/]?[@-~]|\0/g;

export interface UnitConsole {
  port: ConsolePort;
  /** False if the bench file says that it never hands a line back. */
  mayEcho: boolean;
}

/** The consoles of one run. */
export class Consoles extends Map<string, UnitConsole> {
  readonly #asked = new Set<string>();
  #switchedOff = false;

  /** Call it before each step. What a unit printed before a power cycle says nothing of the start after it. */
  before(command: Command): void {
    if (this.size === 0) return;
    const { output, on, off } = command as { output?: boolean; on?: readonly string[]; off?: readonly string[] };
    this.#switchedOff ||= output === false || Boolean(off?.length);
    if (!this.#switchedOff || !(output || on?.length)) return;
    this.#switchedOff = false;
    for (const [name, { port }] of this) if (!this.#asked.has(name)) port.take();
  }

  async ask(errand: Errand, command: CommandOf<"ask">): Promise<Told> {
    const { device } = command;
    const asked = this.get(device);
    if (!asked) throw new BenchseqError("REFUSED", `${device} is not a console.`);
    if (this.#asked.has(device)) {
      throw new BenchseqError("REFUSED", `Two steps ask ${device} at once. Let one finish before the other begins.`);
    }
    this.#asked.add(device);
    try {
      return await ask(errand, command, asked);
    } finally {
      this.#asked.delete(device);
    }
  }
}

async function ask(errand: Errand, command: CommandOf<"ask">, { port, mayEcho }: UnitConsole): Promise<Told> {
  const { run, outside, place, stop } = errand;
  const { clock } = run;
  const { name, device: source, send, pattern, timeoutMs } = command;
  const line = send?.replace(/[\r\n]+$/, "");
  const wait = (): Promise<void> => sleep(clock, LOOK_EVERY_MS, stop);
  const quietMs = (): number => clock.now() - port.heardAt;
  const noPort = (): Error => new BenchseqError("LINK", `The port of ${source} is not open. ${port.trouble}`);
  let deadline = clock.now() + timeoutMs;

  if (send !== null) {
    while (port.trouble && clock.now() < deadline) await wait();
    const pauseBy = clock.now() + PAUSE.withinMs;
    while (quietMs() < PAUSE.ms && clock.now() < pauseBy) await wait();
    if (port.trouble) throw noPort();
    if (port.unread) run.emit({ type: "transcript", ...place, source, sent: [], ...port.take() });
    port.write(send);
    deadline = clock.now() + timeoutMs;
  }

  let [raw, text] = ["", ""];
  let match: Match | undefined;
  let wasOpen = send !== null;
  try {
    for (; ; await wait()) {
      wasOpen ||= !port.trouble;
      const timeIsUp = clock.now() >= deadline;
      if (port.unread !== raw) {
        raw = port.unread;
        text = withoutEcho(raw.replace(ESCAPES, ""), mayEcho ? line : undefined);
        match = text ? await outside.match(pattern, text, stop) : undefined;
      }
      const lineEnded = match && /[\r\n]/.test(text.slice(Math.max(0, match.end - 1)));
      if (match && (lineEnded || (port.unread === raw && quietMs() >= LINE_OVER_MS))) break;
      if (timeIsUp && (!match || clock.now() >= deadline + LINE_OVER_MS)) {
        match = undefined;
        break;
      }
    }
  } finally {
    const taken = port.take(match && rawLength(raw, text.length - match.end));
    run.emit({ type: "transcript", ...place, source, sent: line === undefined ? [] : [line], ...taken });
  }
  if (!match && !wasOpen) throw noPort();

  const last = text
    .trim()
    .split(/[\r\n]/)
    .at(-1);
  const silence = port.trouble ? `the port is not open. ${port.trouble}` : "nothing came";
  const finding: Finding = {
    ...NO_CHANNEL,
    ...place,
    name,
    value: match?.value ?? null,
    limit: {},
    expected: `a match of /${pattern.source}/`,
    verdict: match ? "pass" : "fail",
  };
  if (!match) {
    finding.detail = `no match within ${formatDuration(timeoutMs)}; ${last ? `its last line was ${quote(last)}` : silence}`;
  }
  return { finding, text: match?.value ?? "" };
}

/** Leaves out the first line that only repeats `sent`, after a prompt or not, and one that may still become that. */
function withoutEcho(text: string, sent: string | undefined): string {
  const wanted = sent?.trim();
  if (!wanted) return text;
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const echo = lines.findIndex((line) => {
    const typed = [line.trim(), line.replace(/^.{0,80}?[>#$%]+/, "").trim()];
    return typed.some((each) => each === wanted || (each && !/[\r\n]$/.test(line) && wanted.startsWith(each)));
  });
  // Whatever came before the echo was printed before the unit had the line.
  return lines.slice(echo + 1).join("");
}

/** How much of `raw` lies before its last `rest` characters of text. */
function rawLength(raw: string, rest: number): number {
  let length = raw.length - rest;
  for (const { 0: code, index = 0 } of [...raw.matchAll(ESCAPES)].reverse()) {
    if (index + code.length > length) length -= code.length;
  }
  return length;
}
