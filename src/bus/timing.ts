export interface LineSettings {
  baud: number;
  /** 8N1 where absent. */
  dataBits?: 7 | 8;
  parity?: "none" | "even" | "odd";
  stopBits?: 1 | 2;
  /** The levels to hold. Where absent, they stay as opening the port leaves them. */
  rts?: boolean;
  dtr?: boolean;
}

/** How long `bytes` take on the wire at 8N1: ten bits each. */
export function wireMs(bytes: number, baud: number): number {
  return (bytes * 10_000) / baud;
}

/** The silence that must come before a frame. */
export function restMs(baud: number): number {
  return Math.max(1.75, (5 * 9600) / baud);
}
