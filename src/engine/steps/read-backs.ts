import type { Step } from "../../plan/plan.js";

/** Read-backs that go on after their step has ended, and that the steps after it wait for. */
export class ReadBacks {
  readonly #open = new Map<Step, Promise<number>>();

  /** `done` resolves with the moment of the last write, and never rejects. */
  add(step: Step, done: Promise<number>): void {
    this.#open.set(step, done);
    void done.then(() => this.#open.delete(step));
  }

  /** Undefined if there is none to wait for. Another branch of a parallel block keeps its own time. */
  before(next?: Step): Promise<number> | undefined {
    if (this.#open.size === 0) return undefined;
    const block = next?.position.replace(/[^.]*$/, "") ?? "";
    const earlier = [...this.#open].filter(([{ position }]) => position.startsWith(block));
    return earlier.length > 0
      ? Promise.all(earlier.map(([, done]) => done)).then((times) => Math.max(...times))
      : undefined;
  }
}
