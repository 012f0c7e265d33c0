import * as z from "zod";
import { TRIPS } from "../../core/channel.js";
import { invalidInput } from "../../core/errors.js";
import { parseQuantity, type Quantity, writtenUnit } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { amount, anyQuantity, duration, name, oneOf, parsedBy, positiveDuration } from "../../input/fields.js";
import { answerKeys } from "./answers.js";
import { FAULT_KINDS, type FaultKind, REPLY_FAULTS } from "./config.js";

/** Reads "5 %" or 0.05. */
export function parseShare(quantity: Quantity): number {
  const share = writtenUnit(quantity) === "" ? parseQuantity(quantity, "") : parseQuantity(quantity, "%") / 100;
  if (share >= 0 && share <= 1) return share;
  throw invalidInput(`${quote(quantity)} is out of range. Write a percentage such as "5 %", or a number from 0 to 1.`);
}

const share = anyQuantity.transform(parsedBy(parseShare));

/** Lets true stand for a usual amount of noise, and false for none. */
const noise = z.union([z.boolean().transform((on): Quantity => (on ? "0.2 %" : 0)), anyQuantity]);

const batterySchema = z.strictObject({
  capacity: amount("Ah").describe('The charge between empty and full, such as "2 Ah".'),
  empty: amount("V").describe("Its voltage at rest when it is empty."),
  full: amount("V").describe("Its voltage at rest when it is full."),
  resistance: amount("ohm").optional().describe('Its inner resistance. "50 mohm" by default.'),
  charge: anyQuantity
    .optional()
    .describe('How full it starts: "80 %" or "1.5 Ah". By default empty on a supply, and full on a load.'),
});

const loadSchema = z.strictObject({
  resistance: amount("ohm").optional().describe("A resistor."),
  current: amount("A").optional().describe("Draws this current at any voltage."),
  power: amount("W").optional().describe("Draws this power at any voltage."),
  battery: batterySchema.optional().describe("A battery, which the supply charges."),
});

const converterSchema = z.strictObject({
  voltage: amount("V").describe("Its output voltage with no load."),
  efficiency: share.optional().describe('Before the losses in `idle` and `resistance`. "100 %" by default.'),
  idle: amount("W").optional().describe("The power that it takes with no load. None by default."),
  resistance: amount("ohm").optional().describe("Its output resistance. None by default."),
  minInput: amount("V").optional().describe("It gives nothing below this input voltage."),
});

const signalKeys = {
  follows: z
    .string()
    .optional()
    .describe('The channel of a supply or a load that the sensor follows, such as "psu.voltage".'),
  points: z
    .array(z.tuple([anyQuantity, anyQuantity]))
    .min(1)
    .optional()
    .describe("Pairs of [followed value, sensor's value], joined by straight lines and level beyond the ends."),
  lag: duration.optional().describe("The time constant with which the sensor follows. None by default."),
  decay: duration.optional().describe("The time constant for falling values, as in a leak test. By default `lag`."),
  value: anyQuantity.optional().describe("What the sensor measures if it follows nothing. 0 by default."),
  noise: noise.optional().describe('The most that a reading is off by: "1 %", or for a sensor also "2 Pa".'),
};

const signalSchema = z.strictObject(signalKeys);

const deviceSchema = z.strictObject({
  load: z
    .union([anyQuantity, loadSchema])
    .optional()
    .describe('On a supply\'s output: a resistor ("10 ohm" by default), "open", a load\'s name, or an object.'),
  source: z
    .union([anyQuantity, z.strictObject({ battery: batterySchema.describe("A battery, which the load drains.") })])
    .optional()
    .describe("On a load's input: a supply's name, a battery, or a steady voltage (\"12 V\" by default)."),
  converter: converterSchema.optional().describe("A DC-DC converter: after this supply, or before this load."),
  ...signalKeys,
  channels: z
    .record(name, signalSchema)
    .optional()
    .describe("For a sensor with several channels: what each one measures."),
  ...answerKeys,
  replyTime: duration.optional().describe("From the end of a request to the start of its reply."),
});

const faultSchema = z.strictObject({
  kind: oneOf(FAULT_KINDS).describe("What goes wrong."),
  chance: share.optional().describe('How many of the replies it strikes: "5 %" or 0.05. All of them by default.'),
  bus: z.string().optional().describe("Only on this bus."),
  device: z.string().optional().describe("Only for this device."),
  at: duration.optional().describe("When it happens or begins, from the start of the run."),
  for: positiveDuration.optional().describe("How long it lasts. To the end by default."),
  event: z.boolean().optional().describe("For unplug: false if the system does not report it."),
  protection: oneOf(TRIPS).optional().describe("For trip: the protection that trips. OCP by default."),
  voltage: amount("V").optional().describe("For knob: the voltage that is set at the panel."),
  current: amount("A").optional().describe("For knob: the current that is set at the panel."),
});

const shortChance = z.union([z.boolean().transform(Number), share]).optional();

/** Each key is the kind of a fault, which strikes every device for the whole run. */
const shortFaultsSchema = z.strictObject({
  echo: z.boolean().transform(Number).optional().describe("True if every line hands each request back."),
  ...Object.fromEntries(
    REPLY_FAULTS.map((kind) => [kind, shortChance.describe(`How many of the replies "${kind}" strikes.`)]),
  ),
  drop: shortChance.describe("Another word for `missing`."),
});

export const simulationSchema = z
  .object({
    seed: z.int().optional().describe("The same seed gives the same noise, reply times and faults. 1 by default."),
    noise: noise
      .transform(parsedBy(parseShare))
      .optional()
      .describe('The most that any reading is off by, such as "0.2 %". None by default.'),
    faults: z
      .union([z.array(faultSchema), shortFaultsSchema])
      .optional()
      .describe('What goes wrong: a list of faults, or for short {"echo": true, "corrupt": "5 %"}.'),
  })
  .catchall(deviceSchema.describe("How the device or tool of this name behaves."));

export type SignalEntry = z.output<typeof signalSchema>;
export type DeviceSimulationEntry = z.output<typeof deviceSchema>;
export type BatteryEntry = z.output<typeof batterySchema>;
export type FaultEntry = z.output<typeof faultSchema>;
export type ShortFaults = Partial<Record<FaultKind | "drop", number>>;
export type SimulationEntry = z.output<typeof simulationSchema>;
