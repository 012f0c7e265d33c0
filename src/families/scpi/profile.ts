import { parse } from "node:path";
import { invalidInput } from "../../core/errors.js";
import { type KeyPath, readJsonFile } from "../../input/json-file.js";
import type { SourceFile } from "../../input/source-file.js";
import { type Flaw, locateFlaws, parseFile } from "../../input/validate.js";
import type { Model } from "../../instruments/instrument.js";
import { modelOf } from "./model.js";
import { scpiProfileSchema } from "./schema.js";
import type { SupplyTerms, Terms } from "./terms.js";

/** Undefined for a Modbus sensor's profile, which has neither a "kind" nor an "identity". */
export function loadProfile(path: string): (Model & { file: SourceFile }) | undefined {
  const source = readJsonFile(path);
  const keys = Object.keys(source.value ?? {});
  if (keys.includes("channels") || !(keys.includes("kind") || keys.includes("identity"))) return undefined;
  const entry = parseFile(scpiProfileSchema(), source);
  const terms: Terms = { ...entry, name: entry.name ?? parse(source.path).name };
  const flaws = terms.kind === "supply" ? flawsOfOutputs(terms) : [];
  if (flaws.length > 0) throw invalidInput(locateFlaws(flaws, source));
  return { ...modelOf(terms, true), file: { path: source.path, bytes: source.bytes } };
}

/** With several outputs, whatever does not say which one it means could reach one that the bench does not name. */
function flawsOfOutputs({ outputs, voltage, current, output, measure, protect, limitsCurrent }: SupplyTerms): Flaw[] {
  function flawsIn(value: unknown, path: KeyPath): Flaw[] {
    if (typeof value === "string") {
      const message = "This supply has several outputs, so this must say which. Put {channel} in it.";
      return outputs.length === 1 || value.includes("{channel}") ? [] : [{ path, message }];
    }
    if (typeof value !== "object" || value === null) return [];
    if (!("bit" in value && Array.isArray(value.bit)))
      return Object.entries(value).flatMap(([key, inner]) => flawsIn(inner, [...path, key]));
    const message = `Give one bit for each of the ${outputs.length} outputs.`;
    return value.bit.length === outputs.length ? [] : [{ path: [...path, "bit"], message }];
  }
  return flawsIn({ voltage, current, output, measure, protect, limitsCurrent }, []);
}
