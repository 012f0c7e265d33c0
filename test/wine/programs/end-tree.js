// What `taskkill /T /F` does, which Wine 8 lacks: ends a process and all that descend from it.
import koffi from "koffi";

const kernel32 = koffi.load("kernel32.dll");
const snapshot = kernel32.func("intptr_t CreateToolhelp32Snapshot(uint32_t, uint32_t)")(2, 0);
const next = kernel32.func("int Process32NextW(intptr_t, void *)");
const entry = Buffer.alloc(568);
entry.writeUInt32LE(entry.length);
const processes = [];
while (next(snapshot, entry)) processes.push({ pid: entry.readUInt32LE(8), parent: entry.readUInt32LE(32) });

const treeOf = (root) => [...processes.filter(({ parent }) => parent === root).flatMap(({ pid }) => treeOf(pid)), root];
for (const pid of treeOf(Number(process.argv[2]))) process.kill(pid);
