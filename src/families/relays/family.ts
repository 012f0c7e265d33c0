import { readCoils } from "../../protocol/modbus.js";
import type { Family, Probe, Recognised } from "../family.js";
import { BOARD, COILS_PER_BYTE } from "./driver.js";
import { BENCH_KEYS, type Keys } from "./keys.js";

async function recognise({ address, ask }: Probe): Promise<(Recognised & Partial<Keys>) | undefined> {
  let answer = await ask(readCoils(address, 0, COILS_PER_BYTE), 0);
  if (answer === "refused") answer = await ask(readCoils(address, 0, 1), 0);
  if (typeof answer !== "object") return undefined;
  return {
    model: BOARD,
    name: "a relay board, or another device with coils",
    relays: { relay1: 0 },
    note: 'Under "relays", name the coils that benchseq may switch, and no others',
  };
}

export const relays: Family = {
  id: "relays",
  called: "a relay board",
  models: [BOARD],
  benchKeys: BENCH_KEYS,
  // Many a device has coils beside its registers.
  scan: { rank: 9, mayBeSilent: true, recognise },
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
