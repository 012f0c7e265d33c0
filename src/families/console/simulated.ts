import { Unit } from "../../sim/unit.js";

/** It only holds the place on its line. A run gives the answers, since they follow the power of its unit. */
export class SimulatedUnit extends Unit {
  protected readRegister(): undefined {}
}
