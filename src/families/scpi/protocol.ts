// SCPI on the wire: one command a line, and replies that do not say what they answer.
import { asText, type Found, type Request } from "../../protocol/request.js";

/** For the time that a reply may spend on the wire, in Modbus registers of two bytes. */
const REPLY_REGISTERS = 40;

/** What a line picks up as it turns around, and white space. */
const PADDING = /^[\0\xff\s]+|[\0\xff\s]+$/g;

/** Maker, model, serial number and firmware; Korad separates them with spaces. */
const IDENTITY = /^[^,]*[a-z]{2}[^,]*,[^,]*[a-z\d][^,]*,[^,]*,|[a-z]{3}.* V\d+\.\d/i;

const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(?:V|A|W|OHM|HZ)?$/i;

/** The reply is the first whole line that `fits`. A query with a `shape` has a reply that no other could have. */
export function query(text: string, fits: (line: string) => boolean, shape?: string): Request<string> {
  return {
    bytes: Buffer.from(text, "latin1"),
    shape: shape ?? "line",
    untagged: shape === undefined,
    functionCode: 0,
    registers: REPLY_REGISTERS,
    find(received, from): Found<string> | undefined {
      let start = from;
      for (const line of asText(received, from).split("\n").slice(0, -1)) {
        const end = start + line.length + 1;
        const value = line.replace(PADDING, "");
        if (fits(value)) return { start: start + line.indexOf(value), end, value };
        start = end;
      }
      return undefined;
    },
    begun: (received) => /[!-~]/.test(asText(received)),
  };
}

/** True if one of `names` stands in an identity as a word of its own. */
export function isNamed(identity: string, names: readonly string[]): boolean {
  const words = (text: string): string => text.toUpperCase().replace(/[\s,]+/g, " ");
  const line = ` ${words(identity)} `;
  return names.some((name) => line.includes(` ${words(name)} `) || line.includes(`-${words(name)} `));
}

/** Any instrument's identity answers it, and one with `names` in it however odd its form. */
export function identityQuery(lineEnd: string, names: readonly string[] = []): Request<string> {
  return query(`*IDN?${lineEnd}`, (line) => IDENTITY.test(line) || isNamed(line, names), "identity");
}

/** Its fields count from the model's, since noise in front of the line may hold a comma. */
export function readIdentity(identity: string, names: readonly string[]): { serial?: string; firmware?: string } {
  const fields = identity.split(",").map((field) => field.trim());
  const model = fields.findIndex((field) => isNamed(field, names));
  const [serial, firmware] = fields.slice(Math.max(1, model) + 1);
  return { serial: serial ?? /SN:\s*(\S+)/.exec(identity)?.[1], firmware: firmware ?? /\bV\d\S*/.exec(identity)?.[0] };
}

export function numberIn(text: string): number | undefined {
  const digits = NUMBER.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** A word as it is compared: "volt ac" in quotes is VOLT:AC. */
export function foldWord(text: string): string {
  return text.replaceAll('"', "").trim().toUpperCase().replace(/\s+/g, ":");
}
