// Any read-only Modbus sensor, described by a JSON file.
import { parse } from "node:path";
import type { StationRules, Ticket } from "../../bus/station.js";
import { add, decimalsOf, multiply, tidy } from "../../core/decimal.js";
import { hasCode, invalidInput } from "../../core/errors.js";
import { parseQuantity } from "../../core/quantity.js";
import { baseUnit } from "../../core/units.js";
import { readJsonFile } from "../../input/json-file.js";
import type { SourceFile } from "../../input/source-file.js";
import { type Flaw, locateFlaws, parseFile } from "../../input/validate.js";
import { RESERVED_NAMES } from "../../instruments/channel-names.js";
import type {
  DescribedChannel,
  DriverContext,
  Identity,
  Instrument,
  Reach,
  Reading,
  SensorModel,
} from "../../instruments/instrument.js";
import { identifying } from "../../instruments/verify.js";
import { readRegisters } from "../../protocol/modbus.js";
import type { Request } from "../../protocol/request.js";
import { swapBytes, toFloat, toInt16, toUint32 } from "../../protocol/words.js";
import { patternsOf, RAW_RANGE } from "./codes.js";
import { type ChannelEntry, profileSchema } from "./schema.js";

export { profileSchema };

const DEFAULT_TIMEOUT_MS = 500;
const FLOAT_DECIMALS = 3;
const MOST_DECIMALS = 6;

/** One channel, with `scale`, `offset` and `unit` brought to the base unit. */
export interface Field extends ChannelEntry, DescribedChannel {
  decimals: number;
  /** How many registers it takes. */
  size: 1 | 2;
  /** The bit patterns that mean "no reading", each with its code as the profile spells it. */
  noValues: ReadonlyMap<number, string>;
}

export interface ProfileModel extends SensorModel {
  file: SourceFile;
  fields: readonly Field[];
  paceMs: number;
  restMs: number;
}

/** Registers that one request reads. */
interface Block {
  function: 3 | 4;
  first: number;
  count: number;
  fields: Field[];
}

/** Throws `INVALID_INPUT` with every problem in the file. */
export function loadProfile(path: string): ProfileModel {
  const source = readJsonFile(path);
  const entry = parseFile(profileSchema, source);
  const flaws: Flaw[] = [];
  const fields = Object.entries(entry.channels).map(([name, channel]) => toField(name, channel, flaws));
  flaws.push(...fields.flatMap(flawsOf));
  if (flaws.length > 0) throw invalidInput(locateFlaws(flaws, source));

  const blocks = toBlocks(fields, entry.maxRegisters);
  const {
    name = parse(source.path).name,
    pace: paceMs = 0,
    rest: restMs = 0,
    timeout: timeoutMs = DEFAULT_TIMEOUT_MS,
  } = entry;
  return {
    name,
    family: "profile",
    kind: "sensor",
    file: { path: source.path, bytes: source.bytes },
    fields,
    paceMs,
    restMs,
    line: entry.line,
    requestsPerReading: blocks.length,
    protocols: ["modbus"],
    channels: fields.map(({ name, unit, decimals, noValues }) => ({
      name,
      kind: "measured",
      unit,
      decimals,
      ...(noValues.size > 0 && { hasNoValue: true }),
    })),
    settings: [],
    rules: ({ address }) => ({ paceMs, timeoutMs, recoveryMs: () => restMs, ...probesOf(blocks, address) }),
    driver: (context) => new ProfileSensor(name, blocks, context),
  };
}

function toField(name: string, channel: ChannelEntry, flaws: Flaw[]): Field {
  const unit = baseUnit(channel.unit);
  const unitSize = unit === channel.unit ? 1 : parseQuantity(`1 ${channel.unit}`, unit);
  const scale = multiply(channel.scale, unitSize);
  const offset = multiply(channel.offset, unitSize);
  const implied = channel.type === "float32" ? FLOAT_DECIMALS : Math.max(decimalsOf(scale), decimalsOf(offset));
  const decimals = channel.decimals ?? Math.min(implied, MOST_DECIMALS);
  const size = channel.type.endsWith("16") ? 1 : 2;
  const reach = reachOf({ ...channel, scale, offset });
  const noValues = noValuesOf(name, channel, flaws);
  return { ...channel, name, unit, scale, offset, decimals, size, reach, noValues, writtenUnit: channel.unit };
}

function reachOf({ type, scale, offset }: ChannelEntry): Reach {
  const ends = RAW_RANGE[type].map((raw) => tidy(raw * scale + offset));
  return { min: Math.min(...ends), max: Math.max(...ends) };
}

