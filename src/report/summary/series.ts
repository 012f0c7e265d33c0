const BUCKETS = 128;
const KEPT_PER_BUCKET = 3;

/** A value, and the bounds that it was judged by. */
export interface Sample {
  y: number | null;
  min?: number | undefined;
  max?: number | undefined;
  failed: boolean;
}

/**
 * Any number of samples, in their order and in bounded memory. Each run of neighbours keeps its lowest, its highest
 * and one that failed or has no value. When the samples outgrow the runs, those double in length.
 */
export class Series<T extends Sample> {
  count = 0;
  failed = 0;
  /** How many had no value. */
  missing = 0;
  #first: T | undefined;
  #last: T | undefined;
  #buckets: T[][] = [];
  #perBucket = 1;

  get thinned(): boolean {
    return this.#perBucket > KEPT_PER_BUCKET;
  }

  /** The first and the last are always among them. */
  get samples(): T[] {
    return [...new Set([this.#first, ...this.#buckets.flat(), this.#last])].filter((each) => each !== undefined);
  }

  add(sample: T): void {
    if (this.count === BUCKETS * this.#perBucket) {
      const narrow = this.#buckets;
      this.#buckets = Array.from({ length: BUCKETS / 2 }, (_, at) => telling(narrow.slice(2 * at, 2 * at + 2).flat()));
      this.#perBucket *= 2;
    }
    const index = Math.floor(this.count++ / this.#perBucket);
    this.#buckets[index] = telling([...(this.#buckets[index] ?? []), sample]);
    this.#first ??= sample;
    this.#last = sample;
    if (sample.failed) this.failed++;
    if (sample.y === null) this.missing++;
  }
}

function telling<T extends Sample>(samples: T[]): T[] {
  if (samples.length <= KEPT_PER_BUCKET) return samples;
  let low: T | undefined;
  let high: T | undefined;
  for (const sample of samples) {
    if (sample.y === null) continue;
    if (sample.y < (low?.y ?? Infinity)) low = sample;
    if (sample.y >= (high?.y ?? -Infinity)) high = sample;
  }
  const odd = samples.find(({ failed }) => failed) ?? samples.find(({ y }) => y === null);
  return samples.filter((sample) => sample === low || sample === high || sample === odd);
}
