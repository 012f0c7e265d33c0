import type { ComponentChildren, VNode } from "preact";
import { htmlDocument } from "../../report/views/document.js";
import { NAVIGATION_STYLE } from "./navigation.js";

export const REFRESH_PATH = "/refresh.js";

/** Swaps in a new copy of the page's #fresh part. A page without one is a finished run's report. */
export const REFRESH_SCRIPT: string = `
// The cookie has taken over from the token, which should not stay in the address bar.
const url = new URL(location);
url.searchParams.delete("token");
history.replaceState(null, "", url);

async function refresh() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(15000) });
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [shown, fresh] = [document, page].map((each) => each.getElementById("fresh"));
  if (!fresh) return location.reload();
  document.title = page.title;
  const selecting = !getSelection().isCollapsed;
  if (!selecting && !shown.isEqualNode(fresh)) shown.replaceWith(fresh);
}

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, 2000));
  if (document.hidden) continue;
  document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
}
`;

export const FORM_STYLE: string = `
form { display: flex; flex-wrap: wrap; align-items: end; gap: 8px 12px; margin: 14px 0; }
label { flex: 1 1 150px; color: var(--soft); font-size: .86em; }
input, select, button { display: block; height: 36px; padding: 0 8px; border: 1px solid #9aa2ad; border-radius: 3px;
  background: #fff; color: var(--ink); font: inherit; font-size: 16px; }
input, select { width: 100%; }
button { padding: 0 18px; background: var(--ink); color: #fff; cursor: pointer; }
form a { line-height: 36px; }
@media print { form { display: none; } }
`;

/** For the views of a run that is going on. */
export const LIVE_STYLE: string = `
.tally { color: var(--tone); }
progress { width: 100%; accent-color: var(--tone); }
.readings { display: grid; grid-template-columns: repeat(auto-fill, minmax(105px, 1fr)); gap: 6px 12px; margin: 0 0 10px; }
.readings dd { font-size: 1.4em; font-variant-numeric: tabular-nums; }
.old dd { color: var(--soft); }
`;

const STYLE = `
a { color: #1456a8; }
#offline { position: sticky; top: 0; z-index: 1; margin: 0 0 14px; }
.runs td:first-child { width: 10em; }
.runs td:nth-child(2) { min-width: 9em; }
.runs .running, .runs .danger { background: var(--tint); }
.pages { display: flex; justify-content: space-between; gap: 16px; margin-top: 14px; }
.verdict > :last-child { flex: 1; width: 100%; }
@media (max-width: 700px) {
  .runs thead { display: none; }
  .runs tr { display: grid; grid-template-columns: 1fr auto; padding: 4px 0; border-bottom: 1px solid var(--rule); }
  .runs td, .runs td:first-child { width: auto; padding: 1px 6px; border: 0; }
  .runs td:first-child { grid-area: 1 / 2; text-align: right; }
  .runs td:nth-child(3) { grid-column: 1 / -1; }
  .runs .when { color: var(--soft); text-align: left; }
}
`;

const HEAD = [
  `<style>${STYLE}${LIVE_STYLE}${FORM_STYLE}${NAVIGATION_STYLE}</style>`,
  `<script type="module" src="${REFRESH_PATH}"></script>`,
  '<noscript><meta http-equiv="refresh" content="15"></noscript>',
].join("\n");

interface Page {
  title: string;
  navigation?: VNode;
  /** What stays as it is, such as a form that someone may be typing in. */
  fixed?: ComponentChildren;
  fresh: ComponentChildren;
}

/** A page that keeps itself up to date. */
export function refreshingPage({ title, navigation, fixed, fresh }: Page): Promise<string> {
  const body = (
    <>
      {navigation}
      <main>
        <p id="offline" class="alert danger" role="alert" hidden>
          <b>No contact with the server.</b> This page is out of date.
        </p>
        {fixed}
        <div id="fresh">{fresh}</div>
      </main>
    </>
  );
  return htmlDocument({ title, head: HEAD, body });
}
