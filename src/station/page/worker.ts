// The thread that serves the operator's page.
import type { Server } from "node:http";
import type { Socket } from "node:net";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { hasCode } from "../../core/errors.js";
import { isFetchParser } from "../../core/fetch-parser.js";
import { Board } from "./board.js";
import type { FromPage, News, Order, Outcome } from "./messages.js";

/** The files that a process may have open are the records' too. */
const MOST_CONNECTIONS = 256;

const port = parentPort as MessagePort;
const board = new Board(workerData.state, (prompt) => send({ kind: "shown", prompt }));
const awaited = new Map<number, (outcome: Outcome) => void>();
let orders = 0;

function send(message: FromPage): void {
  port.postMessage(message);
}

function give(order: Order): Promise<Outcome> {
  return new Promise((resolve) => {
    awaited.set(++orders, resolve);
    send({ kind: "order", number: orders, order });
  });
}

/** The connection that has been quiet for longest makes room, so that idle ones cannot lock a Stop out. */
function limitConnections(server: Server): void {
  const sockets = new Set<Socket>();
  server.on("request", ({ socket }) => sockets.delete(socket) && sockets.add(socket));
  server.on("connection", (socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    const [quietest] = sockets;
    if (sockets.size > MOST_CONNECTIONS && quietest) sockets.delete(quietest.destroy());
  });
}

port.on("message", (news: News) => {
  board.hear(news);
  if (!news.outcome) return;
  awaited.get(news.outcome.order)?.(news.outcome);
  awaited.delete(news.outcome.order);
});

process.on("unhandledRejection", (error) => {
  if (!isFetchParser(error)) throw error;
});

try {
  // Only now, since on Node 22 the import itself starts that parser.
  const [{ listen }, { stationApp }] = await Promise.all([import("../../dashboard/listen.js"), import("./app.js")]);
  const { url, exposed, server } = await listen(workerData.address, (access) => stationApp(board, give, access), true);
  limitConnections(server);
  send({ kind: "listening", url, exposed });
} catch (error) {
  if (!hasCode(error, "INVALID_INPUT")) throw error;
  send({ kind: "failed", message: error.message });
}
