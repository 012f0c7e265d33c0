import type { Value } from "../core/channel.js";

/** In the order of the DP1's unit register, which counts from 1. */
export const PRESSURE_UNITS = ["Pa", "mmH2O", "mbar", "inWG", "mmHg", "daPa", "kPa", "hPa"] as const;

export const MAX_BACKLIGHT = 5;

/** What `configure` can change. The families define the names, and a model lists the ones that it has. */
export interface Settings {
  /** "switch" leaves it to a switch on the unit. */
  baud?: number | "switch";
  address?: number;
  [name: string]: Value | undefined;
}

/** Changing these cuts the link, so they cannot be read back, and have no place in a plan. */
export const LINK_SETTINGS = ["baud", "address"] as const;

export function cutsLink(setting: string): boolean {
  return LINK_SETTINGS.some((name) => name === setting);
}

/** The command-line option for a setting: "--key-lock". */
export function optionFor(setting: string): string {
  return `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
