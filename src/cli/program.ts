import { Command, CommanderError } from "commander";
import { BenchseqError } from "../core/errors.js";
import { isFetchParser } from "../core/fetch-parser.js";
import { VERSION } from "../core/package.js";
import { printableLines } from "../core/text.js";
import { EXIT } from "../record/exit-code.js";
import { addBenchCommands } from "./bench/commands.js";
import { examples } from "./help.js";
import { stderr, stdout } from "./output.js";
import { addRecordCommands } from "./records/commands.js";
import { hideUrls } from "./records/options.js";
import { addRunCommands } from "./run/commands.js";
import { addScheduleCommand } from "./schedule/commands.js";
import { addServeCommand } from "./serve/commands.js";
import { addStationCommand } from "./station/commands.js";
import { expandWildcards } from "./wildcards.js";

// By default V8 lets garbage pile up to several times what is in use, which is much for a small bench computer.
// Set at once, the flag would add a full collection to start-up.
setTimeout(async () => (await import("node:v8")).setFlagsFromString("--heap-growing-percent=20"), 1000).unref();

const program = new Command("benchseq")
  .description("Runs test plans on serial bench instruments, and leaves a record that QA can file.")
  .version(VERSION, "-V, --version", "print the version")
  .helpOption("-h, --help", "show the options and an example")
  .helpCommand("help [command]", "Show a command's options and an example")
  .showHelpAfterError("Add --help to see the options and an example.")
  .configureOutput({
    writeOut: (text) => stdout.write(text),
    writeErr: (text) => stderr.write(printableLines(text)),
  })
  .addHelpText("after", examples("benchseq init my-bench", "benchseq run my-bench/plan.json --sim"))
  .hook("preAction", (_, command) => expandWildcards(command))
  .exitOverride();

hideUrls(program);
// Each command imports its workings only when it is run, which keeps start-up short.
addRunCommands(program);
addStationCommand(program);
addScheduleCommand(program);
addRecordCommands(program);
addServeCommand(program);
addBenchCommands(program);

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.pass : EXIT.invalid;
  if (error instanceof BenchseqError) {
    stderr.line(printableLines(error.message));
    return error.code === "INVALID_INPUT" ? EXIT.invalid : EXIT.error;
  }
  stderr.line(
    printableLines(`benchseq has a fault. Please report this:\n${error instanceof Error ? error.stack : error}`),
  );
  return EXIT.error;
}

// Node's own exit code for a crash is 1, which would read as a failed unit. The guard takes over from here.
process.on("uncaughtException", (error) => {
  if (isFetchParser(error)) return;
  const code = report(error);
  setTimeout(() => process.exit(code), 100);
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
