import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** A local webhook. It gives each of `answers` in turn, then 200. An answer is a status, or handles the response. */
export async function webhook(...answers) {
  const posts = [];
  const server = createServer(async (request, response) => {
    let body = "";
    for await (const chunk of request.setEncoding("utf8")) body += chunk;
    const { method, url: path, headers } = request;
    posts.push({
      method,
      path,
      headers,
      body: headers["content-type"] === "application/json" ? JSON.parse(body) : body,
    });
    const answer = answers.shift() ?? 200;
    if (typeof answer === "function") answer(response);
    else response.writeHead(answer).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/hooks/s3cret`, posts, server };
}

export function finishedRun(changes = {}) {
  return {
    verdict: "pass",
    reason: "All 4 checks passed.",
    exitCode: 0,
    outputsOff: true,
    closedBy: "runner",
    simulated: false,
    dut: "SN-1",
    slot: null,
    station: "bench-3",
    durationMs: 90_000,
    plan: { name: "Blower acceptance" },
    counts: { checks: 4, passed: 4, failed: 0 },
    record: "/reports/blower-SN-1",
    ...changes,
  };
}
