// On Windows this starts the guard and exits. That takes the guard out of the runner's process tree, which Task Manager,
// `taskkill /T` and service wrappers end as a whole.
import { spawn } from "node:child_process";

spawn(process.execPath, process.argv.slice(2), { detached: true, windowsHide: true, stdio: [3, 1, 2] }).unref();
