import { createHash } from "node:crypto";
import type { CurveAxis, CurveEvent, PointEvent } from "../../record/events.js";
import { clip } from "./capped.js";
import { type Sample, Series } from "./series.js";

const MOST_CURVES = 100;
const ENVELOPE_SLICES = 100;

export type Envelope = NonNullable<CurveEvent["envelope"]>;

export interface CurvePoint extends Sample {
  x: number | null;
  judged: boolean;
}

/** The points that share a name, axes and an envelope. */
export interface Curve {
  name: string;
  x: CurveAxis;
  y: CurveAxis;
  envelope: Envelope | undefined;
  points: Series<CurvePoint>;
}

/** Any number of curves and points, in bounded memory. */
export class CurvesSummary {
  /** The points that came after there was no room for another curve. */
  leftOut = 0;
  readonly #curves = new Map<string, Curve>();
  /** Where the next point of each name goes. */
  readonly #current = new Map<string, Curve>();

  get all(): Curve[] {
    return [...this.#curves.values()].filter(({ points }) => points.count > 0);
  }

  /** A resumed run declares its curves again, and goes on with them. */
  declared({ curve: name, x, y, envelope }: CurveEvent): void {
    const key = createHash("sha256")
      .update(JSON.stringify([name, x, y, envelope]))
      .digest("hex");
    if (!this.#curves.has(key) && this.#curves.size < MOST_CURVES) {
      const axes = { x: clipped(x), y: clipped(y) };
      const points = new Series<CurvePoint>();
      this.#curves.set(key, { name: clip(name, 120), ...axes, envelope: envelope && outline(envelope), points });
    }
    const curve = this.#curves.get(key);
    if (curve) this.#current.set(name, curve);
    else this.#current.delete(name);
  }

  add({ curve, x, y, min, max, verdict }: PointEvent): void {
    const points = this.#current.get(curve)?.points;
    if (points) points.add({ x, y, min, max, failed: verdict === "fail", judged: verdict !== undefined });
    else this.leftOut++;
  }
}

function clipped({ label, unit, decimals }: CurveAxis): CurveAxis {
  return { label: clip(label, 80), unit: unit && clip(unit, 20), decimals };
}

/** Of a long envelope, the ends and the tightest rows of each slice. */
function outline(envelope: Envelope): Envelope {
  const length = Math.ceil(envelope.length / ENVELOPE_SLICES);
  if (length <= 4) return envelope;
  return Array.from({ length: Math.ceil(envelope.length / length) }, (_, index) => {
    const rows = envelope.slice(index * length, (index + 1) * length);
    const floor = rows.reduce((a, b) => ((b[1] ?? -Infinity) > (a[1] ?? -Infinity) ? b : a));
    const ceiling = rows.reduce((a, b) => ((b[2] ?? Infinity) < (a[2] ?? Infinity) ? b : a));
    return rows.filter((row, at) => at === 0 || at === rows.length - 1 || row === floor || row === ceiling);
  }).flat();
}
