// For protocols with no checksum.

const MOST_READS = 4;

/** Believes a change in what should stand still, such as a set point or a switch, once it has been read twice running. */
export class Witnesses {
  readonly #known = new Map<string, unknown>();

  /** After this, nothing that was read earlier counts: for `key`, or else for any. */
  forget(key?: string): void {
    if (key === undefined) this.#known.clear();
    else this.#known.delete(key);
  }

  /** One that keeps changing, as a set point does in a ramp, gives its latest value. */
  async steady<T>(key: string, read: () => Promise<T>): Promise<T> {
    for (let reads = 1; ; reads++) {
      const value = await read();
      const agrees = this.#known.get(key) === value;
      this.#known.set(key, value);
      if (agrees || reads === MOST_READS) return value;
    }
  }
}
