import * as z from "zod";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { label, name, positiveDuration } from "../../input/fields.js";
import { looksLikeOption } from "../compile/options.js";
import type { OnFail } from "../criteria.js";
import { onFail } from "../schema/fields.js";
import { defineStep, textOfCheck } from "./contract.js";

/** Answers with a `CheckAnswer` whose value is the standard output. */
type Exec = {
  do: "exec";
  name: string;
  tool: string;
  args: string[];
  timeoutMs: number;
  as: string | null;
  onFail: OnFail;
};

export const exec = defineStep({
  description: "Runs one of the bench's tools. It passes on exit code 0.",
  keys: {
    name: label.optional().describe("Its name in the record. The tool's, if absent."),
    tool: z.string().describe('One of the names under "tools" in the bench file.'),
    args: z.array(label).optional().describe("Arguments after the tool's own. Each is passed whole, with no shell."),
    timeout: positiveDuration.optional().describe("After this it is ended, and fails. The tool's own, if absent."),
    as: name.optional().describe("The variable that holds its standard output, trimmed."),
    onFail,
  },
  file: "tool",
  compile(input, checker): Exec | undefined {
    const { tool, args = [], as = null, onFail = checker.around.onFail } = input;
    for (const [index, argument] of args.entries()) {
      const path = ["args", index];
      if (argument.includes("\0")) checker.flag(path, `${quote(argument)} has a NUL, which no program can be given.`);
      else if (looksLikeOption(argument) && !checker.wroteOption(path, argument)) {
        checker.flag(
          path,
          `${tool} could take ${quote(argument)} for an option, and only the plan's own text may be one. ` +
            'Correct the value, or join it to an option that is written out, as in "--name=VALUE".',
        );
      }
    }
    const { tools = new Map<string, never>() } = checker.around;
    const listed = tools.get(tool);
    if (!listed) {
      const advice = tools.size > 0 ? suggest(tool, tools.keys()) : 'Add it under "tools" there.';
      return checker.flag(["tool"], `The bench file lists no tool ${quote(tool)}. ${advice}`);
    }
    const timeoutMs = input.timeout ?? listed.timeoutMs;
    return { do: "exec", name: input.name || tool, tool, args, timeoutMs, as, onFail };
  },
  words: ({ name, tool, args }) => `Run ${name || [tool, args ?? []].flat().join(" ")}`,
  drives: "nothing",
  estimateMs: () => 0,
  variable: { from: textOfCheck },
});
