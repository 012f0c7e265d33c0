export interface Point {
  t: number;
  value: number;
  /** True if nothing is known of the time after this one, so that no line may be drawn onward. */
  broken?: boolean;
}

interface Bucket {
  minT: number;
  min: number;
  maxT: number;
  max: number;
  firstT: number;
  first: number;
  lastT: number;
  last: number;
  /** How long nothing is known after it. */
  unknownMs: number;
}

/**
 * Values over time, in bounded memory. Each bucket of time keeps its lowest and highest value, so no spike is lost.
 * When the run outgrows the buckets, they double in width.
 */
export class Trace {
  bucketMs = 1;
  /** True once a value has been left out. */
  thinned = false;
  #buckets: (Bucket | undefined)[] = [];
  #lastT = -1;

  constructor(readonly capacity: number) {}

  add(time: number, value: number): void {
    const t = Math.max(0, time);
    while (t >= this.bucketMs * this.capacity) this.#widen();
    this.#lastT = t;
    const index = Math.floor(t / this.bucketMs);
    const bucket = this.#buckets[index];
    if (!bucket) {
      this.#buckets[index] = {
        minT: t,
        min: value,
        maxT: t,
        max: value,
        firstT: t,
        first: value,
        lastT: t,
        last: value,
        unknownMs: 0,
      };
      return;
    }
    if (bucket.minT !== bucket.maxT) this.thinned = true;
    bucket.unknownMs = 0;
    if (t >= bucket.lastT) {
      bucket.lastT = t;
      bucket.last = value;
    }
    if (value < bucket.min) {
      bucket.min = value;
      bucket.minT = t;
    } else if (value >= bucket.max) {
      bucket.max = value;
      bucket.maxT = t;
    }
  }

  /** Ends the line at the latest value, unless the time that is unknown proves too short to be drawn. */
  interrupt(forMs = Infinity): void {
    const bucket = this.#buckets[Math.floor(this.#lastT / this.bucketMs)];
    if (bucket) bucket.unknownMs = Math.max(bucket.unknownMs, forMs);
  }

  /** In order of time. */
  points(): Point[] {
    return this.#buckets.flatMap((bucket, index): Point[] => {
      if (!bucket) return [];
      const low = { t: bucket.minT, value: bucket.min };
      const high = { t: bucket.maxT, value: bucket.max };
      const points: Point[] = low.t <= high.t ? [low, high] : [high, low];
      // A long line has to join the readings that it really lies between.
      if (index > 0 && !this.#buckets[index - 1] && bucket.firstT < Math.min(low.t, high.t)) {
        points.unshift({ t: bucket.firstT, value: bucket.first });
      }
      if (index < this.capacity - 1 && !this.#buckets[index + 1] && bucket.lastT > Math.max(low.t, high.t)) {
        points.push({ t: bucket.lastT, value: bucket.last });
      }
      if (low.t === high.t && low.value === high.value) points.splice(points.indexOf(high), 1);
      const broken = bucket.unknownMs > 2 * this.bucketMs;
      return points.map((point, place) => (place === points.length - 1 ? { ...point, broken } : point));
    });
  }

  #widen(): void {
    const wider: (Bucket | undefined)[] = [];
    for (let index = 0; index < this.#buckets.length; index += 2) {
      const early = this.#buckets[index];
      const late = this.#buckets[index + 1];
      wider.push(early && late ? this.#merge(early, late) : (early ?? late));
    }
    this.#buckets = wider;
    this.bucketMs *= 2;
  }

  #merge(early: Bucket, late: Bucket): Bucket {
    if (early.minT !== early.maxT || late.minT !== late.maxT) this.thinned = true;
    const { minT, min } = late.min < early.min ? late : early;
    const { maxT, max } = late.max >= early.max ? late : early;
    return { ...late, minT, min, maxT, max, firstT: early.firstT, first: early.first };
  }
}
