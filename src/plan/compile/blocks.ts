// What the steps that run other steps share.
import { label } from "../../input/fields.js";
import type { ExpectedTrip, OnFail, Watch } from "../criteria.js";
import type { Params } from "../params.js";
import { onFail, timeout, type WatchInput, watch } from "../schema/fields.js";
import type { Checker } from "./checker.js";
import { compileWatches } from "./judging.js";
import type { Series } from "./series.js";

export type Shape =
  | { kind: "section"; name: string }
  | { kind: "repeat"; times: number; forMs?: undefined }
  | { kind: "repeat"; forMs: number }
  | { kind: "sweep"; as: string; series: Series }
  | { kind: "parallel" }
  | { kind: "include"; plan: string; params: Params };

type BlockKind = Shape["kind"];

/** Opens a block. Its watches, timeout and expected trip last until its "leave". */
export type Enter = { do: "enter"; block: BlockKind; watch: Watch[]; timeoutMs?: number; expectTrip?: ExpectedTrip };

/** `opened` is the id of the step that opened the block. */
export type Leave = { do: "leave"; opened: string };

/** How a block runs what it holds. `onFail` is what the checks inside inherit. */
export type Block = Shape & { enter: Enter; onFail: OnFail };

export const blockKeys = { watch, timeout, onFail };
export const blockName = label.optional().describe("Its name in the record.");

type BlockInput = { watch?: WatchInput[]; timeout?: number; onFail?: OnFail };

export function compileBlock(shape: Shape | undefined, input: BlockInput, checker: Checker): Block | undefined {
  const watch = compileWatches(input.watch, checker);
  if (!shape) return undefined;
  const enter = { do: "enter", block: shape.kind, watch, timeoutMs: input.timeout } as const;
  return { ...shape, enter, onFail: input.onFail ?? checker.around.onFail };
}

export function named(name: unknown, words: string): string {
  return name ? `${name}: ${words}` : words;
}
