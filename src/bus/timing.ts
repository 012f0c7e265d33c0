export interface LineSettings {
  baud: number;
  /** 8N1 where absent. */
  dataBits?: 7 | 8;
  parity?: "none" | "even" | "odd";
  stopBits?: 1 | 2;
  /** The levels to hold. Where absent, they stay as opening the port leaves them. */
  rts?: boolean;
  dtr?: boolean;
  /** True for an instrument's own network socket, which has no baud, wire time or rest. */
  socket?: boolean;
}

/** How long `bytes` take on the wire: each has a start bit, too. */
export function wireMs(bytes: number, line: LineSettings): number {
  const { baud, dataBits = 8, parity = "none", stopBits = 1 } = line;
  if (line.socket) return 0;
  return (bytes * (1 + dataBits + Number(parity !== "none") + stopBits) * 1000) / baud;
}

/** The silence that must come before a frame. */
export function restMs(baud: number): number {
  return Math.max(1.75, (5 * 9600) / baud);
}
