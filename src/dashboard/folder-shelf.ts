import { createReadStream } from "node:fs";
import { lstat } from "node:fs/promises";
import { basename, join, relative, sep } from "node:path";
import { type Gathering, gatherFolder, type LotFilter } from "../lot/gather.js";
import { type Catalogue, isRecord } from "../record/catalogue.js";
import { filesIn } from "../record/contents.js";
import type { RunEntry } from "../record/entry.js";
import { type RunFilter, selectRuns } from "../record/selection.js";
import { type ListPage, PER_PAGE, pageAmong, type Shelf, type ShelvedFile, type ShelvedRecord } from "./shelf.js";

/** Turns the names in URLs into records and files. Nothing else does, and it gives nothing outside the folder. */
export class FolderShelf implements Shelf {
  readonly name: string;

  constructor(readonly catalogue: Catalogue) {
    this.name = basename(catalogue.root);
  }

  async list(filter: RunFilter, wanted: number): Promise<ListPage> {
    const { runs: all, unreadable } = await this.catalogue.list();
    const selection = selectRuns(all, filter);
    const running = ({ verdict }: RunEntry): number => Number(verdict === "running");
    const runs = selection.runs.toReversed().sort((a, b) => running(b) - running(a));
    const page = pageAmong(runs.length, wanted);
    return {
      runs: runs.slice((page - 1) * PER_PAGE, page * PER_PAGE),
      total: runs.length,
      page,
      yield: selection.yield,
      continued: new Set(all.map(({ resumes }) => resumes)),
      unreadable: unreadable.length,
    };
  }

  async gather(filter: LotFilter): Promise<Gathering> {
    return gatherFolder(this.catalogue, filter);
  }

  linkTo(record: string): string {
    const name = relative(this.catalogue.root, record).replaceAll(sep, "/") || basename(record);
    return `/runs/${encodeURIComponent(name)}`;
  }

  async record(name: string): Promise<ShelvedRecord | undefined> {
    const folder = await this.#folder(name);
    return folder === undefined ? undefined : { folder, link: this.linkTo(folder), files: await plainFiles(folder) };
  }

  async #folder(name: string): Promise<string | undefined> {
    const { root } = this.catalogue;
    if (isRecord(root)) return name === basename(root) ? root : undefined;
    let folder = root;
    // A link is no directory. To compare with the real path would fail where the system respells its letter case or drive.
    for (const part of name.split(/[/\\]/)) {
      if (part === "" || part.startsWith(".")) return undefined;
      folder = join(folder, part);
      if (!(await lstat(folder).catch(() => undefined))?.isDirectory()) return undefined;
    }
    return isRecord(folder) ? folder : undefined;
  }
}

async function plainFiles(record: string): Promise<ShelvedFile[]> {
  const files: ShelvedFile[] = [];
  for (const name of await filesIn(record)) {
    const path = join(record, name);
    const stats = await lstat(path).catch(() => undefined);
    if (!stats?.isFile()) continue;
    // A live journal grows while it is being sent.
    files.push({ name, bytes: stats.size, read: () => createReadStream(path, { end: Math.max(0, stats.size - 1) }) });
  }
  return files;
}
