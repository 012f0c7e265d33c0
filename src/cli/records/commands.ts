import { type Command, Option } from "commander";
import { examples } from "../help.js";

export function addRecordCommands(program: Command): void {
  program
    .command("report")
    .description("Render a record's files again from its journal, or make a PDF or zip of it")
    .argument("<record>", "a run's folder; a sealed one is never altered")
    .option("--out <dir>", "write here (default: beside a sealed record)")
    .option("--pdf", "print the report through Chrome, Chromium or Edge")
    .addOption(new Option("--paper <size>", "the PDF's paper").choices(["a4", "letter"]).default("a4"))
    .option("--zip", "pack the whole record as one attachment")
    .addHelpText(
      "after",
      examples("benchseq report reports/RECORD --pdf --zip", "benchseq report reports/RECORD --out copy"),
    )
    .action(async (record, options) => (await import("./report.js")).report(record, options));

  program
    .command("verify")
    .description("Check that records are as they were sealed; exit 1 if one is not")
    .argument("<record...>", "a run's folder, or a zip of it")
    .option("--key <file>", "also require a signature that this public key accepts")
    .addHelpText(
      "after",
      examples("benchseq verify reports/RECORD", "benchseq verify RECORD.zip --key station.key.pub"),
    )
    .action(async (records, options) => (await import("./verify.js")).verify(records, options));

  program
    .command("keygen")
    .description("Make an Ed25519 key pair for signing records")
    .argument("[file]", "the private key; the public one gets .pub added", "benchseq.key")
    .addHelpText("after", examples("benchseq keygen station.key"))
    .action(async (file) => (await import("./keygen.js")).keygen(file));

  program
    .command("runs")
    .description("List records, with the yield")
    .argument("[dir]", "the folder that holds the records", "reports")
    .option("--dut <serial>", "only this unit; * stands for anything")
    .option("--plan <name>", "only plans with this in their name")
    .option("--verdict <verdicts>", "only these, such as fail,error")
    .option("--since <date>", "only runs that started on or after this day (UTC) or time")
    .option("--until <date>", "only runs that started on or before it")
    .addOption(
      new Option("--csv [style]", "print CSV; the excel styles keep a serial such as 00123 as text in a spreadsheet")
        .choices(["comma", "semicolon", "excel", "excel-semicolon"])
        .preset("comma"),
    )
    .addOption(new Option("--json", "print JSON").conflicts("csv"))
    .addHelpText(
      "after",
      examples(
        "benchseq runs --plan blower --since 2026-03-01",
        'benchseq runs reports --dut "SN-00*" --csv > runs.csv',
      ),
    )
    .action(async (dir, options) => (await import("./runs.js")).runs(dir, options));
}
