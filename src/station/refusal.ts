/** Why a station did not do what it was told. Nothing has changed. */
export class Refusal extends Error {
  constructor(
    /** "input" could never be done, "state" cannot be done now, and "repeat" is being done already. */
    readonly why: "input" | "state" | "repeat",
    message: string,
  ) {
    super(message);
  }
}
