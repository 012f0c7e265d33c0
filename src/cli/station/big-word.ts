/** Five rows for each letter, from the top. */
const LETTERS: Record<string, string> = {
  " ": ".. .. .. .. ..",
  A: ".##. #..# #### #..# #..#",
  B: "###. #..# ###. #..# ###.",
  C: ".### #... #... #... .###",
  D: "###. #..# #..# #..# ###.",
  E: "#### #... ###. #... ####",
  F: "#### #... ###. #... #...",
  G: ".### #... #.## #..# .###",
  H: "#..# #..# #### #..# #..#",
  I: "### .#. .#. .#. ###",
  K: "#..# #.#. ##.. #.#. #..#",
  L: "#... #... #... #... ####",
  N: "#..# ##.# #.## #..# #..#",
  O: ".##. #..# #..# #..# .##.",
  P: "###. #..# ###. #... #...",
  R: "###. #..# ###. #.#. #..#",
  S: ".### #... .##. ...# ###.",
  T: "### .#. .#. .#. .#.",
  U: "#..# #..# #..# #..# .##.",
  Y: "#.# #.# .#. .#. .#.",
};

const HEIGHT = 5;

/** The columns and rows of one dot, largest first. A terminal's cell is twice as high as it is wide. */
const DOTS = [
  [4, 2],
  [3, 2],
  [3, 1],
  [2, 1],
  [1, 1],
] as const;

/** A slot's state in block letters, as large as fits. Empty if nothing does. */
export function bigWord(word: string, columns: number, rows: number): string[] {
  const letters = [...word].map((letter) => LETTERS[letter]?.split(" ") ?? []);
  const lines = Array.from({ length: HEIGHT }, (_, row) => letters.map((letter) => letter[row]).join("."));
  const dot = DOTS.find(([wide, high]) => (lines[0]?.length ?? 0) * wide <= columns && HEIGHT * high <= rows);
  if (!dot) return [];
  const [wide, high] = dot;
  return lines.flatMap((line) =>
    Array(high).fill(line.replace(/./g, (cell) => (cell === "#" ? "█" : " ").repeat(wide))),
  );
}
