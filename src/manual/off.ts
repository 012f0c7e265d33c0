import { messageOf } from "../core/errors.js";
import { type OffResult, switchOff } from "../engine/outputs/switch-off.js";
import { type BenchAccess, byBus, type SupplyConfig, withPorts } from "./access.js";

/**
 * Switches these supplies off and reads them back, telling `see` of each as soon as its fate is known. A silent supply
 * or a busy port does not stop the others, and nothing cancels it.
 */
export async function switchAllOff(
  access: BenchAccess,
  supplies: readonly SupplyConfig[],
  see: (supply: SupplyConfig, result: OffResult) => void,
): Promise<void> {
  const { clock, bench, say } = access;

  async function switchBusOff(onBus: readonly SupplyConfig[]): Promise<void> {
    const open = new Set(onBus);
    try {
      await withPorts(access, onBus, (ports) =>
        Promise.all(
          onBus.map(async (supply) => {
            const result = await switchOff(ports.bind(supply, say), clock, bench.linkGraceMs);
            open.delete(supply);
            see(supply, result);
          }),
        ),
      );
    } catch (error) {
      for (const supply of open) see(supply, { confirmed: false, reached: false, reason: messageOf(error) });
    }
  }

  await Promise.all(byBus(supplies).map(switchBusOff));
}
