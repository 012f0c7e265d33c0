import { resolve } from "node:path";
import { isModbusTcp } from "../bus/tcp.js";
import { invalidInput } from "../core/errors.js";
import { quote } from "../core/text.js";

export const BAUDS = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400] as const;

export const DEFAULT_BAUD = 9600;

const WINDOWS_PORT = /^(?:[\\/]{2}[.?][\\/])?(COM\d+):?$/i;
const URL_SCHEME = /^[a-z][a-z\d+-]+:\/\//i;
const GATEWAY = /^((?:modbus-)?tcp):\/\/(\[[\da-f:.]+\]|[^\s:/@[\]]+)(?::(\d{1,5}))?\/?$/i;
const USBTMC_OR_GPIB = /^(\/dev\/(usbtmc|gpib)\d*$|(usb|gpib)\d*::|(usbtmc|gpib):\/\/)/i;
const VISA_RESOURCE = /^(tcpip\d*|asrl[^:]*)::/i;
const MODBUS_TCP_PORT = "502";
const HOST_AND_PORT = /^[\w.-]+:\d+$/;

/** A port as benchseq opens it. A relative path starts at `folder`. Throws `INVALID_INPUT` if it can be no port. */
export function resolvePort(written: string, folder: string): string {
  const port = written.trim();
  if (port === "" || /\p{Cc}/u.test(port)) {
    throw invalidInput(`${quote(written)} is not a port. Write it like "/dev/ttyUSB0", "COM3" or "tcp://host:4196".`);
  }
  if (USBTMC_OR_GPIB.test(port)) {
    const advice = 'Use the instrument\'s serial port, or its network socket, as in "tcp://192.0.2.7:5025".';
    throw invalidInput(`${quote(written)} cannot be used: USBTMC and GPIB are not supported. ${advice}`);
  }
  if (VISA_RESOURCE.test(port)) {
    throw invalidInput(
      `${quote(written)} is a VISA name. Write it like "tcp://192.0.2.7:5025", "/dev/ttyUSB0" or "COM3".`,
    );
  }
  const [, name] = WINDOWS_PORT.exec(port) ?? [];
  if (name) return name.toUpperCase();
  if (!URL_SCHEME.test(port) && !HOST_AND_PORT.test(port)) return resolve(folder, port);
  const [, scheme = "", host, number = isModbusTcp(port) ? MODBUS_TCP_PORT : ""] = GATEWAY.exec(port) ?? [];
  if (host === undefined || !(Number(number) >= 1 && Number(number) <= 65535)) {
    throw invalidInput(
      `${quote(written)} is not a gateway's address. Write it like "tcp://192.0.2.7:4196" or "modbus-tcp://192.0.2.7:502".`,
    );
  }
  return `${scheme.toLowerCase()}://${host}:${number}`;
}
