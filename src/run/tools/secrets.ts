// A tool may print its environment, and what it prints goes into the record.
import type { NotifyTarget } from "../../notify/targets.js";

const SECRET_NAME = /TOKEN|SECRET|PASSW|HOOK|(API|ACCESS|PRIVATE)_?KEY/i;
const SECRET_URL = /:\/\/[^/\s]*:[^/\s]*@|https?:\/\/\S*(hook|ntfy|[?&](token|key|sig)=)/i;

/** Hiding a shorter value would garble honest output. */
const SHORTEST_SECRET = 8;

export class Secrets {
  /** The runner's environment, without benchseq's own secrets. A tool may need the others. */
  readonly environment: NodeJS.ProcessEnv = {};
  readonly #values: string[];

  constructor(targets: readonly NotifyTarget[]) {
    const urls = targets.map(({ url }) => url);
    const values = [...urls];
    for (const [name, value = ""] of Object.entries(process.env)) {
      const own = name.toUpperCase() === "BENCHSEQ_TOKEN" || urls.some((url) => value.includes(url));
      if (!own) this.environment[name] = value;
      if (own || SECRET_NAME.test(name) || SECRET_URL.test(value)) values.push(value);
    }
    this.#values = values.filter(({ length }) => length >= SHORTEST_SECRET).sort((a, b) => b.length - a.length);
  }

  hide(text: string): string {
    return this.#values.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);
  }
}
