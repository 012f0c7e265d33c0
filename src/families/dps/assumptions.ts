import { BenchseqError } from "../../core/errors.js";
import type { StoredGroup, SupplyModel } from "../../instruments/instrument.js";
import {
  AGREES_WITH_PANEL,
  type Assumption,
  byHand,
  judged,
  notTried,
  READS_IN_SCALE,
  showReading,
} from "../../instruments/trials/assumption.js";
import {
  holds,
  keepSetPoints,
  lowLevels,
  powerUp,
  type SupplyTrial,
  settling,
  TAKES_SET_POINTS,
  TRIPS_AND_CLEARS,
} from "../../instruments/trials/supply.js";

const SPARE_GROUP = 9;

/** Stores low levels in a group. Recalling it overwrites group 0, so both are put back. */
async function borrowGroup(trial: SupplyTrial): Promise<(own: Partial<StoredGroup>) => Promise<void>> {
  const { driver, ticket } = trial;
  const { groups } = driver;
  if (!groups) throw new BenchseqError("INTERNAL", "A DPS has groups.");
  const live = await groups.read(0, ticket);
  const spare = await groups.read(SPARE_GROUP, ticket);
  const { backlight } = live;
  trial.putBack(`group 0, ${JSON.stringify(live)}`, (terms) => groups.write(0, live, terms));
  trial.putBack(`group ${SPARE_GROUP}, ${JSON.stringify(spare)}`, (terms) => groups.write(SPARE_GROUP, spare, terms));
  return async (own) => {
    await groups.write(SPARE_GROUP, { ...lowLevels(trial), protect: live.protect, backlight, ...own }, ticket);
    await groups.recall(SPARE_GROUP, ticket);
  };
}

const GROUP_DECIMALS: Assumption<SupplyTrial> = {
  claim: "Currents in a group have the model's own decimals",
  otherwise: "Do not use store, recall or protect.",
  writes: true,
  async check(trial) {
    await keepSetPoints(trial);
    await (await borrowGroup(trial))({});
    const reading = await trial.driver.read(trial.ticket);
    const levels = lowLevels(trial);
    const recalled = showReading(trial.device.model, reading, "voltageSet", "currentSet");
    return judged(holds(reading, levels), `${levels.voltage} V and ${levels.current} A came back as ${recalled}`);
  },
};

const KEEPS_OUTPUT: Assumption<SupplyTrial> = {
  claim: "M-PRE decides whether a recall keeps the output on",
  otherwise: "Do not use store, and set its groups at the panel.",
  writes: true,
  async check(trial) {
    const { driver, ticket } = trial;
    await keepSetPoints(trial);
    const recall = await borrowGroup(trial);
    // With the output off first: a group in another scale must not reach the terminals.
    await recall({});
    if (!holds(await driver.read(ticket), lowLevels(trial))) return notTried("A recall gives other levels.");
    if ((await powerUp(trial, lowLevels(trial))).output !== true) return notTried("Its output did not come on.");
    const seen: boolean[] = [];
    for (const keepsOutput of [true, false]) {
      await recall({ keepsOutput });
      seen.push(await driver.readOutput(ticket));
    }
    const [withIt, without] = seen.map((on) => (on ? "on" : "off"));
    return judged(withIt === "on" && without === "off", `the output was ${withIt} with it, and ${without} without`);
  },
};

export function assumptionsOf({
  model,
  writeFunction = 16,
}: {
  model: SupplyModel;
  writeFunction?: number;
}): Assumption[] {
  return [
    READS_IN_SCALE,
    AGREES_WITH_PANEL,
    {
      ...TAKES_SET_POINTS,
      claim: `It takes set points with Modbus function ${writeFunction}, to their last digit`,
      otherwise: `Set its "writeFunction" to ${writeFunction === 16 ? 6 : 16} in the bench file.`,
    },
    ...settling(model),
    TRIPS_AND_CLEARS,
    GROUP_DECIMALS,
    KEEPS_OUTPUT,
    byHand(
      "S-INI decides whether the output comes on at power-up",
      "Configure it with --on-at-power-up off, and cut its power for a moment. The output must stay off.",
    ),
  ];
}
