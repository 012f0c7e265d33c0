import * as z from "zod";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { forbiddenPair } from "../../instruments/relays.js";
import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Switch = { do: "switch"; device: string; on: string[]; off: string[] };

const relays = z.union([z.string().transform((relay) => [relay]), z.array(z.string())]).optional();

export const switchRelays = defineStep({
  description: "Opens some relays of a board, then closes others, and reads them back.",
  keys: { device, on: relays.describe("The relays to close."), off: relays.describe("The relays to open first.") },
  compile({ device, on = [], off = [] }, checker): Switch | undefined {
    if (on.length + off.length === 0) checker.lack([], 'This switches nothing. Give "on" or "off".');
    const model = checker.device(device)?.model;
    if (!model) return undefined;
    if (model.kind !== "relays")
      return checker.flag(["device"], `${device} is a ${model.name}, not a relay board. Use "set".`);
    const known = model.channels.map(({ name }) => name);
    for (const [key, names] of Object.entries({ on, off })) {
      for (const name of names.filter((each) => !known.includes(each)))
        checker.flag([key], `${device} has no relay ${quote(name)}. ${suggest(name, known)}`);
    }
    const pair = forbiddenPair(model, new Set(on));
    if (pair) return checker.flag(["on"], `${pair}. Close only one of them.`);
    return { do: "switch", device, on: [...new Set(on)], off: [...new Set(off)] };
  },
  words({ device, on, off }) {
    const moves = Object.entries({ open: off, close: on }).filter(([, names]) => String(names ?? "") !== "");
    return `Switch ${device}: ${moves.map(([verb, names]) => `${verb} ${[names].flat().join(", ")}`).join("; ")}`;
  },
  drives: "set points",
  undoable: true,
  followOther({ on, off }, closed, { model }) {
    for (const relay of off) closed.delete(relay);
    const pair = model.kind === "relays" && forbiddenPair(model, new Set([...closed, ...on]));
    if (pair) return { path: ["on"], message: `${pair}. Add the one that is closed already to "off".` };
    for (const relay of on) closed.add(relay);
    return undefined;
  },
  estimateMs: ({ device, on, off }, timing) =>
    (off.length > 0 ? timing.changeMs(device, "level") : 0) + (on.length > 0 ? timing.changeMs(device, "on") : 0),
});
