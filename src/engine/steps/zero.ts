import type { Cancellation } from "../../core/cancellation.js";
import type { RunContext } from "../context.js";
import type { Device } from "../devices/device.js";

/** Zeroes a pressure sensor, or the totals of a supply or a load. */
export async function zero(run: RunContext, device: Device, cancellation: Cancellation): Promise<void> {
  const { name, link, monitor, bound, control, totals } = device;
  if (control) {
    totals?.zero();
    // A resume goes on from the last reading on record.
    return void (await monitor.fresh(cancellation));
  }
  const before = await monitor.fresh(cancellation);
  await link.use({ priority: "command", cancellation }, async (ticket) => bound.driver.zero?.(ticket));
  const after = await monitor.fresh(cancellation);
  const text = `${name} read ${before.reading.pressure} Pa before zeroing, and ${after.reading.pressure} Pa after.`;
  run.emit({ type: "note", from: "benchseq", text });
}
