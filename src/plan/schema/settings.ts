import * as z from "zod";
import { SETTINGS } from "../../families/list.js";
import { cutsLink } from "../../instruments/settings.js";

const inPlans = Object.entries(SETTINGS).filter(([name]) => !cutsLink(name));

/** What a plan's `configure` can change: every setting but those that would cut the link. */
export const settingKeys: object = Object.fromEntries(inPlans.map(([name, { schema }]) => [name, schema]));

export const SETTING_UNITS = Object.fromEntries(
  inPlans.flatMap(([name, { unit }]) => (unit ? [[name, unit] as const] : [])),
);

/** Known only so that it can be refused with a reason. */
export const linkSetting = z
  .never({ error: "Changing this would cut the link in the middle of the run. Use `benchseq configure`." })
  .optional();
