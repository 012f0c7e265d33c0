import { type Command, InvalidArgumentError, Option } from "commander";
import { collect, examples } from "../help.js";
import { withSource } from "../records/options.js";

export function addServeCommand(program: Command): void {
  const serve = withSource(program.command("serve"))
    .description("Show running and past runs, and lots, in a browser; it only reads")
    .option("--port <number>", "the TCP port; 0 takes a free one", parsePort, 8420);
  withAccess(serve)
    .addHelpText("after", examples("benchseq serve", "benchseq serve /srv/records --host 0.0.0.0 --port 8080"))
    .action(async (dir, options) => (await import("./serve.js")).serve(dir, options));
}

/** Who may reach a page. */
export function withAccess(command: Command): Command {
  return command
    .option("--host <address>", "the address to listen on; any but loopback needs a token", "127.0.0.1")
    .addOption(new Option("--token <secret>", "what visitors must present (default: a new one)").env("BENCHSEQ_TOKEN"))
    .option("--allow-host <name>", "another name by which browsers reach this computer (repeatable)", collect);
}

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a whole number from 0 to 65535.");
}
