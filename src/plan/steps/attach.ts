import { posix } from "node:path";
import { quote } from "../../core/text.js";
import { label } from "../../input/fields.js";
import { defineStep } from "./contract.js";

/** `folder` is that of an included plan, relative to the plan that was started. */
type Attach = { do: "attach"; file: string; name: string; folder?: string };

export const attach = defineStep({
  description: "Copies a file into the record.",
  keys: {
    file: label.describe("Its path, relative to the plan's folder or to a tool's cwd."),
    name: label.optional().describe("Its name in the record. The file's own, if absent."),
  },
  compile(input, checker): Attach {
    const file = posix.normalize(input.file.replaceAll("\\", "/"));
    if (file === "." || file.includes("\0"))
      checker.flag(["file"], `${quote(input.file)} is no file's name. Give one.`);
    if (file.split("/")[0] === "..") {
      const advice = "Name a file in the plan's folder or in a tool's cwd, relative to that folder.";
      checker.flag(["file"], `${quote(input.file)} leads outside its folder. ${advice}`);
    }
    const folder = checker.around.files?.folder;
    return { do: "attach", file, name: input.name || posix.basename(file), ...(folder && { folder }) };
  },
  words: ({ name, file }) => `Attach ${name || file}`,
  drives: "nothing",
  estimateMs: () => 0,
});
