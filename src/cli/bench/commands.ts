import { type Command, Option } from "commander";
import { cutsLink, optionFor } from "../../instruments/settings.js";
import { collect, examples } from "../help.js";

/** The families take a while to load, and only the options of one command come from them. */
const families = process.argv.includes("configure") ? await import("../../families/list.js") : undefined;

export function addBenchCommands(program: Command): void {
  addSetUpCommands(program);
  addManualCommands(program);
  addSelftestCommand(program);
  addGroupsCommand(program);
  addConfigureCommand(program);
  addSimulateCommand(program);
}

/** A command that works the instruments of a bench. */
function onBench(parent: Command, name: string, description: string, isDefault = false): Command {
  return parent
    .command(name, { isDefault })
    .description(description)
    .option("--bench <file>", "the bench file (default: bench.json)")
    .option("--sim", "use the bench's simulated instruments")
    .option("--trace", "print every frame with its time");
}

function addSetUpCommands(program: Command): void {
  program
    .command("init")
    .description("Write a bench file, a plan in each language and editor support; it overwrites nothing")
    .argument("[dir]", "the folder", ".")
    .option("--guide <name>", "start from a guide's example: production, burn-in, fan, battery, converter or lot")
    .addHelpText("after", examples("benchseq init my-bench", "benchseq init my-cells --guide battery"))
    .action(async (dir, options) => (await import("./init.js")).init(dir, options.guide));

  program
    .command("ports")
    .description("List the serial ports, with their stable names")
    .option("--json", "print JSON")
    .addHelpText("after", examples("benchseq ports"))
    .action(async (options) => (await import("./ports.js")).ports(options));

  program
    .command("scan")
    .description("Find the instruments on a port, and print a bench file for them; it only reads")
    .argument("<port>", "a serial port, tcp://host:port or modbus-tcp://host:port; with --sim, also a bus's name")
    .option("--addresses <list>", "such as 1-32 or 1,4,10-12", "1-8")
    .option("--baud <rates...>", "one or more, such as 9600,19200 (default: 9600)")
    .option("--parity <parity>", "none, even or odd (default: none)")
    .option("--stop-bits <count>", "1 or 2 (default: 1)")
    .option("--data-bits <count>", "8 or 7 (default: 8)")
    .option("--timeout <duration>", "how long to wait for each reply; Bluetooth needs about 3s")
    .option("--sim", "scan a bus of the simulated bench")
    .option("--bench <file>", "with --sim: the bench file (default: bench.json)")
    .option("--trace", "print every frame with its time")
    .addHelpText(
      "after",
      examples("benchseq scan /dev/ttyUSB0 > found.json", "benchseq scan COM3 --addresses 1-32 --baud 9600,19200"),
    )
    .action(async (port, options) => (await import("./scan.js")).scan(port, options));
}

function addManualCommands(program: Command): void {
  onBench(program, "read", "Read instruments; it changes nothing but a meter's function and range")
    .argument("[device...]", "only these (default: all)")
    .option("--watch", "keep reading until Ctrl-C")
    .addOption(new Option("--every <duration>", "watch at this interval (default: 1s)").implies({ watch: true }))
    .option("--json", "print JSON; with --watch, a line for each reading")
    .addHelpText("after", examples("benchseq read", "benchseq read psu --watch --json"))
    .action(async (devices, options) => (await import("./read.js")).read(devices, options));

  onBench(program, "set", "Set a supply, a load or relays; the one command that may leave an output on")
    .argument("<device>", "a supply, a load or a relay board of the bench")
    .option("--voltage <quantity>", "such as 12V")
    .option("--current <quantity>", "such as 500mA")
    .option("--resistance <quantity>", "for a load: such as 10ohm")
    .option("--power <quantity>", "for a load: such as 5W")
    .option("--close <relays...>", "for a relay board: the relays to close")
    .option("--open <relays...>", "for a relay board: the relays to open, which comes first")
    .addOption(new Option("--output <state>", "switch the output").choices(["on", "off"]))
    .addOption(new Option("--on", "short for --output on").conflicts(["off", "output"]))
    .addOption(new Option("--off", "short for --output off").conflicts("output"))
    .addHelpText(
      "after",
      examples(
        "benchseq set psu --voltage 5V --current 500mA --on",
        "benchseq set load --current 1A --on",
        "benchseq set board --close fan --open pump",
        "benchseq set psu --off",
      ),
    )
    .action(async (device, options) => (await import("./set.js")).set(device, options));

  onBench(program, "off", "Switch every load, supply and relay off and read it back; exit 4 if one is unconfirmed")
    .argument("[device...]", "only these (default: all)")
    .addHelpText("after", examples("benchseq off", "benchseq off psu --bench rack.json"))
    .action(async (devices, options) => (await import("./off.js")).off(devices, options));
}

