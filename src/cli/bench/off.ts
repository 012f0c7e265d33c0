import type { OffResult } from "../../engine/outputs/switch-off.js";
import { hasOutput } from "../../instruments/instrument.js";
import { outputNamed, switchAllOff } from "../../manual/off.js";
import { EXIT } from "../../record/exit-code.js";
import { stdout } from "../output.js";
import { type BenchOptions, benchAt, say, withBench } from "./access.js";

export function reportOff(name: string, result: OffResult): void {
  if (result.confirmed) {
    stdout.line(`${name} is off, as read back.`);
    return;
  }
  say(`DANGER: THE OUTPUT OF ${name} MAY STILL BE ON. Switch it off by hand.\n  ${result.reason}`);
  process.exitCode = EXIT.outputUnconfirmed;
}

export async function off(names: string[], options: BenchOptions): Promise<void> {
  const bench = benchAt(options.bench);
  const named = [...new Set(names)].map((name) => outputNamed(bench, name));
  const supplies = named.length > 0 ? named : [...bench.devices.values()].filter(hasOutput);
  if (supplies.length === 0) return say("The bench has no supply, load or relay.");
  await withBench("off", bench, options, (access) => {
    access.cancellation.onCancel(() => say("Still switching off. This cannot be cut short."));
    return switchAllOff(access, supplies, ({ name }, result) => reportOff(name, result));
  });
}
