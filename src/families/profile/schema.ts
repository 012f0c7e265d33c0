import * as z from "zod";
import { quote } from "../../core/text.js";
import { duration, name, oneOf, positiveDuration, schemaKey } from "../../input/fields.js";

const NUMBER_TYPES = ["int16", "uint16", "int32", "uint32", "float32"] as const;

const HIGHEST_REGISTER = 0xffff;
const MODBUS_MOST_REGISTERS = 125;

const register = z
  .union([z.int(), z.string()])
  .refine((written) => /^(\d+|0x[\da-f]+)$/i.test(String(written)) && Number(written) <= HIGHEST_REGISTER, {
    error: ({ input }) =>
      `${quote(input)} cannot be a register. Use 0 to ${HIGHEST_REGISTER}, or "0x0000" to "0xFFFF".`,
  })
  .transform(Number);

const code = z.union([z.number(), z.string()]);

const channelSchema = z.strictObject({
  register: register.describe('The register\'s address as it is sent, counted from 0: 1 or "0x0001".'),
  function: z.literal([3, 4]).default(3).describe("3 reads a holding register, 4 an input register."),
  type: oneOf(NUMBER_TYPES).describe("How the number is held. The 32-bit types take two registers."),
  wordOrder: oneOf(["highFirst", "lowFirst"])
    .optional()
    .describe("For a 32-bit type: which half is in the first register. highFirst by default."),
  byteOrder: oneOf(["highFirst", "lowFirst"])
    .optional()
    .describe("Which byte of each register is sent first. highFirst by default, as Modbus has it."),
  scale: z
    .number()
    .refine((scale) => scale !== 0, "A scale of 0 would hide every reading. Use another.")
    .default(1)
    .describe("The reading is the number × scale + offset."),
  offset: z.number().default(0).describe("Added after scaling, in `unit`."),
  unit: z.string().trim().max(20).default("").describe('The unit of the reading, such as "°C" or "%RH".'),
  decimals: z.int().min(0).max(12).optional().describe("How many decimals are shown. By default as `scale` implies."),
  noValue: z
    .union([code, z.array(code)])
    .optional()
    .describe('The raw code, or a list of them, that means "no reading", such as "0x8000" for an open probe.'),
});

const lineSchema = z.strictObject({
  baud: z.int().min(300).max(921600).optional().describe("Its speed."),
  dataBits: z.literal(8).optional().describe("Modbus RTU always has 8."),
  parity: oneOf(["none", "even", "odd"]).optional().describe("Its parity."),
  stopBits: z.literal([1, 2]).optional().describe("Its stop bits."),
});

export const profileSchema = z
  .strictObject({
    $schema: schemaKey,
    name: z.string().min(1).optional().describe("The sensor's model, for the record. By default the file's name."),
    description: z.string().optional().describe("Notes for whoever reads this file."),
    pace: duration.optional().describe("The least time between two requests to it. None by default."),
    rest: duration
      .optional()
      .describe("The least time from the end of its reply to the next request. None by default."),
    line: lineSchema.optional().describe("How it comes from the factory, where that is not 9600 baud 8N1."),
    timeout: positiveDuration.optional().describe("How long to wait for its reply. 500 ms by default."),
    maxRegisters: z
      .int()
      .min(1)
      .max(MODBUS_MOST_REGISTERS)
      .default(32)
      .describe("The most registers that it gives in one reply. With 1, each channel is read by itself."),
    channels: z
      .record(name, channelSchema)
      .refine((channels) => Object.keys(channels).length > 0, "A profile needs at least one channel. Add one.")
      .describe("What it measures, by the names that plans use."),
  })
  .describe("A benchseq sensor profile: the channels of a read-only Modbus sensor.");

export type ChannelEntry = z.output<typeof channelSchema>;