function addSelftestCommand(program: Command): void {
  onBench(
    program,
    "selftest",
    "Try what benchseq assumes of each instrument, and save a trace; by default it only reads",
  )
    .argument("[device...]", "only these (default: all)")
    .option("--nothing-connected", "nothing is connected to their outputs, so it may write to them and switch them on")
    .option("--out <file>", "a new file for the trace (default: selftest-TIME.json)")
    .addOption(
      new Option("--replay <trace>", "play a saved trace to the drivers, in place of instruments").conflicts([
        "bench",
        "sim",
        "nothingConnected",
        "out",
      ]),
    )
    .addHelpText(
      "after",
      examples(
        "benchseq selftest",
        "benchseq selftest psu --nothing-connected",
        "benchseq selftest --replay trace.json",
      ),
    )
    .action(async (devices, options) => (await import("./selftest.js")).selftest(devices, options));
}

function addGroupsCommand(program: Command): void {
  const list = "benchseq groups list psu";
  const save = "benchseq groups export psu groups.json";
  const load = "benchseq groups import psu groups.json";
  const groups = program
    .command("groups")
    .description("List, export and import a supply's own memory groups M0 to M9")
    .addHelpText("after", examples(list, save, load));

  onBench(groups, "list", "Show a supply's groups", true)
    .argument("<device>", "a supply of the bench")
    .addHelpText("after", examples(list))
    .action(async (device, options) => (await import("./groups.js")).listGroups(device, options));

  onBench(groups, "export", "Save a supply's own groups as JSON")
    .argument("<device>", "a supply that holds its own groups")
    .argument("[file]", "a new file (default: standard output)")
    .addHelpText("after", examples(save))
    .action(async (device, file, options) => (await import("./groups.js")).exportGroups(device, file, options));

  onBench(groups, "import", "Write the groups of a file into a supply, within the bench's ceilings")
    .argument("<device>", "a supply that holds its own groups")
    .argument("<file>", "as export writes it; what it leaves out stays as it is")
    .addHelpText("after", examples(load))
    .action(async (device, file, options) => (await import("./groups.js")).importGroupsFile(device, file, options));
}

function addSettingOptions(command: Command): void {
  if (!families) return;
  const { SETTINGS, whoever } = families;
  const addSettings = (ofLink: boolean): void => {
    for (const [name, { schema, argument, help = schema.description?.replace(/\.$/, "") }] of Object.entries(
      SETTINGS,
    )) {
      if (cutsLink(name) === ofLink) command.option(`${optionFor(name)} <${argument}>`, help);
    }
  };
  const zeroed = whoever((model) => model.canZero).replace(/\ban? /g, "");
  const addressed = whoever((model) => model.readdressAll);
  addSettings(false);
  command.option("--zero", `${zeroed}: take the present pressure as zero`);
  addSettings(true);
  command.option(
    "--broadcast",
    `with --address, for ${addressed} whose address is unknown: every device on the line will hear it`,
  );
}

function addConfigureCommand(program: Command): void {
  const command = onBench(program, "configure", "Change an instrument's own settings, and read them back")
    .argument("<device>", "a device of the bench")
    .addHelpText(
      "after",
      examples(
        "benchseq configure psu --key-lock on --on-at-power-up off",
        "benchseq configure duct --response-time 2s --zero",
        "benchseq configure duct --address 4",
      ),
    )
    .action(async (device, options) => (await import("./configure.js")).configureDevice(device, options));
  addSettingOptions(command);
}

function addSimulateCommand(program: Command): void {
  program
    .command("simulate")
    .description("Serve a bench's simulated instruments to other programs, on loopback TCP or a serial port")
    .argument("[bench]", "the bench file", "bench.json")
    .option("--port <number>", "the first bus's TCP port; the others follow it (default: free ones)")
    .option("--serial <[bus=]path>", "serve a bus on this serial port instead (repeatable)", collect)
    .option("--seed <number>", "for noise, reply times and faults (default: the bench's)")
    .addHelpText(
      "after",
      examples("benchseq simulate bench.json --port 5020", "benchseq simulate bench.json --serial main=/tmp/far"),
    )
    .action(async (bench, options) => (await import("./simulate.js")).serveSimulation(bench, options));
}
