// The page has no script that could measure it, so its height is reckoned, in points and on the safe side.

/** Inside the margins: as wide as A4, and as high as Letter. */
const [WIDTH, HEIGHT] = [515, 720];
const [LINE, CHARACTER, ROW_PADDING] = [11.8, 4.7, 3];
/** Headings, the outcome, the record's hashes and the signatures. */
const FIXED = 345;
const SMALLEST_ZOOM = 0.6;

export interface Content {
  /** Name, value and limits. */
  results: readonly (readonly string[])[];
  facts: readonly string[];
  sentences: readonly string[];
  instruments: number;
}

export interface Fit {
  zoom: number;
  columns: 1 | 2;
  /** Names are cut to one line. */
  tight: boolean;
}

/** The largest print that keeps it on one page. */
export function fitOf(content: Content): Fit {
  for (const tight of [false, true]) {
    for (let percent = 100; percent >= SMALLEST_ZOOM * 100; percent -= 2) {
      for (const columns of percent > 80 ? ([1] as const) : ([1, 2] as const)) {
        const fit = { zoom: percent / 100, columns, tight };
        if (heightOf(content, fit) * fit.zoom <= HEIGHT) return fit;
      }
    }
  }
  return { zoom: SMALLEST_ZOOM - 0.1, columns: 2, tight: true };
}

function heightOf({ results, facts, sentences, instruments }: Content, { zoom, columns, tight }: Fit): number {
  const width = WIDTH / zoom;
  const table = (width - 10 * (columns - 1)) / columns;
  const [name, figure] = [table * 0.46 - 6, (table * 0.54 - 55) / 2 - 6];
  const rows = results.map(([first = "", ...others]) => {
    return ROW_PADDING + Math.max(tight ? LINE : wrapped(first, name), ...others.map((text) => wrapped(text, figure)));
  });
  const half = Math.ceil(rows.length / columns);
  const identity = Math.ceil(facts.length / 4) * (15 + Math.max(...facts.map((text) => wrapped(text, width / 4 - 8))));
  return (
    FIXED +
    identity +
    sum(sentences.map((text) => 6 + wrapped(text, width * 0.6))) +
    Math.max(sum(rows.slice(0, half)), sum(rows.slice(half))) +
    instruments * (LINE + ROW_PADDING)
  );
}

function wrapped(text: string, width: number): number {
  // East Asian characters are twice as wide.
  const characters = text.length + (text.match(/[\u2e80-\ud7ff]/g)?.length ?? 0);
  return LINE * Math.max(1, Math.ceil((characters * CHARACTER) / width));
}

function sum(heights: readonly number[]): number {
  return heights.reduce((total, height) => total + height, 0);
}
