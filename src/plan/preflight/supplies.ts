import type { Flaw } from "../../input/validate.js";
import {
  type DeviceSpec,
  isSupply,
  type Level,
  type Protection,
  type SupplyModel,
} from "../../instruments/instrument.js";
import { LEVELS, PROTECTIONS, powerOf } from "../../instruments/supply.js";
import type { Command, CommandOf } from "../command.js";
import type { Given } from "../schema/steps.js";

/** What the plan has put into its supplies so far. It raises a flaw only where the run would surely be refused. */
export class SupplyHistory {
  /** See `BoundPlan`. */
  readonly reaches: Record<string, Protection> = Object.create(null);
  readonly #on = new Set<string>();
  /** "psu.voltage" for each protection that the plan has set. */
  readonly #protected = new Set<string>();
  /** By "psu.voltage". Null stands for a value that is not known here. */
  readonly #levels = new Map<string, number | null>();
  /** "psu.3" for each group that has been stored. */
  readonly #groups = new Set<string>();
  #blind = false;

  /** Something has happened that cannot be followed, such as a script. From here on, anything may have been set. */
  loseTrack(): void {
    this.#blind = true;
  }

  /** Follows a step that could not be compiled, so that its one mistake does not bring on others. */
  followBroken({ do: step }: Given): void {
    if (step === "set" || step === "ramp" || step === "store" || step === "recall") this.loseTrack();
  }

  /** What the plan last set, or else zero. Null if that is not known. */
  levelOf(device: string, level: Level): number | null {
    const held = this.#levels.get(`${device}.${level}`);
    return this.#blind || held === null ? null : (held ?? 0);
  }

  follow(command: Command, given: Given, devices: ReadonlyMap<string, DeviceSpec | null>): Flaw[] {
    const spec = "device" in command ? devices.get(command.device) : undefined;
    if (!spec || !isSupply(spec)) return [];
    const flaws = this.#apply(command, given, spec);
    if (!this.#blind && "device" in command) this.#followReach(command);
    return this.#blind ? [] : flaws;
  }

  #followReach(command: Command & { device: string }): void {
    const { device } = command;
    const output = "output" in command ? command.output : undefined;
    if (output !== undefined) this.#on[output ? "add" : "delete"](device);
    const bringsAll = command.do === "recall" || (command.do === "store" && command.group === 0);
    for (const kind of PROTECTIONS) {
      if (bringsAll || (command.do === "protect" && command.protect[kind])) this.#protected.add(`${device}.${kind}`);
    }
    if (!this.#on.has(device)) return;
    const [voltage = 0, current = 0] = LEVELS.map((level) => this.levelOf(device, level) ?? 0);
    const now = { voltage, current, power: powerOf(voltage, current) };
    const reached = { ...this.reaches[device] };
    for (const kind of PROTECTIONS) {
      if (!this.#protected.has(`${device}.${kind}`)) reached[kind] = Math.max(reached[kind] ?? 0, now[kind]);
    }
    this.reaches[device] = reached;
  }

  #apply(command: Command, given: Given, spec: DeviceSpec<SupplyModel>): Flaw[] {
    switch (command.do) {
      case "set":
        for (const level of LEVELS) {
          if (given[level] !== undefined) this.#levels.set(`${command.device}.${level}`, command[level] ?? null);
        }
        return command.output ? this.#checkSwitchOn(command.device, spec) : [];
      case "ramp":
        this.#levels.set(`${command.device}.${command.level}`, command.to);
        return [];
      case "store": {
        this.#groups.add(`${command.device}.${command.group}`);
        const missing = this.#unset(command.device).filter((level) => given[level] === undefined);
        return missing.length > 0 ? [{ path: [], message: `This group would be incomplete. ${askFor(missing)}` }] : [];
      }
      case "recall":
        for (const level of LEVELS) this.#levels.set(`${command.device}.${level}`, null);
        return this.#checkFilled(command, spec);
      default:
        return [];
    }
  }

  #unset(device: string): Level[] {
    return LEVELS.filter((level) => !this.#levels.has(`${device}.${level}`));
  }

  #checkFilled({ device, group }: CommandOf<"recall">, spec: DeviceSpec<SupplyModel>): Flaw[] {
    if (spec.model.ownGroups || spec.groups[group] || this.#groups.has(`${device}.${group}`)) return [];
    const message =
      `Group ${group} of ${device} is empty: a ${spec.model.name} has no groups of its own. ` +
      `Store it first, or fill devices.${spec.name}.groups in ${spec.benchFile}.`;
    return [{ path: ["group"], message }];
  }

  #checkSwitchOn(device: string, spec: DeviceSpec): Flaw[] {
    const missing = this.#unset(device).filter((level) => level === "voltage" || spec.max.current === undefined);
    if (missing.length === 0) return [];
    const message = `${device} would switch on with whatever ${missing.join(" and ")} was left in it. ${askFor(missing)}`;
    return [{ path: ["output"], message }];
  }
}

function askFor(levels: readonly Level[]): string {
  return `Give ${levels.map((level) => `"${level}"`).join(" and ")} here or in an earlier step.`;
}
