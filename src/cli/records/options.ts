// What the commands that read many records have in common.
import { type Command, Option } from "commander";
import { invalidInput } from "../../core/errors.js";
import { collect } from "../help.js";

export const FOLDER_HELP = 'the folder that holds the records (default: "reports")';

/** Messages quote what is wrong, and a database's URL in the wrong place would be quoted with its password. */
export function hideUrls(program: Command): void {
  program
    .configureOutput({ outputError: (text, write) => write(text.replace(/(postgres(?:ql)?:\/\/).*/g, "$1…'")) })
    .hook("preAction", (_program, { args }) => {
      if (!args.some((given) => /postgres(ql)?:\//.test(given))) return;
      throw invalidInput("A database's URL goes after --from or --to. To work on one of its records, fetch it first.");
    });
}

export function withSource(command: Command): Command {
  return command
    .argument("[dir]", FOLDER_HELP)
    .option("--from <url>", "read a database in place of a folder: a postgres:// URL, or env:NAME");
}

export function withFilters(command: Command): Command {
  return withSource(command)
    .option("--dut <serial>", "only this unit; * stands for anything")
    .option("--plan <name>", "only plans with this in their name")
    .option("--station <name>", "only this station")
    .option("--meta <name=value>", "only runs that were given this with run --meta (repeatable)", collect)
    .option("--verdict <verdicts>", "only these, such as fail,error")
    .option("--since <date>", "only runs that started on or after this day (UTC) or time")
    .option("--until <date>", "only runs that started on or before it")
    .addOption(
      new Option("--csv [style]", "print CSV; the excel styles keep a serial such as 00123 as text in a spreadsheet")
        .choices(["comma", "semicolon", "excel", "excel-semicolon"])
        .preset("comma"),
    )
    .addOption(new Option("--json", "print JSON").conflicts("csv"));
}
