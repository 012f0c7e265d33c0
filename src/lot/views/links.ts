import { withoutRawControls } from "../../core/text.js";
import type { LotRun } from "../gather.js";

/** With more points than this, a link for each would take megabytes, and a script stands in. */
export const MOST_LINKED_POINTS = 4000;

export interface Links {
  to(run: LotRun): string;
  /** A run's place in the list that the script reads. Undefined while each point is a link of its own. */
  places: Map<LotRun, number> | undefined;
}

/** "0-499,501-999" */
export function spansOf(places: readonly number[]): string {
  const spans: [number, number][] = [];
  for (const place of places) {
    const last = spans.at(-1);
    if (last?.[1] === place - 1) last[1] = place;
    else spans.push([place, place]);
  }
  return spans.map((span) => span.join("-")).join();
}

/** The links as JSON for a script element, each as how much it shares with the one before, and the rest. */
export function linkList(links: readonly string[]): string {
  const suffix = links.every((link) => link.endsWith("/report.html")) ? "/report.html" : "";
  const rests = links.map((link, index) => {
    const [own, before] = [link.slice(0, link.length - suffix.length), links[index - 1] ?? ""];
    let shared = 0;
    while (shared < Math.min(own.length, before.length - suffix.length) && own[shared] === before[shared]) shared++;
    return [shared, own.slice(shared)];
  });
  return withoutRawControls(JSON.stringify({ suffix, rests })).replaceAll("<", "\\u003c");
}

/** Turns the pointer's place in a control chart into the nearest point, and that into a link. */
export const POINT_SCRIPT: string = `
const { suffix, rests } = JSON.parse(document.getElementById("links").textContent);
let before = "";
const links = rests.map(([shared, rest]) => (before = before.slice(0, shared) + rest));

for (const chart of document.querySelectorAll("[data-runs]")) {
  const [trace, cover] = [".values", ".cover"].map((part) => chart.querySelector(part));
  let places, heights;
  function follow(event) {
    places ??= chart.dataset.runs.split(",").flatMap((span) => {
      const [from, to] = span.split("-").map(Number);
      return Array.from({ length: to - from + 1 }, (_, index) => from + index);
    });
    let height = 0;
    heights ??= trace.getAttribute("d").match(/-?\\d+/g).filter((_, index) => index % 2).map((rise) => (height += Number(rise)));
    const screen = trace.getScreenCTM();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(screen.inverse());
    const reach = Math.max(0.5, 4 / screen.a);
    const inRanges = y > Number(chart.dataset.ranges);
    const distance = (at) =>
      inRanges ? -Math.abs(heights[at] - (heights[at - 1] ?? heights[at])) : Math.hypot((at - x) * screen.a, (heights[at] - y) * screen.d);
    let nearest = Math.max(0, Math.min(heights.length - 1, Math.round(x)));
    for (let at = Math.max(0, Math.ceil(x - reach)); at <= x + reach && at < heights.length; at++) {
      if (distance(at) < distance(nearest)) nearest = at;
    }
    cover.setAttribute("href", links[places[nearest]] + suffix);
    cover.querySelector("title").textContent = decodeURIComponent(links[places[nearest]]).split("/").at(-1);
  }
  for (const type of ["pointermove", "pointerdown"]) cover.addEventListener(type, follow);
}
`;
