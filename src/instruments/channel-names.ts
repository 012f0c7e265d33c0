/** The first columns of a samples file, which no channel that a user names may take. */
export const RESERVED_NAMES: readonly string[] = ["time", "elapsed", "elapsed_s"];
