import { quote } from "../../core/text.js";
import type { Settings } from "../../instruments/settings.js";
import { amountWords } from "../compile/levels.js";
import { compareAmong, type Placed } from "../compile/neighbours.js";
import { device } from "../schema/fields.js";
import { linkSetting, SETTING_UNITS, settingKeys } from "../schema/settings.js";
import { defineStep } from "./contract.js";

type Configure = { do: "configure"; device: string; settings: Settings };

export const configure = defineStep({
  description: "Changes an instrument's settings.",
  keys: { device, ...settingKeys, baud: linkSetting, address: linkSetting },
  checkWritten(step, checker) {
    for (const unit of new Set(Object.values(SETTING_UNITS))) {
      const alike = Object.keys(SETTING_UNITS).filter((key) => SETTING_UNITS[key] === unit);
      const placed = alike.map((key): Placed => [[key], step[key]]);
      compareAmong(placed, unit, checker);
    }
  },
  compile({ device, ...settings }, checker): Configure | undefined {
    const names = Object.keys(settings);
    if (names.length === 0) checker.lack([], 'This changes nothing. Give a setting, such as "keyLock".');
    const model = checker.device(device)?.model;
    if (!model) return undefined;
    const offered = model.settings.filter((name) => name !== "baud" && name !== "address");
    for (const name of names.filter((wanted) => !model.settings.includes(wanted))) {
      const advice = offered.length > 0 ? `It has ${offered.join(", ")}.` : "It has none.";
      checker.flag([name], `${device}, a ${model.name}, has no setting ${quote(name)}. ${advice}`);
    }
    return { do: "configure", device, settings };
  },
  words({ do: _do, name: _name, description: _description, device, ...settings }) {
    const each = Object.entries(settings).map(
      ([key, value]) => `${key} ${amountWords(value, SETTING_UNITS[key] ?? "")}`,
    );
    return `Configure ${device}: ${each.join(", ")}`;
  },
  drives: "nothing",
  estimateMs: ({ device }, timing) => 3 * timing.requestMs(device),
});
