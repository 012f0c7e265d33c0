// `npm run perf`: every benchmark, or those that are named, one after the other. It needs Linux, socat, PostgreSQL, Chromium and a quiet machine.
import { cpus } from "node:os";

const named = process.argv.slice(2);
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of named.length > 0 ? named : ["line", "cycle", "reaction", "scale", "records", "lot", "station"])
  await import(`./${name}.js`);
