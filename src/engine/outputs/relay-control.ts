import type { Cancellation } from "../../core/cancellation.js";
import { BenchseqError } from "../../core/errors.js";
import type { Relays, RelaysModel } from "../../instruments/instrument.js";
import { forbiddenPair } from "../../instruments/relays.js";
import type { HeldState } from "../../record/events.js";
import type { Sample } from "../devices/monitor.js";
import { MOST_WRITES, OutputControl } from "./output-control.js";

/** Opens and closes the named relays of a board, one at a time, and reads each change back. */
export class RelayControl extends OutputControl<RelaysModel, Relays> {
  /** A relay that is being switched has no entry. */
  readonly #expected = new Map<string, { closed: boolean; since: number }>();

  override async takeOver(cancellation: Cancellation, atBreak?: HeldState): Promise<void> {
    const { spec, monitor } = this.parts;
    await super.takeOver(cancellation, atBreak);
    for (const { name } of spec.model.channels) this.#expect(name, false);
    // Its own words name the relay, where the supervisor's could only speak of the board.
    this.supervisor.expectOutput(undefined);
    monitor.observe({ pollMs: Infinity, see: (sample) => this.#supervise(sample) });
  }

  /** A relay has nothing to restore but its state. */
  prepare(): Promise<void> {
    return Promise.resolve();
  }

  switchOnAgain({ closed = [] }: HeldState, cancellation: Cancellation): Promise<void> {
    return this.switch({ on: closed, off: [] }, cancellation);
  }

  /** Whatever is to open is seen to be open before anything closes. */
  async switch(
    { on, off }: { on: readonly string[]; off: readonly string[] },
    cancellation: Cancellation,
  ): Promise<void> {
    const { spec, bound, monitor } = this.parts;
    const kept = (this.held.closed ?? []).filter((relay) => !off.includes(relay));
    const pair = forbiddenPair(spec.model, new Set([...kept, ...on]));
    if (pair) throw new BenchseqError("REFUSED", `${bound.name} was not switched: ${pair}. Add one of them to "off".`);
    if (off.length > 0) await this.#write(off, false, cancellation);
    // Somebody may have closed another since the last reading.
    else if (spec.model.exclusive.length > 0) await monitor.fresh(cancellation);
    this.#hold(kept);
    if (on.length === 0) return;
    await this.#write(on, true, cancellation);
    this.#hold([...new Set([...kept, ...on])]);
  }

  async #write(relays: readonly string[], closed: boolean, cancellation: Cancellation): Promise<void> {
    const { bound, monitor } = this.parts;
    for (const relay of relays) this.#expected.delete(relay);
    let wrong = relays;
    for (let writes = 1; wrong.length > 0; writes++) {
      if (writes > MOST_WRITES) {
        const what = `${bound.name} acknowledged the command, but ${wrong.join(", ")} stays ${closed ? "open" : "closed"}.`;
        throw new BenchseqError(
          "INSTRUMENT",
          `${what} Check that the relay is not linked to one of the board's inputs.`,
        );
      }
      for (const relay of wrong)
        await this.command(cancellation, (ticket) => bound.driver.writeRelay(relay, closed, ticket));
      const { reading } = await monitor.fresh(cancellation, this.settledAt(closed ? "on" : "level"));
      wrong = relays.filter((relay) => reading[relay] !== closed);
    }
    for (const relay of relays) this.#expect(relay, closed);
  }

  #hold(closed: string[]): void {
    if (String(closed) === String(this.held.closed ?? [])) return;
    Object.assign(this.held, { closed, output: closed.length > 0 });
    this.recordHeld();
  }

  #expect(relay: string, closed: boolean): void {
    this.#expected.set(relay, { closed, since: this.parts.run.clock.now() });
  }

  #supervise(sample: Sample): void {
    const { run, bound } = this.parts;
    for (const [relay, { closed, since }] of this.#expected) {
      if (sample.at < since || sample.reading[relay] === closed) continue;
      sample.record();
      const what = `The relay ${bound.name}.${relay} ${closed ? "opened" : "closed"} by itself.`;
      run.stop({
        cause: "error",
        code: "SUPERVISION",
        reason: `${what} Check the board's power, and that nothing else controls it.`,
      });
    }
  }
}
