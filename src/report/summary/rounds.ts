/** One repeat or sweep around a step, and how far it had come. */
export interface Level {
  /** The sweep's variable; null for a repeat. */
  name: string | null;
  /** "5 V", "row 2", or the number of a repeat's round. */
  value: string;
}

/** A sweep's value may hold a comma of its own. */
const NEXT_LEVEL = /, (?=round \d+(?:, |$)|[^\s,=]+ = )/;

/** Reads a `round` such as "round 3, volts = 5 V", outermost first. */
export function levelsOf(round: string): Level[] {
  return round.split(NEXT_LEVEL).map((words) => {
    const [, name, value] = /^(.+?) = (.*)$/s.exec(words) ?? [];
    return name === undefined ? { name: null, value: words.replace(/^round /, "") } : { name, value: value ?? "" };
  });
}

export function levelText({ name, value }: Level): string {
  return name === null ? `round ${value}` : `${name} = ${value}`;
}

/** True if only sweeps are around it, so that each round is a result of its own and not one more of the same. */
export function isSwept(round: string | undefined): boolean {
  return round !== undefined && levelsOf(round).every(({ name }) => name !== null);
}
