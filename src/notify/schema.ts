import * as z from "zod";
import { oneOf, parsedBy } from "../input/fields.js";
import { VERDICTS, type Verdict } from "../record/events.js";
import { checkUrl, NOTIFY_FORMATS, type NotifyTarget } from "./targets.js";

// The usual messages quote the value that is wrong, and here that may be a secret URL.
const SHAPE = 'Give a URL in double quotes, or { "url": "https://…", "on": ["fail", "error"] }, or a list of these.';

const url = z
  .string({ error: 'Give "url" as text in double quotes.' })
  .superRefine((given, context) => void parsedBy(checkUrl)(given, context))
  .describe('An http or https URL, or "env:NAME" for one held in that environment variable.');

const verdict = oneOf(VERDICTS);
/** Checked as text first, so that a mistake inside a list is not blamed on this form. */
const oneVerdict = z.string().pipe(verdict as z.ZodType<Verdict, string>);

const on = z
  .union([z.array(verdict), oneVerdict])
  .describe(
    "The verdicts to post. By default all. An unconfirmed switch-off and an interrupted run are always posted.",
  );

const format = oneOf(NOTIFY_FORMATS).describe(
  "The service that the body is made for. By default it is told from the URL, or else is json.",
);

const target = z.union([url, z.strictObject({ url, format: format.optional(), on: on.optional() })], { error: SHAPE });

/** `notify` in a file: one target or a list, each a URL or an object. */
export const notifySchema = z.union([target, z.array(target)], { error: SHAPE }).transform((given): NotifyTarget[] =>
  [given].flat().map((each) => {
    if (typeof each === "string") return { url: each };
    const { on, ...where } = each;
    return on === undefined ? where : { ...where, on: [on].flat() };
  }),
);
