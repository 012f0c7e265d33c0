// Holds files as a virus scanner does, sharing them with nobody, until there is a file named "let-go".
import { constants, existsSync, openSync, writeFileSync } from "node:fs";

const EXCLUSIVE = 0x10000000;

for (const path of process.argv.slice(2)) openSync(path, constants.O_RDWR | constants.O_CREAT | EXCLUSIVE);
writeFileSync("held", "");
setInterval(() => existsSync("let-go") && process.exit(), 50);
