import type { Model } from "../instruments/instrument.js";
import { DP1 } from "./dp1/driver.js";
import { DPM_MODELS } from "./dpm/driver.js";
import { DPS_MODELS } from "./dps/driver.js";
import { MPS_MODELS } from "./mps/driver.js";

/** Every model that a bench file can name without a profile. */
export const MODELS: readonly Model[] = [...DPS_MODELS, ...DPM_MODELS, ...MPS_MODELS, DP1];