function noValuesOf(name: string, { type, noValue = [] }: ChannelEntry, flaws: Flaw[]): Map<number, string> {
  const noValues = new Map<number, string>();
  for (const [index, code] of [noValue].flat().entries()) {
    try {
      for (const pattern of patternsOf(code, type)) noValues.set(pattern, String(code));
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      flaws.push({ path: ["channels", name, "noValue", index], message: error.message });
    }
  }
  return noValues;
}

function flawsOf({ name, size, register, wordOrder }: Field): Flaw[] {
  const path = ["channels", name];
  const flaws: Flaw[] = [];
  if (RESERVED_NAMES.includes(name)) {
    flaws.push({ path, part: "key", message: `"${name}" is a column of every samples file. Choose another name.` });
  }
  if (size === 1 && wordOrder !== undefined) {
    flaws.push({ path: [...path, "wordOrder"], part: "key", message: "A 16-bit number has no word order. Remove it." });
  }
  if (register + size > 0x10000) {
    flaws.push({ path: [...path, "register"], message: "A 32-bit number cannot begin in the last register." });
  }
  return flaws;
}

/** Only neighbours share a request: a sensor may refuse one that spans a register that it does not have. */
function toBlocks(fields: readonly Field[], maxRegisters: number): Block[] {
  const blocks: Block[] = [];
  for (const field of fields.toSorted((a, b) => a.function - b.function || a.register - b.register)) {
    const last = blocks.at(-1);
    const end = field.register + field.size;
    const adjoins = last?.function === field.function && field.register <= last.first + last.count;
    if (adjoins && end - last.first <= maxRegisters) {
      last.count = Math.max(last.count, end - last.first);
      last.fields.push(field);
    } else {
      blocks.push({ function: field.function, first: field.register, count: field.size, fields: [field] });
    }
  }
  return blocks;
}

function requestOf(block: Block, address: number): Request<number[]> {
  return readRegisters(address, block.first, block.count, block.function);
}

/** Where its own requests all look alike, the guess is a part of one, or else the register's twin in the other table. */
function probesOf(blocks: readonly Block[], address: number): Pick<StationRules, "probes" | "guessedProbe"> {
  const [block] = blocks;
  const [first, ...others] = blocks.map((each) => requestOf(each, address));
  const second = others.find((other) => other.shape !== first?.shape);
  if (!block || !first || second) return { probes: first && second ? [first, second] : [] };
  const count = block.count > 2 ? 2 : 1;
  const guess: Block = count < block.count ? { ...block, count } : { ...block, function: block.function === 3 ? 4 : 3 };
  return { probes: [], guessedProbe: requestOf(guess, address) };
}

/** A field's registers as one unsigned number. */
function bitsIn({ size, wordOrder, byteOrder }: Field, words: readonly number[]): number {
  const [first = 0, second = 0] = byteOrder === "lowFirst" ? words.map(swapBytes) : words;
  if (size === 1) return first;
  return wordOrder === "lowFirst" ? toUint32(second, first) : toUint32(first, second);
}

function numberIn({ type }: Field, bits: number): number | null {
  switch (type) {
    case "uint16":
    case "uint32":
      return bits;
    case "int16":
      return toInt16(bits);
    case "int32":
      return bits | 0;
    case "float32":
      return toFloat(bits >>> 16, bits & 0xffff);
  }
}

class ProfileSensor implements Instrument {
  readonly #modelName: string;
  readonly #context: DriverContext;
  readonly #reads: readonly { block: Block; request: Request<number[]> }[];

  constructor(modelName: string, blocks: readonly Block[], context: DriverContext) {
    this.#modelName = modelName;
    this.#context = context;
    this.#reads = blocks.map((block) => ({ block, request: requestOf(block, context.address) }));
  }

  async identify(ticket: Ticket): Promise<Identity> {
    await identifying(this.#context, this.#modelName, this.read(ticket));
    return { firmware: null, modelConfirmed: false, details: {} };
  }

  async read(ticket: Ticket): Promise<Reading> {
    const reading: Record<string, number | null> = {};
    for (const { block, request } of this.#reads) {
      const words = await this.#context.station.send(request, ticket);
      for (const field of block.fields) {
        const at = field.register - block.first;
        reading[field.name] = this.#valueOf(field, bitsIn(field, words.slice(at, at + field.size)));
      }
    }
    return reading;
  }

  #valueOf(field: Field, bits: number): number | null {
    const code = field.noValues.get(bits);
    if (code !== undefined) {
      const sent = `${this.#context.name}.${field.name} sent ${code}, which its profile lists under "noValue".`;
      this.#context.warn(`${sent} Such a reading has no value, and passes no check. Look at the sensor and its probe.`);
      return null;
    }
    const number = numberIn(field, bits);
    const value = number === null ? Number.NaN : multiply(number, field.scale);
    return Number.isFinite(value) ? add(value, field.offset) : null;
  }
}
