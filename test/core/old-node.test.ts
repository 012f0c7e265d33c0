import { expect, test } from "vitest";
import { nodeProblem } from "../../src/core/package.js";
import { CLI, start } from "../support/cli.js";

test("Node is accepted from 20.8 on, which is the first whose abstract sockets work again", () => {
  const refused = (version) => nodeProblem(version) !== undefined;
  expect(["18.20.8", "20.4.0", "20.7.0"].every(refused)).toBe(true);
  expect(["20.8.0", "20.19.1", "22.0.0", "100.0.0"].some(refused)).toBe(false);
});

test("the command says so to an older one", async () => {
  const pretend = 'data:text/javascript,Object.defineProperty(process.versions, "node", { value: "20.7.0" })';
  const { code, stderr } = await start(process.execPath, ["--import", pretend, CLI, "read"]).exited;
  expect([code, stderr]).toEqual([2, expect.stringContaining("needs Node 20.8 or later, and this is Node 20.7.0")]);
});
