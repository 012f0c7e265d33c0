import { expect, onTestFinished, test, vi } from "vitest";
import { GUEST_GLOBAL } from "../../src/plan/script/messages.js";
import { SandboxProcess } from "../../src/plan/script/processes.js";
import { Sandbox } from "../../src/plan/script/sandbox.js";

/** Adds up what it is told, and logs each sum. */
const code = `let sum = 0;
  globalThis.${GUEST_GLOBAL} = {
    deliver(text, log) {
      const { value } = JSON.parse(text);
      log(value === "crash" || value === "hoard" ? value : (sum += value));
      if (value === "crash") "x".repeat(2e8).split("");
      for (const kept = []; value === "hoard"; ) kept.push(new Uint8Array(2e7).fill(1));
    },
    collect: () => JSON.stringify({ sum }),
  };`;

function sandboxesInOneProcess() {
  const shared = new SandboxProcess(true);
  const choice = vi.spyOn(SandboxProcess, "roomiest").mockReturnValue(shared);
  onTestFinished(() => choice.mockRestore());
  return [Sandbox.take(), Sandbox.take()].map((sandbox) => {
    const logs = [];
    sandbox.onLog = (text) => logs.push(text);
    onTestFinished(() => sandbox.close());
    return { logs, tell: (value) => sandbox.turn({ code: logs.length === 0 ? code : undefined, input: { value } }) };
  });
}

test.each([
  ["crash", "sandbox ended"],
  ["hoard", "out of memory"],
])("a script that shares its process and is told to %s ends alone", async (fault, reason) => {
  const [sound, faulty] = sandboxesInOneProcess();
  for (let turn = 0; turn < 510; turn++) await sound.tell(1);
  expect(await faulty.tell(fault)).toContain(reason);
  expect(await sound.tell(1)).toEqual({ sum: 511 });
  expect([sound.logs.length, sound.logs.at(-1), faulty.logs]).toEqual([511, "511", [fault]]);
});
