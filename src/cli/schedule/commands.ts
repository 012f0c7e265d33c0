import { type Command, InvalidArgumentError, Option } from "commander";
import { examples } from "../help.js";
import type { ScheduleFlags } from "./schedule.js";

const MOST_LISTED = 10_000;

export function addScheduleCommand(program: Command): void {
  program
    .command("schedule")
    .summary("Run plans at set times")
    .description("Check every job of a schedule file, then run them at their times until stopped")
    .argument("<file>", "the schedule file")
    .option("--next <count>", "list the coming runs, and run nothing", parseCount)
    .addOption(new Option("--systemd", "print a systemd service for the schedule, and run nothing").conflicts("next"))
    .addHelpText(
      "after",
      examples(
        "benchseq schedule schedule.json --next 5",
        "benchseq schedule schedule.json",
        "benchseq schedule schedule.json --systemd | sudo tee /etc/systemd/system/benchseq.service",
      ),
    )
    .action(async (file: string, flags: ScheduleFlags) => {
      const { scheduleCommand } = await import("./schedule.js");
      process.exitCode = await scheduleCommand(file, flags);
    });
}

function parseCount(text: string): number {
  const amount = Number(text);
  if (/^\d+$/.test(text) && amount >= 1 && amount <= MOST_LISTED) return amount;
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_LISTED}.`);
}
