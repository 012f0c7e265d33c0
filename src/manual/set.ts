import { Cancellation } from "../core/cancellation.js";
import { BenchseqError } from "../core/errors.js";
import type { RunContext } from "../engine/context.js";
import { Link } from "../engine/devices/link.js";
import { Monitor, type Sample } from "../engine/devices/monitor.js";
import { showLevel, tripIn } from "../engine/outputs/supervisor.js";
import { SupplyControl } from "../engine/outputs/supply-control.js";
import { type OffResult, switchOff } from "../engine/outputs/switch-off.js";
import type { Level, Levels, Reading } from "../instruments/instrument.js";
import { LEVELS, settable } from "../instruments/supply.js";
import { type BenchAccess, type SupplyConfig, withPorts } from "./access.js";

export interface Wanted extends Levels {
  output?: boolean;
}

/** A change that was begun and not finished is followed by switching off. */
export type SetResult = { reading: Reading } | { failure: unknown; off: OffResult };

/**
 * Sets a supply through the same code as a run's `set` step, and leaves it so. It rejects only if nothing was written.
 */
export async function setSupply(access: BenchAccess, spec: SupplyConfig, wanted: Wanted): Promise<SetResult> {
  for (const level of LEVELS) settable(spec, level, wanted[level] ?? 0);
  return withPorts(access, [spec], async (open) => {
    const { clock, bench } = access;
    const life = new Cancellation(access.cancellation);
    let alarm: BenchseqError | undefined;
    const run: RunContext = {
      clock,
      life,
      graceMs: bench.linkGraceMs,
      t: (moment = clock.now()) => moment,
      emit: () => undefined,
      warn: access.say,
      stop(stop): void {
        alarm ??= new BenchseqError(stop.cause === "error" ? stop.code : "INSTRUMENT", stop.reason);
        life.cancel();
      },
    };
    const bound = open.bind(spec, access.say);
    const link = new Link(run, bound);
    const monitor = new Monitor(run, bound, link, spec.model.channels);
    const onTrip = (protection: string): void => {
      const reason = `${spec.name} tripped on ${protection}. Check the load, and the protection set in the supply.`;
      run.stop({ cause: "failed", reason });
    };
    const control = new SupplyControl({ run, spec, bound, link, monitor, onTrip, expectsTrip: () => false });

    let begun = false;
    try {
      await link.greet();
      adopt(control, await monitor.fresh(life), wanted);
      bound.driver.checkOwnLimits?.(wanted);
      begun = true;
      await control.set(wanted, life);
      // Whoever stands at the bench must be able to press the output key.
      await control.command(life, async (ticket) => bound.driver.release?.(ticket));
      const { reading } = await monitor.fresh(life);
      life.throwIfCancelled();
      return { reading };
    } catch (error) {
      life.cancel();
      if (!begun) throw alarm ?? error;
      return { failure: alarm ?? error, off: await switchOff(bound, clock, bench.linkGraceMs) };
    } finally {
      life.cancel();
    }
  });
}

/** Takes the supply as it is found, where a run would begin by switching it off. */
function adopt(control: SupplyControl, found: Sample, wanted: Wanted): void {
  const wasOn = found.reading.output === true;
  if (wanted.output ?? wasOn) {
    const kept = LEVELS.filter((level) => wanted[level] === undefined);
    for (const level of kept) control.adopt(level, leftOver(control, found, level, !wasOn));
  }
  control.supervisor.latched = tripIn(found);
  control.adoptOutput(wasOn);
  control.parts.monitor.observe(control.supervisor);
}

/** A set point that somebody left in the supply is switched on only if a ceiling vouches for it. */
function leftOver(control: SupplyControl, found: Sample, level: Level, switchesOn: boolean): number | undefined {
  const { spec } = control.parts;
  const refuse = (why: string): BenchseqError =>
    new BenchseqError("REFUSED", `${spec.name} was left as it is. ${why} Give --${level} as well.`);
  const ceiling = spec.max[level];
  const holds = `Its ${level} is set to ${showLevel(found, level)}`;
  if (switchesOn && ceiling === undefined) throw refuse(`${holds}, and ${spec.benchFile} has no ceiling for that.`);
  const value = found.reading[`${level}Set`];
  if (typeof value === "number" && value <= (ceiling ?? Infinity)) return value;
  // As in a run, the ceiling takes the place of a current limit that cannot be used.
  if (switchesOn && level === "current") return undefined;
  throw refuse(`${holds}, above the ceiling in ${spec.benchFile}.`);
}
