// Compiles src/ to dist/, bundles the command, and generates schemas/.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";

const require = createRequire(import.meta.url);
const folderOf = (name) => dirname(require.resolve(`${name}/package.json`));

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, [join(folderOf("typescript"), "bin", "tsc")], { stdio: "inherit" });

/** What is loaded on demand, and only by commands that work with a bench. */
const AT_THE_BENCH = /^dist\/(families|sim|plan|run|cli\/(run|bench|station|schedule))\/(?!init\.js|ports\.js)/;

// esbuild makes a file for each set of importers, which would cut a run's code into dozens. So these all import the whole of it.
const runInOnePiece = {
  name: "run-in-one-piece",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, ({ kind, resolveDir, path }) => {
      const file = relative(".", join(resolveDir, path)).replaceAll("\\", "/");
      return kind === "dynamic-import" && AT_THE_BENCH.test(file) ? { path: file, namespace: "lazy" } : undefined;
    });
    onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `import "./dist/cli/run/run.js"; export * from "./${path}";`,
      resolveDir: process.cwd(),
    }));
  },
};

// Node loads a few files sooner than many. They lie one folder deep, as `packageFile` needs.
const command = await build({
  entryPoints: ["dist/cli/main.js"],
  outdir: "dist/cli",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  // zod is the largest part of start-up, and most of it is not used.
  external: Object.keys(require("../package.json").dependencies).filter((name) => name !== "zod"),
  plugins: [runInOnePiece],
  allowOverwrite: true,
  write: false,
});
rmSync("dist/cli", { recursive: true });
mkdirSync("dist/cli");
copyFileSync(join(folderOf("zod"), "LICENSE"), "dist/cli/zod.LICENSE");
for (const { path, contents } of command.outputFiles) {
  writeFileSync(path, contents, { mode: path.endsWith("main.js") ? 0o755 : 0o644 });
}

await import("./schemas.js");
