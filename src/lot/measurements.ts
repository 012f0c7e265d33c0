import { count } from "../core/text.js";
import { limitsText } from "../report/certificate/limits.js";
import { type Capability, capabilityOf, type Limits } from "./capability.js";
import type { Characteristic, Taken } from "./digest.js";
import type { LotRun } from "./gather.js";
import { type Comparison, compareValues, groupBy, type ValueGroup } from "./groups.js";

/** More different limits than this were computed for each unit, and not changed by anyone. */
const MOST_LIMITS = 8;

export interface Point {
  run: LotRun;
  value: number;
  failed: boolean;
}

/** The values of one check or measurement, under one version of its plan and one set of limits. */
export interface Measurement extends Limits, Capability {
  /** Those that share it differ in version or limits. */
  name: string;
  /** What sets it apart from them; else empty. */
  variant: string;
  plan: string;
  planVersion: string | null;
  unit: string | null;
  decimals: number | null;
  points: Point[];
  failed: number;
  comparisons: Comparison<ValueGroup>[];
}

interface Sample {
  run: LotRun;
  taken: Taken;
}

type Samples = [Sample, ...Sample[]];

/** `runs` are first attempts, in time order. */
export function measurementsOf(runs: readonly LotRun[]): Measurement[] {
  const samples = runs.flatMap((run) => run.digest.values.map((taken) => ({ run, taken })));
  const places = [...groupSamples(samples, ({ run, taken }) => `${run.plan}\0${placeOf(taken.of)}`).values()];
  const namesakes = groupBy(places, ([{ taken }]) => plainName(taken.of));
  return places.flatMap((all) => {
    const rivals = namesakes.get(plainName(all[0].taken.of)) ?? [all];
    const name = uniqueName(
      all[0],
      rivals.map(([first]) => first),
    );
    return variantsOf(name, all);
  });
}

/** For a key that rests on the plan and the characteristic alone. Thousands of samples share those, so it is made once. */
function groupSamples(samples: readonly Sample[], keyOf: (sample: Sample) => string): Map<string, Samples> {
  const latest = new Map<Characteristic, { run: LotRun; key: string }>();
  return groupBy(samples, (sample) => {
    const { run, taken } = sample;
    const known = latest.get(taken.of);
    if (known?.run.plan === run.plan && known.run.planVersion === run.planVersion) return known.key;
    const key = keyOf(sample);
    latest.set(taken.of, { run, key });
    return key;
  });
}

function placeOf({ name, section, round, channel, nth }: Characteristic): string {
  return `${name}\0${section}\0${round}\0${channel}\0${nth}`;
}

function plainName({ name, round }: Characteristic): string {
  return round ? `${name} (${round})` : name;
}

/** Adds only what is needed to tell it from its namesakes. */
function uniqueName(sample: Sample, namesakes: readonly Sample[]): string {
  const traits: ((each: Sample) => string)[] = [
    ({ run }) => run.plan,
    ({ taken }) => taken.of.section,
    ({ taken }) => taken.of.channel ?? "",
    ({ taken }) => `#${taken.of.nth}`,
  ];
  const telling = traits.filter((trait) => namesakes.some((other) => trait(other) !== trait(sample)));
  const more = telling.map((trait) => trait(sample)).filter(Boolean);
  return plainName(sample.taken.of) + (more.length > 0 ? ` [${more.join(", ")}]` : "");
}

function variantsOf(name: string, all: Samples): Measurement[] {
  const limitsOf = ({ taken: { of } }: Sample): string => `${of.min} ${of.max}`;
  const versions = new Set(all.map(({ run }) => run.planVersion));
  const limitsChanged = groupSamples(all, (each) => `${limitsOf(each)} ${each.taken.of.unit}`).size > 1;
  const changes = [limitsChanged && "limits", versions.size > 1 && "plan version"].filter(Boolean).join(" and the ");
  const byVersion = groupSamples(all, ({ run, taken }) => `${run.planVersion}\0${taken.of.unit}`);
  const parts = [...byVersion.values()].flatMap((samples) => {
    const byLimits = [...groupSamples(samples, limitsOf).values()];
    if (byLimits.length > MOST_LIMITS) return [{ samples, vary: true }];
    return byLimits.map((each) => ({ samples: each, vary: false }));
  });
  return parts.map(({ samples, vary }) => {
    const measurement = measurementOf(name, samples, vary);
    if (parts.length === 1) return measurement;
    const variant = [
      versions.size > 1 && `version ${measurement.planVersion ?? "not given"}`,
      limitsChanged && (vary ? "limits vary" : limitsText(measurement, measurement.unit)),
    ];
    const remark = `The ${changes} changed within the lot. These figures are for ${samples.length} of ${all.length} units.`;
    return { ...measurement, variant: variant.filter(Boolean).join(", "), remarks: [remark, ...measurement.remarks] };
  });
}

function measurementOf(name: string, samples: Samples, limitsVary: boolean): Measurement {
  const [{ run, taken }] = samples;
  const limits = limitsVary ? { min: null, max: null } : { min: taken.of.min, max: taken.of.max };
  const resolutions = [...new Set(samples.map((each) => each.taken.of.decimals))].filter((each) => each !== null);
  const decimals = resolutions.length > 0 ? Math.max(...resolutions) : null;
  const points: Point[] = [];
  for (const { run, taken } of samples) {
    if (taken.value !== null) points.push({ run, value: taken.value, failed: taken.failed ?? false });
  }
  const values = points.map(({ value }) => value);
  const capability = capabilityOf(values, limits, decimals);
  const remarks = [
    limitsVary && "The limits differ from unit to unit, so there is no capability.",
    points.length < samples.length && `${count(samples.length - points.length, "unit")} gave no value.`,
    samples.some((each) => each.taken.repeated) &&
      "It is taken more than once in a run. A unit's value is its first that failed, or else its first.",
  ];
  return {
    name,
    variant: "",
    plan: run.plan,
    planVersion: run.planVersion,
    unit: taken.of.unit,
    decimals,
    ...limits,
    ...capability,
    failed: samples.filter((each) => each.taken.failed).length,
    remarks: [...remarks.filter((remark) => remark !== false), ...capability.remarks],
    points,
    comparisons: compareValues(points, decimals === null ? 0 : 10 ** -decimals),
  };
}
