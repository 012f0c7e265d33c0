import type { VNode } from "preact";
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

function instrumentRow({ info, identity, link }: DeviceSummary): VNode {
  const { voltage, current } = info.ceilings;
  const ceilings = [voltage !== undefined && `${voltage} V`, current !== undefined && `${current} A`].filter(Boolean);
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
        address {info.address}
        <Small parts={[clip(info.port)]} />
        <Small parts={[`${info.baud} baud`, info.protocol === "modbus" ? "Modbus RTU" : "text protocol"]} />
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
