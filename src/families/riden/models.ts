import type { SupplyModel } from "../../instruments/instrument.js";

export interface Row extends Pick<SupplyModel, "name" | "decimals"> {
  amps: number;
  /** The lowest and the highest number that its register 0 may hold. */
  ids: readonly [number, number];
  /** A second range of currents, which is chosen at the panel and has a decimal more. */
  lowRangeAmps?: number;
}

export const RATED_VOLTS = 60;

const COARSE = { voltage: 2, current: 2, power: 2 };
const FINE = { voltage: 3, current: 3, power: 3 };

export const ROWS: readonly Row[] = [
  { name: "RD6006", ids: [60060, 60064], amps: 6, decimals: { ...COARSE, current: 3 } },
  { name: "RD6006P", ids: [60065, 60065], amps: 6, decimals: { ...FINE, current: 4 } },
  { name: "RD6012", ids: [60120, 60124], amps: 12, decimals: COARSE },
  { name: "RD6012P", ids: [60125, 60129], amps: 12, decimals: FINE, lowRangeAmps: 6 },
  { name: "RD6018", ids: [60180, 60189], amps: 18, decimals: COARSE },
  { name: "RD6024", ids: [60241, 60241], amps: 24, decimals: COARSE },
];

export function rowWithId(id: number): Row | undefined {
  return ROWS.find(({ ids: [lowest, highest] }) => id >= lowest && id <= highest);
}
