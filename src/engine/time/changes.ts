import type { Clock } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import type { Command } from "../../plan/command.js";
import type { Device } from "../devices/device.js";
import { READ_BACK } from "../step-kinds.js";

/** When the bench last changed, and so from when a reading shows it as it is now. */
export class Changes {
  readonly #clock: Clock;
  readonly #devices: ReadonlyMap<string, Device>;
  /** When the last step ended that may have changed something, by the device that it read back, if any. */
  readonly #endedAt = new Map<string | undefined, number>();

  constructor(clock: Clock, devices: ReadonlyMap<string, Device>) {
    this.#clock = clock;
    this.#devices = devices;
  }

  /** Call it when a step that may have changed something is over, and before the first step. */
  ended(command?: Command): void {
    const readBack = command && READ_BACK.has(command.do) && "device" in command ? command.device : undefined;
    this.#endedAt.set(readBack, this.#clock.now());
  }

  /** The end of the `settle` that the bench file gives a device, counted from the last command to any output. */
  settledAt({ config }: Device): number {
    if (config.settleMs === undefined) return -Infinity;
    const commands = [...this.#devices.values()].map(({ control }) => control?.commandedAt ?? -Infinity);
    return Math.max(...commands) + config.settleMs;
  }

  /** Words for it, if the `settle` of a device lets it be read while its model is known to be still coming on. */
  tooSoonAfterOn(device: Device): string | undefined {
    const { name, config, control } = device;
    const { level = 0, on = 0 } = control?.parts.spec.model.settleMs ?? {};
    if (!control || on <= level || config.settleMs === undefined || config.settleMs >= on) return undefined;
    if (this.shownFrom(device) >= control.switchedOnAt + on) return undefined;
    return (
      `${name} is read ${formatDuration(config.settleMs)} after switching on, as its settle says, but the readings of a ` +
      `${config.model.name} need ${formatDuration(on)} then. Add a dwell after switching on, or raise the settle.`
    );
  }

  /**
   * A reading that is requested from this moment on may be judged. A read-back counts only where the bench file gives
   * a `settle`: a model's own figure says nothing of how the unit under test settles.
   */
  shownFrom(device: Device): number {
    const trustsReadBack = device.config.settleMs !== undefined;
    const steps = [...this.#endedAt].filter(([name]) => !trustsReadBack || name !== device.name);
    return Math.max(this.settledAt(device), ...steps.map(([, at]) => at));
  }
}
