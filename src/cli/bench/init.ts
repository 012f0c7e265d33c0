import { packageFile } from "../../core/package.js";
import { printable } from "../../core/text.js";
import { GUIDES, guideNamed } from "../../setup/guides.js";
import { EDITOR_FOLDER, initFolder } from "../../setup/init.js";
import { stderr, stdout } from "../output.js";
import { table } from "../table.js";

const STARTER = {
  files: { "plan.json": "a plan in JSON", "plan.ts": "a plan in TypeScript" },
  commands: ["benchseq run plan.json --sim", "benchseq run plan.ts --sim"],
};

export async function init(folder: string, guideName?: string): Promise<void> {
  const guide = guideName === undefined ? undefined : guideNamed(guideName);
  const { files, commands } = guide ?? STARTER;
  const { written, kept } = initFolder(folder, guide);
  const purposes = {
    "bench.json": "what is wired where, and the ceilings that protect your unit",
    ...files,
    "tsconfig.json": "leads an editor to the types",
    [`${EDITOR_FOLDER}/`]: "schemas and types, for completion",
  };
  const rows = Object.entries(purposes).map(([name, purpose]) =>
    written.some((file) => file.startsWith(name)) ? ["wrote", name, purpose] : ["kept", name, "it was there already"],
  );
  stdout.line(table(rows));
  await stdout.flushed();
  if (written.length === 0) return;

  const script = written.find((name) => name in files && name.endsWith(".ts"));
  if (script && kept.includes("tsconfig.json")) {
    const paths = `"paths": { "benchseq": ["./${EDITOR_FOLDER}/types/plan/define-plan.d.ts"] }`;
    stderr.line(`\nFor completion in ${script}, your tsconfig.json needs ${paths}.`);
  }
  if (guide && kept.includes("bench.json") && written.some((name) => name in files)) {
    stderr.line("\nThe bench.json that was kept may not fit this guide. For the guide's own, name a new folder.");
  }
  const shown = /^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`;
  const cd = folder === "." ? [] : [`cd ${printable(shown)}`];
  suggest("Try it with no hardware", [...cd, ...commands]);
  suggest("Then find your own instruments", ["benchseq ports", "benchseq scan PORT"]);
  if (guide) suggest("The guide", [packageFile(`docs/guides/${guideName}.md`)]);
  else suggest("Or start from a guide", [`benchseq init FOLDER --guide NAME    (${Object.keys(GUIDES).join(", ")})`]);
}

function suggest(heading: string, lines: string[]): void {
  stderr.line(`\n${[`${heading}:`, ...lines].join("\n  ")}`);
}
