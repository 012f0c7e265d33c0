// The station's side of its page. Serving and drawing happen on a thread of their own, where no browser can hold up a run.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Timer } from "../../core/clock.js";
import { invalidInput, messageOf } from "../../core/errors.js";
import { packageFile } from "../../core/package.js";
import { relaxedClock } from "../../core/real-clock.js";
import { trimSerial } from "../../core/serial-number.js";
import { quote } from "../../core/text.js";
import type { Address } from "../../dashboard/listen.js";
import { Refusal } from "../refusal.js";
import type { Station } from "../station.js";
import type { FromPage, News, Order, Outcome } from "./messages.js";

const GATHER_MS = 20;
const HEARTBEAT_MS = 500;

export interface Page {
  /** With the token. */
  url: string;
  exposed: boolean;
  close(): Promise<void>;
}

/** Rejects with `INVALID_INPUT` if the address cannot be used. */
export async function servePage(station: Station, address: Address, say: (text: string) => void): Promise<Page> {
  const worker = new Worker(packageFile("dist/station/page/worker.js"), {
    workerData: { address, state: station.state },
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  const [first]: FromPage[] = await once(worker, "message");
  if (first?.kind !== "listening") {
    await worker.terminate();
    throw invalidInput(first?.kind === "failed" ? first.message : "The page could not be served.");
  }
  const feed = new Feed(station, worker);
  worker.on("message", async (message: FromPage) => {
    if (message.kind === "shown") station.prompts.all.find(({ id }) => id === message.prompt)?.shown();
    if (message.kind === "order") feed.send({ ...(await obey(station, message.order)), order: message.number });
  });
  worker.on("error", (error) => say(`The operator's page has failed (${messageOf(error)}). Start the station again.`));
  return {
    url: first.url,
    exposed: first.exposed,
    async close(): Promise<void> {
      feed.end();
      await worker.terminate();
    },
  };
}

async function obey(station: Station, order: Order): Promise<Outcome> {
  let slot: string | undefined;
  try {
    if (order.do === "start") await station.start(order.dut, order.slot);
    else if (order.do === "stop") station.stop(order.slot);
    else if (order.do === "answer") answer(station, order);
    else {
      const scanned = station.scan(order.line, order.slot);
      slot = scanned.slot;
      await scanned.done;
    }
    return { slot };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { slot, refusal: { why: error.why, message: error.message } };
  }
}

function answer(station: Station, { id, answer, entered }: Order & { do: "answer" }): void {
  const text = trimSerial(answer);
  if (entered && station.isScan(text, id))
    station.prompts.doubt(id, `${quote(text)} looks like a scan. If it is the answer, press OK.`);
  else station.prompts.answer(id, text);
}

/** Tells the page's thread what happens, in batches, and never waits for it. */
class Feed {
  readonly #station: Station;
  readonly #worker: Worker;
  #events: News["events"] = [];
  #changed = true;
  /** The prompts that the page has. */
  #prompts = new Set<string>();
  #timer: Timer | undefined;
  #gathering = false;
  #ended = false;

  constructor(station: Station, worker: Worker) {
    this.#station = station;
    this.#worker = worker;
    station.watch({
      changed: () => {
        this.#changed = true;
        this.#gather();
      },
      event: (event, slot) => {
        this.#events.push([slot, event]);
        this.#gather();
      },
    });
    this.send();
  }

  send(outcome?: News["outcome"]): void {
    const news: News = { events: this.#events, pictures: [], outcome };
    if (this.#changed) {
      news.state = this.#station.state;
      const prompts = news.state.slots.flatMap(({ slot }) => this.#station.prompts.in(slot) ?? []);
      for (const { id, question } of prompts.filter((prompt) => !this.#prompts.has(prompt.id))) {
        if (question.image) news.pictures.push([id, question.image.bytes]);
      }
      this.#prompts = new Set(prompts.map(({ id }) => id));
    }
    this.#worker.postMessage(news);
    this.#events = [];
    this.#changed = this.#gathering = false;
    this.#sendIn(HEARTBEAT_MS);
  }

  end(): void {
    this.#ended = true;
    this.#timer?.cancel();
  }

  #gather(): void {
    if (!this.#gathering) this.#sendIn(GATHER_MS);
    this.#gathering = true;
  }

  #sendIn(waitMs: number): void {
    this.#timer?.cancel();
    if (!this.#ended) this.#timer = relaxedClock.at(relaxedClock.now() + waitMs, () => this.send());
  }
}
