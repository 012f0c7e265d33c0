import type { Gathering, LotFilter } from "../lot/gather.js";
import type { RunEntry } from "../record/entry.js";
import type { RunFilter } from "../record/selection.js";
import type { Yield } from "../record/yield.js";

export const PER_PAGE = 100;

export interface ShelvedFile {
  /** Within its record. */
  name: string;
  bytes: number;
  read(): AsyncIterable<Uint8Array>;
}

export interface ShelvedRecord {
  /** The path of its page. */
  link: string;
  files: ShelvedFile[];
  /** Where its journal can be followed, if it is in a folder. */
  folder?: string;
}

export interface ListPage {
  /** Running runs first, then the newest. */
  runs: RunEntry[];
  /** How many fit the filter, on all pages. */
  total: number;
  page: number;
  yield: Yield;
  /** The ids of records that a later one continues. */
  continued: Set<string | null>;
  unreadable: number;
}

/** Where the dashboard's records come from: a folder or the database. */
export interface Shelf {
  readonly name: string;
  list(filter: RunFilter, page: number): Promise<ListPage>;
  gather(filter: LotFilter): Promise<Gathering>;
  /** The path of the page of a run's `record`. */
  linkTo(record: string): string;
  /** By the name in that path. */
  record(name: string): Promise<ShelvedRecord | undefined>;
}

/** The nearest page that exists. */
export function pageAmong(total: number, wanted: number): number {
  return Math.max(1, Math.min(Math.ceil(total / PER_PAGE), Math.floor(wanted) || 1));
}
