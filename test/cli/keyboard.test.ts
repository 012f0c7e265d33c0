import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Keyboard } from "../../src/cli/run/keyboard.js";

/** A socket, because like a terminal it is read only when the event loop gets to it. */
async function keys() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const operator = connect(server.address().port, "127.0.0.1").setNoDelay();
  const [[input]] = await Promise.all([once(server, "connection"), once(operator, "connect")]);
  onTestFinished(() => {
    for (const socket of [operator, input]) socket.destroy();
    server.close();
  });
  return { operator, input };
}

const asking = (text, more = {}) => ({
  text,
  slot: null,
  type: "text",
  signal: new AbortController().signal,
  queue: () => () => undefined,
  ...more,
});

test("a question's timeout starts when it is shown, and it says what to type and what was wrong", async () => {
  const { operator, input } = await keys();
  const log = [];
  const display = {
    pause(line) {
      log.push(line);
      operator.write("y\n");
      return () => log.push("answered");
    },
  };
  const keyboard = new Keyboard(display, () => input);
  const queue = () => () => log.push("timing");
  await Promise.all([
    keyboard.ask(asking("Green?", { slot: "A", type: "yesNo", queue })),
    keyboard.ask(asking("Gap?", { slot: "B", type: "number", unit: "mm", problem: "Give a number.", queue })),
  ]);
  expect(log).toEqual([
    ...["Slot A: Green? (yes or no) > ", "timing", "answered"],
    ...["Give a number.\nSlot B: Gap? (in mm) > ", "timing", "answered"],
  ]);
});

test("an Enter from before the question does not answer it, even if the computer stalls", async () => {
  const { operator, input } = await keys();
  const display = {
    pause() {
      operator.write("the answer\n");
      return () => undefined;
    },
  };
  const question = asking("Lid closed?");
  const answer = new Keyboard(display, () => input).ask(question);
  await setImmediate();
  operator.write("stray\n");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
  expect(await answer).toBe("the answer");
});
