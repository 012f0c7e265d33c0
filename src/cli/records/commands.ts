import { type Command, Option } from "commander";
import { examples } from "../help.js";
import { FOLDER_HELP, withFilters } from "./options.js";

export function addRecordCommands(program: Command): void {
  program
    .command("report")
    .description("Render a record's files again from its journal, or make a certificate, PDF or zip of it")
    .argument("<record>", "a run's folder; a sealed one is never altered")
    .option("--out <dir>", "write here (default: beside a sealed record)")
    .option("--certificate", "write one page to ship with the unit")
    .option("--key <file>", "for a certificate, also require a signature that this public key accepts")
    .option("--pdf", "print the report or certificate through Chrome, Chromium or Edge")
    .addOption(new Option("--paper <size>", "the PDF's paper").choices(["a4", "letter"]).default("a4"))
    .option("--zip", "pack the whole record as one attachment")
    .addHelpText(
      "after",
      examples(
        "benchseq report reports/RECORD --pdf --zip",
        "benchseq report reports/RECORD --certificate --pdf",
        "benchseq report reports/RECORD --out copy",
      ),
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

  withFilters(program.command("runs"))
    .description("List records, with the yield")
    .addHelpText(
      "after",
      examples(
        "benchseq runs --plan blower --since 2026-03-01",
        'benchseq runs reports --dut "SN-00*" --csv > runs.csv',
      ),
    )
    .action(async (dir, options) => (await import("./runs.js")).runs(dir, options));

  withFilters(program.command("lot"))
    .description("Write one page on a lot: yields, first failures, capability and control charts")
    .option("--simulated", "count simulated runs too")
    .addOption(new Option("--sim").hideHelp())
    .option("--out <file>", 'the page (default: "lot.html", or none with --csv or --json); or a .csv or .json file')
    .option("--dashboard <url>", "with --from: the address of a benchseq serve, for points to lead to")
    .addHelpText(
      "after",
      examples(
        "benchseq lot --meta order=WO-5512 --out WO-5512.html",
        "benchseq lot --since 2026-03-01 --csv > lot.csv",
      ),
    )
    .action(async (dir, options) => (await import("./lot.js")).lot(dir, options));

  program
    .command("push")
    .description("Copy sealed records into a PostgreSQL database; exit 1 if one is refused")
    .argument("[dir]", FOLDER_HELP)
    .requiredOption("--to <url>", "a postgres:// URL, or env:NAME for a variable that holds it")
    .option("--watch", "keep going, and catch up after an outage")
    .addHelpText("after", examples("benchseq push reports --to env:BENCHSEQ_DB --watch"))
    .action(async (dir, options) => (await import("./push.js")).push(dir, options));

  program
    .command("fetch")
    .description("Copy records out of a database, and verify them")
    .argument("<id...>", "a record's id, as runs --from lists it")
    .requiredOption("--from <url>", "a postgres:// URL, or env:NAME for a variable that holds it")
    .option("--out <dir>", "the folder that gets each record's folder", ".")
    .addHelpText("after", examples("benchseq fetch 9f5d21d3-f03a-4270-a471-509763d2f8fd --from env:BENCHSEQ_DB"))
    .action(async (ids, options) => (await import("./fetch.js")).fetchRecords(ids, options));
}
