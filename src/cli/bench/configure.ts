import * as z from "zod";
import { SETTINGS } from "../../families/list.js";
import type { Settings } from "../../instruments/settings.js";
import { deviceNamed } from "../../manual/access.js";
import { configure } from "../../manual/configure.js";
import { type BenchOptions, benchAt, parseOptions, withBench } from "./access.js";

interface ConfigureOptions extends BenchOptions {
  zero?: boolean;
  broadcast?: boolean;
}

const schemas = Object.entries(SETTINGS).map(([name, { schema }]) => [name, schema]);
const settingsSchema = z.object(Object.fromEntries(schemas)) as z.ZodType<Settings>;

export async function configureDevice(name: string, options: ConfigureOptions): Promise<void> {
  const { zero = false, broadcast = false } = options;
  const settings = parseOptions(settingsSchema, options);
  const bench = benchAt(options.bench);
  const device = deviceNamed(bench, name);
  await withBench("configure", bench, options, (access) => configure(access, device, { settings, zero, broadcast }));
}
