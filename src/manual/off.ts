import type { DeviceConfig } from "../bench/bench.js";
import { messageOf } from "../core/errors.js";
import { type OffResult, switchOff } from "../engine/outputs/switch-off.js";
import type { OutputModel } from "../instruments/instrument.js";
import { type BenchAccess, byBus, withPorts } from "./access.js";

export type OutputConfig = DeviceConfig & { model: OutputModel };

/**
 * Switches these outputs off and reads them back, telling `see` of each as soon as its fate is known. A silent one
 * or a busy port does not stop the others, and nothing cancels it.
 */
export async function switchAllOff(
  access: BenchAccess,
  outputs: readonly OutputConfig[],
  see: (output: OutputConfig, result: OffResult) => void,
): Promise<void> {
  const { clock, bench, say } = access;

  async function switchBusOff(onBus: readonly OutputConfig[]): Promise<void> {
    const open = new Set(onBus);
    try {
      await withPorts(access, onBus, (ports) =>
        Promise.all(
          onBus.map(async (output) => {
            const result = await switchOff(ports.bind(output, say), clock, bench.linkGraceMs);
            open.delete(output);
            see(output, result);
          }),
        ),
      );
    } catch (error) {
      for (const output of open) see(output, { confirmed: false, reached: false, reason: messageOf(error) });
    }
  }

  await Promise.all(byBus(outputs).map(switchBusOff));
}
