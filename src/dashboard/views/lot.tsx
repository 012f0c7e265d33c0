import { hasCode } from "../../core/errors.js";
import { Gathering, type LotFilter } from "../../lot/gather.js";
import { lotOf } from "../../lot/lot.js";
import { lotPage } from "../../lot/views/page.js";
import { clip } from "../../report/summary/capped.js";
import type { Shelf } from "../shelf.js";
import { Filters, widened } from "./filters.js";
import { FORM_STYLE } from "./page.js";

/** It does not refresh itself: a lot is much more work than a list. */
export async function dashboardLotPage(filter: LotFilter, shelf: Shelf): Promise<string> {
  let lot = lotOf(new Gathering(), {});
  let problem: string | undefined;
  try {
    lot = lotOf(await shelf.gather(widened(filter)), widened(filter));
  } catch (error) {
    if (!hasCode(error, "INVALID_INPUT")) throw error;
    problem = error.message;
  }
  return lotPage(lot, {
    source: shelf.name,
    linkTo: ({ record }) => shelf.linkTo(record),
    head: `<style>${FORM_STYLE}</style>`,
    controls: (
      <>
        <Filters filter={filter} page="/lot" />
        {problem && <p class="alert danger">{clip(problem)}</p>}
      </>
    ),
  });
}
