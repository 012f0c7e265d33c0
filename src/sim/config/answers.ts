// What a simulated tool or console says.
import * as z from "zod";
import { duration, label } from "../../input/fields.js";

export const answerKeys = {
  output: label.optional().describe("For a tool: what it prints."),
  exitCode: z.int().optional().describe("For a tool: its exit code. 0 by default."),
  takes: duration.optional().describe("How long a tool runs, or a console takes to start. No time by default."),
  answers: z
    .record(z.string(), label)
    .optional()
    .describe('What a console says to each line, or a tool prints for each list of arguments. "*" is any text.'),
  banner: label.optional().describe("For a console: what it prints when it starts."),
  poweredBy: z
    .union([z.string().transform((one) => [one]), z.array(z.string())])
    .optional()
    .describe('For a console: the supplies and relays without which it is silent, such as ["psu", "board.power"].'),
};
