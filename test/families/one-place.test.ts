import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BENCH_KEYS, FAMILIES, MODBUS, PROTOCOLS, SETTINGS } from "../../src/families/list.js";
import { ROOT } from "../support/files.js";

const withoutComments = (text) => text.replace(/^\s*\/\*[\s\S]*?\*\/|(^|\s)\/\/.*/gm, "");

const SOURCES = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => /\.tsx?$/.test(path))
  .map((path) => [path.replaceAll("\\", "/"), withoutComments(readFileSync(join(ROOT, "src", path), "utf8"))]);

function found(pattern, inPath) {
  const sources = SOURCES.filter(([path]) => inPath(path));
  expect(sources).not.toEqual([]);
  return sources.flatMap(([path, code]) => (code.match(pattern) ?? []).map((match) => `${path}: ${match}`));
}

const isSimulated = (path) => /\/simulated(\.ts$|\/)/.test(path);

test("no code outside the families names one, but for the starter files", () => {
  // These are also the names of kinds of device, or everyday words.
  const isOwn = (word) => !["profile", "relays", "console", "exclusive", "channel", "measures", "range"].includes(word);
  const ids = FAMILIES.filter(({ id, models }) => models.length > 0 && isOwn(id)).map(({ id }) => id);
  const words = [
    ...ids.map(
      (id) => `\\b${id}|${id.toUpperCase()}(?<![A-Z]${id.toUpperCase()})|${id[0].toUpperCase()}${id.slice(1)}`,
    ),
    ...Object.keys(BENCH_KEYS)
      .filter(isOwn)
      .map((key) => `\\b${key}\\b`),
    ...PROTOCOLS.filter((protocol) => protocol !== MODBUS && isOwn(protocol.name)).map(({ name }) => `"${name}"`),
    'family [!=]== "',
  ];
  const isOutside = (path) => !path.startsWith("families/") && path !== "setup/starter.ts";
  expect(found(new RegExp(words.join("|"), "g"), isOutside)).toEqual([]);
});

test("a simulated unit takes no value from the drivers' side", () => {
  const fromDriver = /^import (?!type )[^;]*"(\.\/(?!simulated\/)|.*\/protocol\/(?!crc))[^;]*;/gm;
  expect(found(fromDriver, (path) => path.endsWith("/simulated.ts"))).toEqual([]);
  const fromAbove = /^import (?!type )[^;]*"(\.\.\/(?!\.)|.*\/protocol\/(?!crc))[^;]*;/gm;
  expect(found(fromAbove, (path) => path.includes("/simulated/"))).toEqual([]);
});

test("a family loads its simulated unit, and the simulator, only when asked", () => {
  const eager = /^import (?!type )[^;]*(\/simulated\.js|\/sim\/)[^;]*;/gm;
  expect(found(eager, (path) => path.startsWith("families/") && !isSimulated(path))).toEqual([]);
});

test("no two families have a bench key or a setting of the same name", () => {
  expect(FAMILIES.flatMap(({ benchKeys = {} }) => Object.keys(benchKeys))).toEqual(Object.keys(BENCH_KEYS));
  expect(FAMILIES.flatMap(({ settings = {} }) => Object.keys(settings))).toEqual(Object.keys(SETTINGS));
});
