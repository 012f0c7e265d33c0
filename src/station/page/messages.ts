// What passes between the station and the thread that serves its page.
import type { JournalEvent } from "../../record/events.js";
import type { Refusal } from "../refusal.js";
import type { StationState } from "../state.js";

/** All that a browser can ask for. */
export type Order =
  | { do: "start"; dut: string; slot?: string }
  | { do: "stop"; slot?: string }
  /** With `entered`, it was ended by the Enter key, which a scanner has too. */
  | { do: "answer"; id: string; answer: string; entered?: boolean }
  | { do: "scan"; line: string; slot?: string };

export interface Outcome {
  refusal?: Pick<Refusal, "why" | "message">;
  /** After a scan: the slot that the next one is for. */
  slot?: string;
}

/** It comes at least twice a second, and an order's outcome comes with the state that it led to. */
export interface News {
  state?: StationState;
  events: [slot: string | null, event: JournalEvent][];
  /** Of prompts that are new, by their ids. */
  pictures: [id: string, bytes: Uint8Array][];
  outcome?: Outcome & { order: number };
}

export type FromPage =
  | { kind: "listening"; url: string; exposed: boolean }
  | { kind: "failed"; message: string }
  | { kind: "shown"; prompt: string }
  | { kind: "order"; number: number; order: Order };
