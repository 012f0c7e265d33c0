#!/usr/bin/env node
import { nodeProblem } from "../core/package.js";
import { EXIT } from "../record/exit-code.js";

// Nothing else is loaded before this, since an old Node may fail on any of it.
const problem = nodeProblem();
if (problem) {
  process.stderr.write(`${problem}\n`);
  process.exitCode = EXIT.invalid;
} else {
  await import("./program.js");
}
