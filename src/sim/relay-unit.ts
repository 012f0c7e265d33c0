import { Unit } from "./unit.js";

/** What the simulation can see of a relay board, and do to it. */
export abstract class RelayUnit extends Unit {
  /** True if closed. */
  abstract readonly coils: boolean[];
  /** Coils that follow an input of the board, and so ignore writes. */
  readonly linked = new Set<number>();

  /** Those that the bench names. */
  abstract relays(): Record<string, boolean>;

  override powerCycle(): void {
    this.coils.fill(false);
  }
}
