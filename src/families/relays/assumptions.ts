import { Refusal } from "../../bus/station.js";
import type { Relays, RelaysModel } from "../../instruments/instrument.js";
import { type Assumption, byHand, judged, showReading, type Trial } from "../../instruments/trials/assumption.js";
import { readRegisters } from "../../protocol/modbus.js";

const COILS_READ: Assumption = {
  claim: "Its named coils can be read",
  check: async ({ device, driver, ticket }) => judged(true, showReading(device.model, await driver.read(ticket))),
};

const ANSWERS_SCAN: Assumption = {
  claim: "It gives or refuses a holding register, and does not ignore the request",
  otherwise: 'It works, but is slow to recover from a lost reply. Give the bench a longer "linkGrace".',
  async check({ device, station, ticket }) {
    try {
      await station.send(readRegisters(device.address, 1, 1), { ...ticket, retries: 0 });
      return judged(true, "it gave register 1");
    } catch (error) {
      if (error instanceof Refusal) return judged(true, "it refused register 1");
      throw error;
    }
  },
};

/** One at a time, so that `exclusive` holds by itself. */
function follows(relay: string): Assumption<Trial<RelaysModel, Relays>> {
  return {
    claim: `${relay} closes and opens, and no other relay with it`,
    otherwise: "Check its coil number, and that it is not linked to one of the board's inputs.",
    writes: true,
    async check({ device: { model }, driver, ticket, wait }) {
      for (const closed of [true, false]) {
        await driver.writeRelay(relay, closed, ticket);
        await wait(model.settleMs.on);
        const reading = await driver.read(ticket);
        if (model.channels.some(({ name }) => reading[name] !== (closed && name === relay)))
          return judged(false, `after "${closed ? "close" : "open"}": ${showReading(model, reading)}`);
      }
      return judged(true, "as read back");
    },
  };
}

export function assumptionsOf({ model }: { model: RelaysModel }): Assumption[] {
  return [
    COILS_READ,
    ANSWERS_SCAN,
    ...model.channels.map(({ name }) => follows(name)),
    byHand("Its relays are open after a power cut", "Close one, cut the board's power for a moment, and read it."),
  ];
}
