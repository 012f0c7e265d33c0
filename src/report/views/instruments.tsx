import type { VNode } from "preact";
import type { DeviceInfo } from "../../record/events.js";
import { RESULT_FILE } from "../../record/result.js";
import { clip } from "../summary/capped.js";
import type { DeviceSummary } from "../summary/device.js";
import { counted, grouped } from "../words.js";
import { type RunProps, Section, Small, Table } from "./parts.js";

export function Instruments({ run }: RunProps): VNode {
  return (
    <Section id="instruments" title={run.start.simulated ? "Instruments (simulated)" : "Instruments"} folded>
      <Table
        class="wide"
        headings={["Name", "Model", "Connection", "Asset", "Calibration due", "Link>"]}
        items={run.devices}
        kilobytes={40}
        inFull={RESULT_FILE}
        row={instrumentRow}
      />
    </Section>
  );
}

function connectionOf({ port, baud, framing, protocol, address, speaks }: DeviceInfo): (string | false | undefined)[] {
  const modbus = port.startsWith("modbus-tcp://") ? "Modbus TCP" : "Modbus RTU";
  const serial = !port.includes("://");
  return [
    speaks ?? (protocol === "modbus" ? modbus : "text protocol"),
    !speaks && `address ${address}`,
    serial && `${baud} baud`,
    serial && framing,
  ];
}

function instrumentRow({ info, identity, link }: DeviceSummary): VNode {
  const { voltage, current, power } = info.ceilings;
  const ceilings = Object.entries({ V: voltage, A: current, W: power }).flatMap(([unit, most]) =>
    most === undefined ? [] : `${most} ${unit}`,
  );
  const details = Object.entries(identity?.details ?? {}).map(([what, value]) => clip(`${what}: ${value}`));
  return (
    <tr>
      <td>
        <b>{clip(info.name)}</b>
        <Small parts={[info.benchName !== info.name && `${clip(info.benchName)} on the bench`]} />
        <Small parts={[ceilings.length > 0 && `at most ${ceilings.join(", ")}`]} />
      </td>
      <td>
        {clip(info.model)}
        <Small parts={[identity?.firmware && `firmware ${clip(identity.firmware)}`]} />
        {details.map((detail) => (
          <small>{detail}</small>
        ))}
        <Small parts={[!identity && "not identified", identity?.modelConfirmed === false && "model as declared"]} />
      </td>
      <td>
        {clip(info.port)}
        <Small parts={connectionOf(info)} />
      </td>
      <td>{clip(info.asset ?? "–")}</td>
      <td>
        {clip(info.calibrationDue ?? "–")} {info.calibrationOverdue && <b class="badge marginal">△ OVERDUE</b>}
      </td>
      <td class="n">
        {counted(link.requests, "request")}
        <Small parts={[counted(link.errors, "error")]} />
        <Small parts={[`${grouped(link.retries)} ${link.retries === 1 ? "retry" : "retries"}`]} />
      </td>
    </tr>
  );
}
