import { expect, test } from "vitest";
import { patiently, writeAll } from "../../src/core/files.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";

const failure = (code, syscall) => Object.assign(new Error(code), { code, syscall });

test.for([
  ["win32", "EBUSY", "open", 10],
  ["win32", "EPERM", "rename", 10],
  ["win32", "ENOTEMPTY", "rmdir", 10],
  ["win32", "EPERM", "open", 1],
  ["win32", "ENOSPC", "write", 0],
  ["linux", "EBUSY", "rename", 10],
  ["linux", "EPERM", "rename", 0],
])("on %s, %s from %s is waited out for %i s", async ([platform, code, syscall, seconds]) => {
  const clock = new VirtualClock();
  const start = clock.now();
  await expect(patiently(() => Promise.reject(failure(code, syscall)), clock, platform)).rejects.toThrow(code);
  expect(Math.round((clock.now() - start) / 1000)).toBe(seconds);
});

test("a write that meets a lock half way goes on from there", async () => {
  let written = "";
  let calls = 0;
  const file = {
    async write(bytes) {
      if (++calls === 2) throw failure("EBUSY", "write");
      written += bytes.subarray(0, 4);
      return { bytesWritten: Math.min(4, bytes.length) };
    },
  };
  await writeAll(file, "0123456789");
  expect(written).toBe("0123456789");
});
