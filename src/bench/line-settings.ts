import { isGateway, isModbusTcp } from "../bus/tcp.js";
import type { LineSettings } from "../bus/timing.js";
import { MODBUS } from "../families/list.js";
import type { BusConfig, DeviceConfig } from "./bench.js";
import type { Findings } from "./findings.js";
import { DEFAULT_BAUD } from "./port.js";

const USUAL = { baud: DEFAULT_BAUD, dataBits: 8, parity: "none", stopBits: 1 } as const;
const KEYS = ["baud", "dataBits", "parity", "stopBits", "rts", "dtr"] as const;

/** Fills in what the bench file leaves out of a bus, from its devices' factory settings. */
export function settleLine(
  bus: BusConfig,
  written: Partial<LineSettings>,
  devices: readonly DeviceConfig[],
  findings: Findings,
): void {
  const path = ["buses", bus.name];
  for (const key of KEYS.filter((each) => written[each] === undefined && !findings.wasLeftOut([...path, each]))) {
    const usual: Partial<LineSettings> = USUAL;
    const own = ({ model }: DeviceConfig): unknown => model.line?.[key] ?? usual[key];
    const [first, ...others] = devices.filter((device) => own(device) !== undefined);
    const other = first && others.find((device) => own(device) !== own(first));
    if (first?.model.line?.[key] !== undefined) Object.assign(bus, { [key]: own(first) });
    if (!other || isGateway(bus.port)) continue;
    const differ = `${first.name} comes set to ${own(first)}, and ${other.name} to ${own(other)}`;
    findings.add(path, `This bus needs "${key}": ${differ}. Set them alike, and give that here.`, "key");
  }
  if (isGateway(bus.port) && devices.some(({ model }) => model.line?.socket)) bus.socket = true;
  for (const key of ["rts", "dtr"] as const) {
    if (written[key] !== undefined && isGateway(bus.port))
      findings.add([...path, key], `A network port has no ${key.toUpperCase()} line. Remove this.`, "key");
  }
  for (const { name, model, protocol } of devices) {
    const subject = `${name}, a ${model.name},`;
    if (model.bauds && !model.bauds.includes(bus.baud))
      findings.add(
        [...path, "baud"],
        `${subject} cannot work at ${bus.baud} baud. Use one of: ${model.bauds.join(", ")}.`,
      );
    if (protocol === MODBUS.name && bus.dataBits === 7)
      findings.add([...path, "dataBits"], `${subject} speaks Modbus RTU, which needs 8 data bits. Remove this.`);
    if (protocol !== MODBUS.name && isModbusTcp(bus.port))
      findings.add([...path, "port"], `${subject} does not speak Modbus here. Give it a tcp:// or a serial port.`);
  }
}
