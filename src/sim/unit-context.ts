import type { DeviceConfig } from "../bench/bench.js";
import type { Random } from "../core/random.js";
import type { Agenda } from "./agenda.js";
import type { DeviceSimulation } from "./config/config.js";

export interface UnitContext {
  device: DeviceConfig;
  config: DeviceSimulation;
  agenda: Agenda;
  random: Random;
}
