import { join } from "node:path";
import { expect, test } from "vitest";
import { backUpGroups, importGroups } from "../../../src/manual/groups.js";
import { readGroupsFile } from "../../../src/manual/groups-file.js";
import { scanLine } from "../../../src/setup/scan.js";
import { accessTo } from "../../manual/support.js";
import { scratch } from "../../support/files.js";

const fileOf = (contents) => readGroupsFile(join(scratch({ "groups.json": contents }), "groups.json"));

test("scan finds an RD60xx and a relay board, and writes to neither", async () => {
  const devices = { psu: { model: "RD6006P" }, board: { model: "relays", address: 2, relays: { fan: 3 } } };
  const { access, simulation } = accessTo(devices, {}, { baud: 9600 });
  const found = [];
  const line = { port: "tty", baud: 9600, transport: simulation.transport("line"), addresses: [1, 2] };
  await scanLine(access, { ...line, onSighting: ({ model }) => found.push(model.name), onAddress() {} });
  expect(found).toEqual(["RD6006P", "relays"]);
  expect(Object.keys(devices).map((name) => simulation.unit(name).state().writes)).toEqual([0, 0]);
});

test("its groups are exported, changed and imported, and what only a DPS has is refused", async () => {
  const { access } = accessTo({ psu: { model: "RD6018" } });
  const psu = access.bench.devices.get("psu");
  const backup = JSON.parse(await backUpGroups(access, psu));
  backup.groups[4] = { voltage: "3.3 V", current: "0.25 A", protect: { voltage: "3.6 V", current: "0.3 A" } };
  expect(await importGroups(access, psu, fileOf(backup))).toEqual([4]);
  expect(JSON.parse(await backUpGroups(access, psu))).toEqual(backup);
  await expect(importGroups(access, psu, fileOf({ groups: { 1: { backlight: 2 } } }))).rejects.toThrow(
    'no "backlight"',
  );
});
