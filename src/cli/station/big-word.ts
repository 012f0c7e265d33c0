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
  J: "...# ...# ...# #..# .##.",
  K: "#..# #.#. ##.. #.#. #..#",
  L: "#... #... #... #... ####",
  M: "#...# ##.## #.#.# #...# #...#",
  N: "#..# ##.# #.## #..# #..#",
  O: ".##. #..# #..# #..# .##.",
  P: "###. #..# ###. #... #...",
  Q: ".##. #..# #..# #.#. .#.#",
  R: "###. #..# ###. #.#. #..#",
  S: ".### #... .##. ...# ###.",
  T: "### .#. .#. .#. .#.",
  U: "#..# #..# #..# #..# .##.",
  V: "#...# #...# .#.#. .#.#. ..#..",
  W: "#...# #...# #.#.# ##.## #...#",
  X: "#.# #.# .#. #.# #.#",
  Y: "#.# #.# .#. .#. .#.",
  Z: "#### ...# .##. #... ####",
  0: "### #.# #.# #.# ###",
  1: ".#. ##. .#. .#. ###",
  2: "### ..# ### #.. ###",
  3: "### ..# .## ..# ###",
  4: "#.# #.# ### ..# ..#",
  5: "### #.. ### ..# ###",
  6: "### #.. ### #.# ###",
  7: "### ..# ..# ..# ..#",
  8: "### #.# ### #.# ###",
  9: "### #.# ### ..# ###",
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

/** Block letters, as large as fit. Empty if none do, or if there are none for a character. */
export function bigWord(word: string, columns: number, rows: number): string[] {
  const letters = [...word.toUpperCase()].map((letter) => LETTERS[letter]?.split(" ") ?? []);
  if (letters.some(({ length }) => length === 0)) return [];
  const lines = Array.from({ length: HEIGHT }, (_, row) => letters.map((letter) => letter[row]).join("."));
  const dot = DOTS.find(([wide, high]) => (lines[0]?.length ?? 0) * wide <= columns && HEIGHT * high <= rows);
  if (!dot) return [];
  const [wide, high] = dot;
  return lines.flatMap((line) =>
    Array(high).fill(line.replace(/./g, (cell) => (cell === "#" ? "█" : " ").repeat(wide))),
  );
}
