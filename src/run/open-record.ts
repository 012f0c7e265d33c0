import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { basename, dirname } from "node:path";
import type { LineSettings } from "../bus/timing.js";
import type { Clock } from "../core/clock.js";
import { hasCode, systemCode } from "../core/errors.js";
import { rm } from "../core/files.js";
import { VERSION } from "../core/package.js";
import { protocolNamed } from "../families/list.js";
import { recordedChannels } from "../instruments/totals.js";
import { syncFolder } from "../record/durable.js";
import { type DeviceInfo, FORMAT, type JournalEvent, type SourceInfo, type StartEvent } from "../record/events.js";
import { makeRecordFolder, type PlacedSource, placeSources, unwritable, writeSources } from "../record/folder.js";
import { readJournal } from "../record/journal-reader.js";
import { diskError, JournalWriter } from "../record/journal-writer.js";
import { isOverdue } from "./calibration.js";
import type { PreparedBench, Unit } from "./prepare.js";
import { carryOver } from "./tools/attachments.js";
import { planFolderOf } from "./tools/workshop.js";

/** A record whose start is on the disk. */
export interface OpenRecord {
  folder: string;
  start: StartEvent;
  journal: JournalWriter;
  sources: readonly PlacedSource[];
  /** The moment on the clock at which the record's time is zero. */
  origin: number;
}

/** Makes a unit's record, and leaves nothing behind if it cannot. Rejects with `INVALID_INPUT`, or `DISK` if it is full. */
export async function openRecord(prepared: PreparedBench, unit: Unit, clock: Clock): Promise<OpenRecord> {
  const { bench, out, simulated } = prepared;
  const { plan, resumes } = unit;
  const sources = placeSources([plan.file, ...plan.imports], [bench.file, ...bench.profiles]);
  const [wallMs, now] = [clock.wall(), clock.now()];
  const start = startEvent(prepared, unit, sources, new Date(wallMs));
  let folder: string | undefined;
  let journal: JournalWriter | undefined;
  try {
    const labels = [plan.name, unit.dut, resumes ? "resumed" : null, simulated ? "SIMULATED" : null];
    folder = await makeRecordFolder(out, wallMs, labels);
    journal = await JournalWriter.create(folder, clock);
    journal.append(start);
    const lastT = resumes ? await copyHistory(resumes.folder, folder, journal) : 0;
    const copies = [...sources.plan, ...sources.bench];
    await Promise.all([writeSources(folder, copies), journal.flush()]);
    await Promise.all([syncFolder(folder), syncFolder(dirname(folder))]);
    // A wall clock that has been set back must not take the record's time with it.
    const startT = Math.max(wallMs - Date.parse(start.startedAt), lastT);
    return { folder, start, journal, sources: copies, origin: now - startT };
  } catch (error) {
    await journal?.close();
    if (folder) await rm(folder, { recursive: true, force: true }).catch(() => undefined);
    if (hasCode(error, "DISK") || hasCode(error, "INVALID_INPUT")) throw error;
    throw systemCode(error) === "ENOSPC" ? diskError(out, error) : unwritable(out, error);
  }
}

function startEvent(
  { bench, simulated, targets }: PreparedBench,
  unit: Unit,
  sources: { plan: PlacedSource[]; bench: PlacedSource[] },
  now: Date,
): StartEvent {
  const { plan, bound, resumes, operator, dut, slot, seed, csv } = unit;
  const info = (placed?: PlacedSource): SourceInfo => ({ file: placed?.file ?? "", sha256: placed?.sha256 ?? "" });
  const { name, version, description } = plan;
  return {
    t: 0,
    type: "start",
    format: FORMAT,
    id: randomUUID(),
    benchseq: VERSION,
    startedAt: resumes?.start.startedAt ?? now.toISOString(),
    timezone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC",
    station: hostname(),
    operator,
    dut,
    slot,
    simulated,
    seed,
    csv,
    plan: {
      name,
      version,
      description,
      ...info(sources.plan[0]),
      outline: bound.outline,
      expectedMs: bound.expectedMs,
    },
    bench: { name: bench.name, ...info(sources.bench[0]), lab: bench.lab, linkGraceMs: bench.linkGraceMs },
    sources: [...sources.plan, ...sources.bench].map(info),
    params: plan.params,
    meta: unit.meta,
    devices: describeDevices(unit, now),
    resumes: resumes && { id: resumes.start.id, folder: basename(resumes.folder) },
    folders: {
      plan: planFolderOf(unit),
      tools: Object.fromEntries([...bench.tools].map(([tool, { cwd }]) => [tool, cwd])),
    },
    notifies: targets.length > 0 || undefined,
  };
}

export function describeDevices({ devices, bound }: Pick<Unit, "devices" | "bound">, now: Date): DeviceInfo[] {
  return [...devices].map(([name, device]) => ({
    name,
    benchName: device.name,
    kind: device.model.kind,
    model: device.model.name,
    protocol: device.protocol,
    bus: device.bus.name,
    port: device.bus.port,
    baud: device.bus.baud,
    address: device.address,
    speaks: protocolNamed(device.protocol).alone ? protocolNamed(device.protocol).title : undefined,
    framing: framingOf(device.bus),
    asset: device.asset,
    calibrationDue: device.calibrationDue,
    calibrationOverdue: isOverdue(device, now),
    ceilings: device.max,
    channels: recordedChannels(device.model, bound.totalled.has(name)),
    sampleMs: bound.sampleMs[name] ?? null,
  }));
}

function framingOf({ dataBits = 8, parity = "none", stopBits = 1 }: LineSettings): string | undefined {
  const framing = `${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}`;
  return framing === "8N1" ? undefined : framing;
}

/** Copies an earlier record's events, with its ending turned into a note. Returns the time of the last one. */
async function copyHistory(folder: string, to: string, journal: JournalWriter): Promise<number> {
  let lastT = 0;
  for await (const events of readJournal(folder)) {
    for (const event of events) {
      lastT = Math.max(lastT, event.t);
      if (event.type === "stopping" || event.type === "end") journal.append({ t: event.t, type: "break" });
      if (event.type === "attachment") await carryOver(event, folder, to);
      const kept = asHistory(event);
      if (kept) journal.append(kept);
    }
    await journal.room();
  }
  return lastT;
}

function asHistory(event: JournalEvent): JournalEvent | undefined {
  if (event.type === "off" && !event.confirmed) {
    const text = `At a break in this run, the output of ${event.device} could not be confirmed off. It may have stayed on.`;
    return { t: event.t, type: "warning", text };
  }
  if (event.type === "start" || event.type === "stopping" || event.type === "off") return undefined;
  if (event.type !== "end") return event;
  return {
    t: event.t,
    type: "note",
    from: "benchseq",
    text: `The run broke off here, as "${event.verdict}": ${event.reason}`,
  };
}
