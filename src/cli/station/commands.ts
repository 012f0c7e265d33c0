import { type Command, Option } from "commander";
import { examples } from "../help.js";
import { planOptions, unitOptions } from "../run/commands.js";
import { parsePort, withAccess } from "../serve/commands.js";

export function addStationCommand(program: Command): void {
  const station = program.command("station").description("Test unit after unit, as their serial numbers are scanned");
  const slot = new Option(
    "--slot <name[=serial]>",
    "use only these slots of a rack, each with any first unit (repeatable)",
  );
  unitOptions(planOptions(station, slot), "the first unit's serial number").option(
    "--port <number>",
    "serve the operator's page on this TCP port; 0 takes a free one",
    parsePort,
  );
  withAccess(station)
    .addHelpText(
      "after",
      "\nScan or type SERIAL, or in a rack SLOT SERIAL. `stop` stops all units, and `stop SLOT` one." +
        examples(
          "benchseq station blower.json --sim --realtime --port 8421",
          "benchseq station blower.json --json < serials.txt",
        ),
    )
    .action(async (plan, flags) => (await import("./station.js")).station(plan, flags));
}
