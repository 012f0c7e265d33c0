// Brings a stored plan back to where its run broke off, by giving it the answers that it got then.
import { Cancellation, cancelledError } from "../../core/cancellation.js";
import { within } from "../../core/clock.js";
import { invalidInput, messageOf } from "../../core/errors.js";
import { realClock } from "../../core/real-clock.js";
import type { Resumption } from "../../engine/restore.js";
import type { Watch } from "../../plan/command.js";
import type { Answer, PlanHost, PlanRun, Step } from "../../plan/plan.js";
import type { StartEvent, StepEvent } from "../../record/events.js";
import { readJournal } from "../../record/journal-reader.js";
import { Progress } from "./break-point.js";

/** A plan that has not asked for the recorded step by then is waiting for something else. */
const ASK_LIMIT_MS = 30_000;

interface Request {
  step: Step;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Holds a plan's requests until they are answered from the record, or handed on to the engine. */
class ReplayHost implements PlanHost {
  readonly cancellation = new Cancellation();
  readonly requests = new Map<string, Request>();
  onRequest: (() => void) | undefined;
  #live: PlanHost | undefined;

  perform(step: Step): Promise<Answer> {
    if (this.#live) return this.#live.perform(step);
    return new Promise((resolve, reject) => {
      this.requests.set(step.id, { step, resolve, reject });
      this.onRequest?.();
    });
  }

  log(text: string): void {
    this.#live?.log(text);
  }

  goLive(host: PlanHost, adjust: (step: Step) => Step): void {
    this.#live = host;
    host.cancellation.onCancel(() => this.cancellation.cancel());
    for (const { step, resolve, reject } of this.requests.values()) host.perform(adjust(step)).then(resolve, reject);
    this.requests.clear();
  }

  abandon(): void {
    this.cancellation.cancel();
    for (const { reject } of this.requests.values()) reject(cancelledError());
  }
}

/** Rejects with `INVALID_INPUT` if the plan does not ask for just what the record shows. Nothing is sent meanwhile. */
export async function replay(
  folder: string,
  start: StartEvent,
  planRun: PlanRun,
  planWatches: readonly Watch[],
): Promise<{ planRun: PlanRun; resumption: Resumption }> {
  const host = new ReplayHost();
  const progress = new Progress(start, planWatches);
  let ended: { error?: unknown } | undefined;
  let phase = begin("steps");

  function begin(name: "steps" | "cleanup"): { name: "steps" | "cleanup"; running: Promise<void> } {
    const running = planRun[name](host);
    const end = (how: typeof ended): void => {
      ended = how;
      host.onRequest?.();
    };
    ended = undefined;
    running.then(
      () => end({}),
      (error) => end({ error }),
    );
    return { name, running };
  }

  function diverges({ step, text }: StepEvent, what: string): Error {
    const message =
      `This run cannot be resumed: the replay diverges at step ${step} (${text}), where ${what}. ` +
      "A plan must do the same whenever it gets the same answers. Start a new run.";
    return invalidInput([{ file: folder, message }]);
  }

  async function requestFor(event: StepEvent): Promise<Step> {
    while (!host.requests.has(event.id) && !ended) {
      const asked = new Promise<boolean>((resolve) => {
        host.onRequest = () => resolve(true);
      });
      if (!(await within(realClock, ASK_LIMIT_MS, asked))) throw diverges(event, "the plan no longer asks for it");
    }
    const step = host.requests.get(event.id)?.step;
    if (!step) {
      if (ended && "error" in ended) throw diverges(event, `the plan now fails (${messageOf(ended.error)})`);
      if (phase.name === "cleanup") throw diverges(event, "the plan is now over");
      phase = begin("cleanup");
      return requestFor(event);
    }
    if (JSON.stringify(step.given) !== JSON.stringify(event.command)) {
      throw diverges(event, `the plan now asks for something else (${step.text})`);
    }
    return step;
  }

  async function close(): Promise<void> {
    host.abandon();
    await planRun.close();
  }

  try {
    for await (const events of readJournal(folder)) {
      for (const event of events) {
        if (event.type === "step") progress.began(await requestFor(event), event.t);
        progress.add(event);
        if (event.type === "done") {
          host.requests.get(event.id)?.resolve({ at: event.at, value: event.value });
          host.requests.delete(event.id);
        }
      }
    }
  } catch (error) {
    await close();
    throw error;
  }
  function goOn(live: PlanHost): Promise<void> {
    host.goLive(live, (step) => progress.adjusted(step));
    return phase.running;
  }
  const inCleanup = phase.name === "cleanup";
  const resumed: PlanRun = { steps: goOn, cleanup: inCleanup ? goOn : (live) => planRun.cleanup(live), close };
  return { planRun: resumed, resumption: progress.resumption(inCleanup) };
}
