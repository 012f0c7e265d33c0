import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

const DOCS = readdirSync(join(ROOT, "docs"), { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => name.replaceAll("\\", "/"));
const PAGES = ["README.md", "reports/README.md", ...DOCS.map((name) => `docs/${name}`)];

function proseOf(path) {
  return readFileSync(path, "utf8").replace(/^```.*?^```/gms, "");
}

function linksIn(path) {
  const links = proseOf(path).match(/(?<=\]\()[^)\s]+|(?<=^\[[^\]]+\]: )\S+/gm) ?? [];
  return links.filter((link) => !/^[a-z]+:/.test(link));
}

/** As GitHub makes them from headings. */
function anchorsIn(path) {
  const headings = proseOf(path).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function resolves(link, from) {
  const [file, anchor] = decodeURI(link).split("#");
  const target = file === "" ? from : join(dirname(from), file);
  return existsSync(target) && (anchor === undefined || anchorsIn(target).includes(anchor));
}

test.for(PAGES)("every relative link in %s leads to a file, and to its heading", (page) => {
  const path = join(ROOT, page);
  expect(linksIn(path).filter((link) => !resolves(link, path))).toEqual([]);
});

test("the README links to every page of the docs", () => {
  const linked = linksIn(join(ROOT, "README.md"));
  expect(DOCS.filter((name) => !linked.includes(`docs/${name}`))).toEqual([]);
});
