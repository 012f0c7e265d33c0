// The files that `init` writes for the user to edit.

const BENCH = `{
  "$schema": ".benchseq/bench.schema.json",
  "name": "My bench",
  "buses": {
    "main": { "port": "${process.platform === "win32" ? "COM3" : "/dev/ttyUSB0"}", "baud": 9600 }
  },
  "devices": {
    "psu": { "model": "DPS5020", "bus": "main", "address": 1, "max": { "voltage": "6 V", "current": "1 A" } }
  },
  "simulation": {
    "psu": { "load": "10 ohm" }
  }
}
`;

const JSON_PLAN = `{
  "$schema": ".benchseq/plan.schema.json",
  "name": "Power-up",
  "devices": { "psu": "supply" },
  "params": { "rated": "5 V" },
  "steps": [
    { "do": "set", "device": "psu", "voltage": "0 V", "current": "1 A", "output": true },
    { "do": "ramp", "channel": "psu.voltage", "to": "\${rated}", "over": "3 s" },
    { "do": "dwell", "for": "5 s", "watch": [{ "name": "Draws little", "channel": "psu.current", "max": "800 mA" }] },
    { "do": "check", "name": "Rated voltage", "channel": "psu.voltage", "nominal": "\${rated}", "tolerance": "2 %" },
    { "do": "check", "name": "Regulates voltage", "channel": "psu.mode", "equals": "CV" }
  ]
}
`;

const TYPESCRIPT_PLAN = `import { definePlan } from "benchseq";

export default definePlan({
  name: "Load curve",
  devices: { psu: "supply" },
  params: { mostPower: "4 W" },

  async run({ psu }, test) {
    await psu.set({ voltage: "0 V", current: "1 A", output: true });
    for (const volts of [3, 4, 5]) {
      await psu.set({ voltage: volts });
      await test.dwell("2 s");
      await psu.check("voltage", { name: \`Holds \${volts} V\`, nominal: volts, tolerance: "2 %" });
    }

    // A script can also judge what it has worked out itself.
    const { voltage, current } = await psu.read();
    await test.check("Power at 5 V", voltage * current, { max: test.params.mostPower, unit: "W" });
  },
});
`;

const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2023",
    "lib": ["es2023"],
    "module": "preserve",
    "types": [],
    "strict": true,
    "noEmit": true,
    "allowImportingTsExtensions": true,
    "paths": { "benchseq": ["./.benchseq/types/plan/define-plan.d.ts"] }
  },
  "include": ["**/*", ".benchseq/types/console.d.ts"],
  "exclude": ["reports", "node_modules"]
}
`;

/** Plans have a console, but neither Node's globals nor a browser's. */
const CONSOLE_TYPES = `/** What a plan logs goes to the record. */
declare const console: Record<"log" | "info" | "warn" | "error" | "debug", (...values: unknown[]) => void>;
`;

export const STARTER_FILES: Readonly<Record<string, string>> = {
  "bench.json": BENCH,
  "plan.json": JSON_PLAN,
  "plan.ts": TYPESCRIPT_PLAN,
};

export const EDITOR_FILES: Readonly<Record<string, string>> = {
  "tsconfig.json": TSCONFIG,
  ".benchseq/types/console.d.ts": CONSOLE_TYPES,
};
