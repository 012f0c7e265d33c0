/** Runs in the operator's browser. It polls, since open streams would use up the few connections that a Stop needs. */
export const SCRIPT: string = `
const POLL_MS = 100;
const STOP = /^\\s*stop\\b/i;
const LOST_AFTER_MS = 1500;
const GIVE_UP_MS = 10000;
const byId = (id) => document.getElementById(id);
const scan = byId("scan");
const invitation = byId("invitation").textContent;
let version = 0;
let chosen;
let scanning = Promise.resolve();

// The cookie has taken over from the token, which should not stay in the address bar.
history.replaceState(null, "", location.pathname);

function focusScan() {
  scan.focus({ preventScroll: true });
}

function choose(slot) {
  chosen = slot;
  byId("invitation").textContent = slot === undefined ? invitation : "Scan the unit for slot " + slot;
  for (const tile of document.querySelectorAll(".tile"))
    tile.classList.toggle("chosen", slot !== undefined && tile.dataset.slot === slot);
}

/** Why the station refuses something comes with its next view. */
async function post(action, body) {
  const trouble = byId("trouble");
  try {
    // A scan that arrived minutes late would power a unit that nobody expects to start.
    if (action === "scan" && !STOP.test(body.line) && !byId("offline").hidden) throw new Error("no contact");
    const signal = action === "stop" ? undefined : AbortSignal.timeout(GIVE_UP_MS);
    const response = await fetch("/api/" + action, { method: "POST", body: JSON.stringify(body), signal });
    if (![200, 400, 409].includes(response.status)) throw new Error(response.statusText);
    trouble.hidden = true;
    return await response.json();
  } catch (error) {
    trouble.textContent = "! The " + action + " was not confirmed by the station (" + error.message + "). Try again.";
    trouble.hidden = false;
    return {};
  }
}

function submitScan() {
  const line = scan.value;
  scan.value = "";
  scan.inputMode = "none";
  if (STOP.test(line)) return post("scan", { line });
  // A slot and its unit must arrive in their order.
  if (line.trim()) scanning = scanning.then(async () => choose((await post("scan", { line, slot: chosen })).slot));
}

function answer(control, entered) {
  const prompt = control.closest(".prompt");
  const given = control.dataset.answer ?? prompt.querySelector("input")?.value ?? "";
  return post("answer", { id: prompt.dataset.prompt, answer: given, entered });
}

byId("scanning").addEventListener("submit", (event) => {
  event.preventDefault();
  submitScan();
  focusScan();
});

document.addEventListener("click", ({ target, detail }) => {
  // A tablet's own keyboard comes up only when the field itself is tapped.
  if (target === scan) scan.inputMode = "text";
  if (target.closest("input")) return;
  const button = target.closest("button[type=button]");
  const slot = target.closest(".tile")?.dataset.slot;
  if (button?.matches(".stop")) post("stop", { slot });
  else if (button?.matches(".load")) choose(slot);
  // The second half of a double click would answer the next question.
  else if (button && detail < 2) answer(button, false);
  if (button || getSelection().isCollapsed) focusScan();
});

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Escape") {
    scan.value = "";
    choose(undefined);
    focusScan();
  } else if (target === scan) {
    // Some scanners end a code with Tab.
    if (key !== "Tab" || scan.value === "") return;
    event.preventDefault();
    submitScan();
  } else if (target.matches("input")) {
    if (key === "Enter") answer(target, true);
  } else if (key.length === 1 && key !== " " && !event.ctrlKey && !event.metaKey) {
    // A scan goes to the scan field, so that its Enter cannot press the button that had the focus.
    focusScan();
  }
});

document.addEventListener("toggle", () => (version = Math.min(version, 0) - 1), true);

/** A question that is asked again keeps what was typed, ready to be typed over. */
function patch(element, html) {
  if (element.shown === html) return;
  const before = element.querySelector(".prompt input");
  const typing = before && before === document.activeElement;
  element.innerHTML = element.shown = html;
  const after = element.querySelector(".prompt input");
  const idOf = (input) => input?.closest(".prompt").dataset.prompt;
  if (!after || idOf(after) !== idOf(before)) return;
  after.value = before.value;
  if (typing) after.select();
}

async function refresh() {
  const since = version;
  const curves = [...document.querySelectorAll("details[open][data-curves]")].map((fold) => fold.dataset.curves);
  const response = await fetch("/view?since=" + since + "&curves=" + curves, { signal: AbortSignal.timeout(LOST_AFTER_MS) });
  if (response.status === 401) return "It has been started again: open the link that it printed.";
  if (!response.ok) return "It does not respond.";
  const view = await response.json();
  if (view.id !== document.querySelector("main").dataset.station) return location.reload();
  for (const [id, html] of Object.entries(view.parts)) patch(byId(id), html);
  if (version === since) version = view.version;
  document.title = view.title;
}

for (;;) {
  const why = await refresh().catch(() => "This page is out of date.");
  byId("offline").hidden = !why;
  if (why) byId("why").textContent = why;
  if (why) document.title = "NO CONTACT";
  if (document.activeElement === document.body && getSelection().isCollapsed) focusScan();
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
`;
