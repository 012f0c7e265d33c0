import type { RelaysModel } from "./instrument.js";

/** Words for the first two of `closed` that may never be closed together, if there are any. */
export function forbiddenPair({ exclusive }: RelaysModel, closed: ReadonlySet<string>): string | undefined {
  const pair = exclusive.map((list) => list.filter((relay) => closed.has(relay))).find(({ length }) => length > 1);
  return pair && `${pair[0]} and ${pair[1]} would be closed together, which the bench's "exclusive" forbids`;
}
