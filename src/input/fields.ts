// The pieces that the schemas of plan, bench and schedule files are made of.
import * as z from "zod";
import { parseDuration } from "../core/duration.js";
import { hasCode } from "../core/errors.js";
import { parseQuantity, type Quantity } from "../core/quantity.js";
import { quote } from "../core/text.js";

/** Turns a parser that throws `INVALID_INPUT` into a zod transform. */
export function parsedBy<In, Out>(parse: (input: In) => Out): (input: In, context: z.RefinementCtx) => Out {
  return (input, context) => {
    try {
      return parse(input);
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  };
}

/** A quantity whose unit is not known yet. */
export const anyQuantity = z.union([z.string(), z.number()]);

/** A quantity of zero or more, read as a number in `unit`. */
export function amount(unit: string, parse = parseQuantity): z.ZodType<number, Quantity> {
  return anyQuantity
    .transform(parsedBy((quantity: Quantity) => parse(quantity, unit)))
    .refine((value) => value >= 0, "This cannot be negative.");
}

/** As `amount`, or "off". */
export function amountOrOff(unit: string): z.ZodType<number | "off", Quantity> {
  const parse = (given: Quantity): number | "off" =>
    /^\s*off\s*$/i.test(String(given)) ? "off" : parseQuantity(given, unit);
  return anyQuantity
    .transform(parsedBy(parse))
    .refine((value) => value === "off" || value >= 0, "This cannot be negative.");
}

/** A duration, read as milliseconds. A bare number gets as far as the parser, which explains why it needs a unit. */
export const duration: z.ZodType<number, Quantity> = anyQuantity.transform(parsedBy(parseDuration));

export const positiveDuration = duration.refine((durationMs) => durationMs > 0, "This must be longer than zero.");

/** One of some fixed words, in any case. */
export function oneOf<const Word extends string>(words: readonly Word[]): z.ZodType<Word, Word> {
  const fold = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const respell = (given: unknown): unknown =>
    (typeof given === "string" && words.find((word) => fold(word) === fold(given))) || given;
  return z.preprocess(respell, z.enum(words)) as z.ZodType<Word, Word>;
}

/** The name of a device, bus, channel, slot or param. Some become part of file names. */
export const name = z.string().refine((text) => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]{0,63}$/u.test(text), {
  error: ({ input }) => `${quote(input)} cannot be a name. Use up to 64 letters, digits, _ and -.`,
});

/** Text that people may also write as a bare number, such as a version or an asset number. */
export const label = z.union([z.string(), z.number()]).transform(String);

/** It may come as text, as an option or a prompt's answer does. */
export function wholeNumber(min: number, max: number): z.ZodType<number, unknown> {
  const respell = (given: unknown): unknown =>
    typeof given === "string" && /^\s*\d+\s*$/.test(given) ? Number(given) : given;
  return z.preprocess(respell, z.int().min(min).max(max));
}

export const value = z.union([z.string(), z.number(), z.boolean()]);

export const schemaKey = z.string().optional().describe("Where an editor finds the JSON Schema. benchseq ignores it.");

/** Reads true, "on", "yes" and their opposites. Anything else comes back as it was. */
export function respellFlag(given: unknown): unknown {
  if (typeof given !== "string") return given;
  if (/^\s*(true|on|yes)\s*$/i.test(given)) return true;
  return /^\s*(false|off|no)\s*$/i.test(given) ? false : given;
}

export const flag = z.preprocess(respellFlag, z.boolean());
