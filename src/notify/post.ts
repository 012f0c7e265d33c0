import { type Clock, sleep } from "../core/clock.js";
import { realClock } from "../core/real-clock.js";
import type { FinishedRun } from "../record/result.js";
import { deliver } from "./deliver.js";
import { formatOf, type Notification, paceMsOf, payloadOf } from "./formats.js";
import type { NotifyTarget } from "./targets.js";
import { resultText } from "./text.js";

/** When each target may next be posted to. */
const nextTurns = new WeakMap<NotifyTarget, number>();

/**
 * Posts a result to those of the resolved `targets` that want it, and tells `say` of any that did not get it. It never
 * rejects. Servers answer in real time, so do not pass a simulated run's virtual clock.
 */
export async function notify(
  targets: readonly NotifyTarget[],
  run: FinishedRun,
  say: (message: string) => void,
  clock: Clock = realClock,
): Promise<void> {
  const urgent = run.outputsOff === false || run.closedBy !== "runner";
  await post(targets, { text: resultText(run), event: "result", ...run }, say, clock, urgent);
}

/** Posts to the targets that chose the notification's verdict, or to all if it is `urgent`. It never rejects. */
export async function post(
  targets: readonly NotifyTarget[],
  notification: Notification,
  say: (message: string) => void,
  clock: Clock = realClock,
  urgent = false,
): Promise<void> {
  const deliveries = targets.map(async (target, index) => {
    const { url, on, format = formatOf(url) } = target;
    if (!urgent && on && notification.verdict && !on.includes(notification.verdict)) return;
    const now = clock.now();
    const turn = Math.max(now, nextTurns.get(target) ?? now);
    nextTurns.set(target, turn + paceMsOf(format));
    if (turn > now) await sleep(clock, turn - now);
    const failure = await deliver(url, payloadOf(format, notification), clock);
    const which = targets.length === 1 ? "The notification" : `Notification ${index + 1} of ${targets.length}`;
    if (failure !== undefined) say(`${which} was not delivered: ${failure}. Check its URL and the network.`);
  });
  await Promise.allSettled(deliveries);
}
