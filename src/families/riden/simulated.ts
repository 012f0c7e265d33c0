import { Unit } from "../../sim/unit.js";

export class SimulatedUnit extends Unit {
  protected readRegister(): undefined {}
}
