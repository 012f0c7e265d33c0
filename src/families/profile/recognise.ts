// None of the shipped sensors tells its model, so they are known by values that few other devices would hold.
import { readRegisters } from "../../protocol/modbus.js";
import { toFloat, toInt16, toUint32 } from "../../protocol/words.js";
import type { Probe } from "../family.js";

const INPUT_REGISTERS = 4;

function within(value: number | null, least: number, most: number): boolean {
  return value !== null && value >= least && value <= most;
}

/** The name of the shipped profile that fits, if one does. */
export async function sensorAt({ address, ask }: Probe): Promise<string | undefined> {
  async function words(first: number, count: number): Promise<number[] | undefined> {
    const answer = await ask(readRegisters(address, first, count, INPUT_REGISTERS), 0);
    return typeof answer === "object" ? answer.value : undefined;
  }
  async function float(first: number): Promise<number | null> {
    const [high = 0, low = 0] = (await words(first, 2)) ?? [];
    return toFloat(high, low);
  }

  if (within(await float(0x00), 80, 300) && within(await float(0x46), 45, 65)) return "SDM120";

  const dcMeter = await words(0, 8);
  if (dcMeter) {
    const [centivolts = 0, centiamps = 0, low = 0, high = 0, , , ...alarms] = dcMeter;
    const watts = (centivolts * centiamps) / 10_000;
    const addsUp = within(toUint32(high, low) / 10, watts * 0.9 - 1, watts * 1.1 + 1);
    if (centivolts > 0 && addsUp && alarms.every((word) => word === 0 || word === 0xffff)) return "PZEM-017";
  }

  const [temperature = 0, humidity = 0] = (await words(1, 2)) ?? [];
  return within(toInt16(temperature) / 10, -40, 85) && within(humidity / 10, 1, 100) ? "XY-MD02" : undefined;
}
