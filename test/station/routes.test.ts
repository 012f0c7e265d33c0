import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { ON } from "../engine/support.js";
import { records } from "../run/support.js";
import { benchseq, eventually } from "../support/cli.js";
import { LED, servedStation, stationFiles, TOKEN } from "./support.js";

const RACK = stationFiles({ rack: true, steps: [ON, LED] });

// One station serves all three, since starting it costs more than they do.
test("the routes keep strangers out, let a program drive a rack, and always have room for a Stop", async () => {
  const station = await servedStation(RACK);
  await refusesStrangers(station);
  await obeysAProgram(station);
  await makesRoomForAStop(station);
  station.child.kill("SIGTERM");
  expect((await station.exited).code).toBe(process.platform === "win32" ? null : 0);
}, 120_000);

async function obeysAProgram({ call, state, link }) {
  const status = async (action, body) => (await call(`/api/${action}`, body)).status;
  const slotOnce = (index, wanted) =>
    eventually(async () => (await state()).slots.find((slot, at) => at === index && slot.state === wanted));
  expect(link).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect((await state()).slots).toMatchObject(
    ["A", "B"].map((slot) => ({ slot, dut: null, state: "idle", verdict: null, prompt: null })),
  );
  expect(await status("start", { dut: "SN-0001", slot: "A" })).toBe(200);
  expect((await state()).slots[0].state).not.toBe("idle");
  for (const [action, body, expected] of [
    ["start", { dut: "SN-0001", slot: "A" }, 409],
    ["start", { dut: "SN-0002", slot: "A" }, 409],
    ["start", { dut: "SN-0001", slot: "B" }, 409],
    ["stop", { slot: "B" }, 409],
    ["answer", { id: "an old one", answer: "yes" }, 409],
    ["start", { dut: "nonsense", slot: "B" }, 400],
    ["start", { dut: "SN-0002" }, 400],
    ["start", { dut: "SN-0002", slot: "C" }, 400],
    ["start", { dut: "SN-0002", slot: "B", plan: "other.json" }, 400],
    ["start", "{", 400],
    ["start", { dut: "SN-0002", slot: "B" }, 200],
  ]) {
    expect(await status(action, body), JSON.stringify(body)).toBe(expected);
  }
  const { id } = (await slotOnce(0, "asking")).prompt;
  expect(await status("answer", { id, answer: "perhaps" })).toBe(400);
  expect(await status("answer", { id, answer: true })).toBe(200);
  expect(await slotOnce(0, "idle")).toMatchObject({ dut: "SN-0001", verdict: "pass" });
  expect(await status("stop", {})).toBe(200);
  expect(await slotOnce(1, "idle")).toMatchObject({ dut: "SN-0002", verdict: "aborted" });
}

async function refusesStrangers({ call, state, cwd, port }) {
  const unit = { dut: "SN-0001", slot: "A" };
  const routes = [
    ...["/", "/station.js", "/view", "/api/state", "/pictures/1", "/reports/1"].map((path) => [path, undefined]),
    ...["start", "stop", "answer", "scan"].map((action) => [`/api/${action}`, unit]),
  ];
  for (const [headers, expected] of [
    [{ authorization: null }, 401],
    [{ authorization: "Bearer another-token-altogether" }, 401],
    [{ host: `elsewhere.example:${port}` }, 403],
    [{ origin: "http://elsewhere.example" }, 403],
    [{ origin: "http://127.0.0.1:1" }, 403],
    [{ origin: "null" }, 403],
  ]) {
    for (const [path, body] of routes) expect((await call(path, body, headers)).status, path).toBe(expected);
  }
  const remembered = { authorization: null, cookie: `benchseq-${port}=${TOKEN}` };
  expect((await call("/api/start", unit, remembered)).status).toBe(401);
  const padded = JSON.stringify(unit).padEnd(9000);
  expect((await call("/api/start", padded)).status).toBe(413);
  expect((await call("/api/start", padded, { "transfer-encoding": "chunked" })).status).toBe(413);
  expect((await call("/api/start")).status).toBe(404);
  expect([(await state()).slots[0].dut, records(cwd)]).toEqual([null, []]);

  const second = await benchseq(["station", "plan.json", "--sim", "--port", port], { cwd });
  expect([second.code, second.stderr]).toEqual([2, expect.stringContaining("is in use")]);
}

async function makesRoomForAStop({ call, state, port }) {
  await call("/api/start", { dut: "SN-0001", slot: "A" });
  let closed = 0;
  for (let count = 0; count < 300; count++) {
    const socket = connect(port, "127.0.0.1").on("error", () => undefined);
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    socket.on("close", () => closed++).resume();
    socket.write(
      `POST /api/stop HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${TOKEN}\r\nContent-Length: 9\r\n\r\n{`,
    );
  }
  expect((await call("/api/stop", { slot: "A" })).status).toBe(200);
  await eventually(async () => (await state()).slots[0].verdict === "aborted" && closed >= 300 - 256);
}
