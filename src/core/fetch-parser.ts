/**
 * Node 20 and 22 start the parser of `fetch` as soon as anything touches `Response`, as the web server and the database's
 * client do. It reserves 10 GB of address space, and rejects if `ulimit -v` denies that. Nothing here uses `fetch`.
 */
export function isFetchParser(error: unknown): boolean {
  return error instanceof RangeError && /Wasm memory.*node:internal\/deps\/undici/s.test(error.stack ?? "");
}
