import { expect, test } from "vitest";
import { UnitView } from "../../src/cli/run/unit-view.js";
import { check, end, start } from "../report/journal.js";

test("a slot shows FAILING from its first failed check, and from the start of a resume after one", () => {
  const view = new UnitView(start({ slot: "A" }));
  const words = ["pass", "retried", "fail", "pass"].map((verdict) => {
    view.add({ ...check(1, 12), verdict });
    return view.row()[2];
  });
  view.add(end(2, "fail"));
  expect([...words, view.row()[2]]).toEqual(["RUNNING", "RUNNING", "FAILING", "FAILING", "FAIL"]);
  const resumed = new UnitView(start({ resumes: { id: "1", folder: "earlier" } }), 2);
  expect(resumed.panel()[1]).toMatch(/FAILING.*2 FAILED before it/);
});
