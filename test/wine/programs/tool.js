// A tool that starts a child of its own, and then exits or stays. The child's last argument marks it.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";

const child = 'require("fs").writeFileSync("child", ""); setInterval(() => {}, 1000)';
spawn(process.execPath, ["--eval", child, process.env.MARK], { detached: true, stdio: "ignore" });
setInterval(() => existsSync("child") && process.argv[2] === "exit" && process.exit(), 50);
