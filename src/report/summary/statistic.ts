import { sixFigures } from "../../core/decimal.js";

export class Statistic {
  count = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  #sum = 0;

  add(value: number): void {
    this.count++;
    this.#sum += value;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  /** To one place more than the values have, or to six figures where that is not known. */
  mean(decimals: number | null, mean = this.#sum / this.count): number {
    const rounded = decimals === null ? sixFigures(mean) : Number(mean.toFixed(decimals + 1));
    return Math.min(this.max, Math.max(this.min, rounded));
  }
}
