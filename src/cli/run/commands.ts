import { type Command, Option } from "commander";
import { collect, examples } from "../help.js";
import type { Flags } from "./flags.js";

const BENCH = "the bench file (default: bench.json beside the plan, then in this folder)";

export function planOptions(
  command: Command,
  slot: Option = new Option("--slot <name=serial>", "run a slot of a rack (repeatable)"),
): Command {
  return command
    .argument("<plan>", "a JSON, TypeScript or JavaScript plan")
    .option("--bench <file>", BENCH)
    .option("--param <name=value>", "set one of the plan's params (repeatable)", collect)
    .option("--params <file>", "read params from a JSON file; --param overrides it")
    .addOption(slot.argParser(collect))
    .option("--seed <number>", "seed the simulator and a script's Math.random");
}

function recordOptions(command: Command, defaultOut: string): Command {
  return command
    .option("--realtime", "run simulated instruments by the clock")
    .option("--operator <name>", "who runs the test")
    .option("--out <dir>", `the folder that gets the record (default: ${defaultOut})`)
    .option("--sign <key>", "sign the record with this private key (see keygen)")
    .option(
      "--notify <[format=]url>",
      "post the result to this URL, or to the one in env:NAME (repeatable); the format is json, slack, discord, teams, google-chat or ntfy (default: told from the URL)",
      collect,
    )
    .option("--notify-on <verdicts>", "post only these verdicts, such as fail,error (default: all)")
    .option("--pdf", "also print the report to RECORD.pdf, through Chrome, Chromium or Edge")
    .addOption(
      new Option("--paper <size>", "the PDF's paper (default: a4)").choices(["a4", "letter"]).implies({ pdf: true }),
    )
    .option("--json", "print only the result, as JSON, on standard output")
    .option("--trace", "print every frame with its time");
}

/** What `run` takes beyond `planOptions`. */
export function unitOptions(command: Command, dut: string = "the serial number of the unit under test"): Command {
  command
    .option("--sim", "use simulated instruments, in virtual time")
    .addOption(new Option("--dut <serial>", dut).conflicts("slot"))
    .option("--meta <name=value>", "anything else for the record, such as a work order (repeatable)", collect)
    .addOption(new Option("--csv <style>", "semicolon also writes decimal commas").choices(["comma", "semicolon"]));
  return recordOptions(command, "reports");
}

export function addRunCommands(program: Command): void {
  unitOptions(planOptions(program.command("run").description("Run a plan, and write its record")))
    .addHelpText(
      "after",
      examples(
        "benchseq run blower.json --sim",
        'benchseq run blower.ts --bench bench.json --dut SN-0042 --param "rated=11 V"',
        "benchseq run burn-in.json --slot A=SN-0042 --slot B=SN-0043",
      ),
    )
    .action(async (plan: string, flags: Flags) => (await import("./run.js")).run(plan, flags));

  planOptions(program.command("check").description("Check a plan against a bench, and rehearse it; it opens no port"))
    .option(
      "--wait <duration>",
      "cut the rehearsal off after this much of your time (default: 20 s, or 60 s if its length is known)",
    )
    .option("--trace", "print every frame of the rehearsal")
    .addHelpText("after", examples("benchseq check blower.json --bench bench.json"))
    .action(async (plan: string, flags: Flags) => (await import("./check.js")).check(plan, flags));

  const resume = program
    .command("resume")
    .description("Continue a run that was interrupted, was aborted or lost its link")
    .argument("<record...>", "its record's folder; for a rack, one for each slot")
    .option("--bench <file>", "a bench file with the same instruments, if a port has changed (default: the record's)");
  recordOptions(resume, "beside the record")
    .addHelpText("after", examples("benchseq resume reports/2027-03-01T18-00-00Z_Burn-in_SN-0042"))
    .action(async (records: string[], flags: Flags) => (await import("./run.js")).resume(records, flags));
}
