import type { Archive } from "../database/archive.js";
import type { Gathering, LotFilter } from "../lot/gather.js";
import type { RunFilter } from "../record/selection.js";
import { type ListPage, PER_PAGE, pageAmong, type Shelf, type ShelvedRecord } from "./shelf.js";

export class DatabaseShelf implements Shelf {
  readonly name: string;

  constructor(readonly archive: Archive) {
    this.name = archive.database.name;
  }

  async list(filter: RunFilter, wanted: number): Promise<ListPage> {
    const found = await this.archive.newest(filter, PER_PAGE, (total) => (pageAmong(total, wanted) - 1) * PER_PAGE);
    const continued = await this.archive.continued(found.runs);
    return { ...found, page: pageAmong(found.total, wanted), continued, unreadable: 0 };
  }

  gather(filter: LotFilter): Promise<Gathering> {
    return this.archive.gather(filter);
  }

  linkTo(id: string): string {
    return `/runs/${encodeURIComponent(id)}`;
  }

  async record(id: string): Promise<ShelvedRecord | undefined> {
    const record = await this.archive.record(id);
    return record && { link: this.linkTo(id), files: record.files };
  }
}
