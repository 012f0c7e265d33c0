import type { ChannelStatistics, InstrumentResult, RunResult } from "../record/result.js";
import { carriesPower } from "./kinds.js";
import type { DeviceSummary } from "./summary/device.js";
import type { ClosedSummary } from "./summary/run.js";

export function resultOf({ start, end, times, devices, checks, gaps, warnings }: ClosedSummary): RunResult {
  const { plan, bench } = start;
  const { passed, failed, marginal, retried } = checks.tally;
  const readings = devices.reduce((sum, device) => sum + device.readings, 0);
  const powered = devices.filter(({ info }) => carriesPower(info.kind));
  return {
    format: start.format,
    id: start.id,
    verdict: end.verdict,
    reason: end.reason,
    code: end.code,
    exitCode: end.exitCode,
    simulated: start.simulated,
    outputsOff: end.outputsOff,
    dut: start.dut,
    slot: start.slot,
    operator: start.operator,
    station: start.station,
    startedAt: start.startedAt,
    endedAt: times.utc(end.t),
    durationMs: end.t,
    closedBy: end.closedBy,
    benchseq: start.benchseq,
    plan: { name: plan.name, version: plan.version, file: plan.file, sha256: plan.sha256 },
    bench: { name: bench.name, file: bench.file, sha256: bench.sha256 },
    params: start.params,
    meta: start.meta,
    instruments: devices.map(instrumentOf),
    counts: { checks: passed + failed, passed, failed, marginal, retried, readings },
    statistics: Object.fromEntries(devices.flatMap(statisticsOf)),
    energy: Object.fromEntries(
      powered.map(({ info, charge, energy }) => [
        info.name,
        { ampHours: charge.hours(end.t), wattHours: energy.hours(end.t) },
      ]),
    ),
    gaps: gaps.items.map(({ device, cause, fromT, t, recovered }) => ({
      device,
      cause,
      from: times.utc(fromT),
      to: times.utc(t),
      durationMs: t - fromT,
      recovered,
    })),
    warnings,
    resumes: start.resumes ?? null,
  };
}

function instrumentOf({ info, identity, link }: DeviceSummary): InstrumentResult {
  const { name, benchName, kind, model, port, address, asset, calibrationDue, calibrationOverdue } = info;
  const firmware = identity?.firmware ?? null;
  return { name, benchName, kind, model, firmware, port, address, asset, calibrationDue, calibrationOverdue, link };
}

function statisticsOf({ channels }: DeviceSummary): [string, ChannelStatistics][] {
  return channels
    .filter(({ statistic }) => statistic.count > 0)
    .map(({ name, info, statistic, mean }) => {
      const { count, min, max } = statistic;
      return [name, { unit: info.unit, count, min, mean, max }];
    });
}
