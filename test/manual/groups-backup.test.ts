import { join } from "node:path";
import { expect, test } from "vitest";
import { backUpGroups, importGroups } from "../../src/manual/groups.js";
import { readGroupsFile } from "../../src/manual/groups-file.js";
import { withCrc } from "../../src/protocol/crc.js";
import { scratch } from "../support/files.js";
import { accessTo } from "./support.js";

const [M0, M3] = [0x50, 0x80];

/** A DPS5005 that is only a bank of registers, and so holds whatever it is given. */
function dps(registers, max = {}) {
  const { access, device, said } = accessTo({ psu: { model: "DPS5005", max } });
  const bank = Object.assign(new Array(0x100).fill(0), { 11: 5005, 12: 17 }, registers);
  function answer(request) {
    const word = (at) => Buffer.from(request).readUInt16BE(at);
    if (request[1] === 3) {
      const data = bank.slice(word(2), word(2) + word(4)).flatMap((value) => [value >> 8, value & 0xff]);
      return withCrc([1, 3, data.length, ...data]);
    }
    for (let index = 0; index < word(4); index++) bank[word(2) + index] = word(7 + 2 * index);
    return withCrc(request.subarray(0, 6));
  }
  const transport = () => async (listener) => ({
    write: (request) => void access.clock.at(access.clock.now() + 15, () => listener.data(answer(request))),
    async close() {},
  });
  access.simulation = { transport };
  const fileOf = (content) => readGroupsFile(join(scratch({ "groups.json": content }), "groups.json"));
  return {
    bank,
    said,
    save: () => backUpGroups(access, device("psu")),
    load: (content) => importGroups(access, device("psu"), fileOf(content)),
  };
}

test.each([
  ["5.1 A", { [M3 + 1]: 5100 }, {}],
  ["5.1 A, live", { [M0 + 1]: 5100 }, {}],
  ["5.1 A and 24 V, above the ceilings", { [M3]: 2400, [M3 + 1]: 5100 }, { voltage: "15 V", current: "5 A" }],
  ["the most that its registers take", { [M3]: 0xffff, [M3 + 4]: 0xffff }, {}],
])("a backup of a unit that holds %s can be restored", async (_what, registers, max) => {
  const [first, second] = [dps(registers, max), dps({}, max)];
  expect(await second.load(await first.save())).toHaveLength(1);
  expect(second.bank).toEqual(first.bank);
});

test("a group above the ceilings is restored with a warning, but never as the live one", async () => {
  const { load, said, bank } = dps({}, { current: "3 A" });
  const group = { current: "5.1 A", beyondLimits: true };
  await expect(load({ groups: { 0: group, 3: group } })).rejects.toThrow("above the 3 A ceiling");
  expect([bank[M0 + 1], bank[M3 + 1]]).toEqual([0, 0]);
  await load({ groups: { 3: group } });
  expect(said).toEqual([expect.stringContaining("beyond the limits of psu")]);
});

test.each([{ current: "51 A" }, { current: "66 A", beyondLimits: true }])("%j is refused", async (group) => {
  await expect(dps({}).load({ groups: { 3: group } })).rejects.toThrow("more than a DPS5005's current reaches");
});
