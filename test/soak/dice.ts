import { seededRandom } from "../../src/core/random.js";

export function diceFor(seed, stream) {
  const random = seededRandom(seed, stream);
  const below = (limit) => Math.floor(random() * limit);
  return {
    below,
    between: (least, most) => least + below(most - least + 1),
    chance: (share) => random() < share,
    pick: (choices) => choices[below(choices.length)],
  };
}
