import type { DeviceInfo } from "../record/events.js";
import { RESULT_FILE } from "../record/result.js";

export const REPORT_FILE = "report.html";
export const CHECKS_FILE = "checks.csv";
export const MEASUREMENTS_FILE = "measurements.csv";
export const CURVES_FILE = "curves.csv";
export const JUNIT_FILE = "junit.xml";

/** Each device's file. The names stay apart even where the file system ignores case. */
export function samplesFiles(devices: readonly DeviceInfo[]): Map<DeviceInfo, string> {
  const files = new Map<DeviceInfo, string>();
  const taken = new Set<string>();
  for (const device of devices.filter(({ kind }) => kind !== "console")) {
    let name = device.name.slice(0, 60).replace(/[^\p{L}\p{N}_-]/gu, "_");
    while (taken.has(name.toLowerCase())) name += "_";
    taken.add(name.toLowerCase());
    files.set(device, `samples-${name}.csv`);
  }
  return files;
}

/** True for the files that are made from the journal. */
export function isRendered(file: string): boolean {
  const named = [RESULT_FILE, REPORT_FILE, CHECKS_FILE, MEASUREMENTS_FILE, CURVES_FILE, JUNIT_FILE];
  return named.includes(file) || /^samples-.*\.csv$/.test(file);
}
