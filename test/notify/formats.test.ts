import { afterEach, expect, test, vi } from "vitest";
import { realClock } from "../../src/core/real-clock.js";
import { formatOf, payloadOf } from "../../src/notify/formats.js";
import { notify, post } from "../../src/notify/post.js";
import { resolveTargets, variableOf } from "../../src/notify/targets.js";
import { resultText } from "../../src/notify/text.js";
import { scheduleOf } from "../schedule/support.js";
import { finishedRun, webhook } from "./support.js";

afterEach(() => vi.unstubAllEnvs());

const FLOW = "workflows/1f/triggers/manual/paths/invoke?api-version=1&sig=x";
const payload = (format, run) => payloadOf(format, { text: resultText(run), event: "result", ...run });

test.each([
  ["https://hooks.slack.com/services/T0/B0/x", "slack"],
  ["https://hooks.slack-gov.com/services/T0/B0/x", "slack"],
  ["https://hooks.slack.com/triggers/T0/1/x", "json"],
  ["https://discord.com/api/webhooks/1/x?wait=true", "discord"],
  ["https://PTB.DiscordApp.com/api/v10/webhooks/1/x", "discord"],
  ["https://discord.com/api/webhooks/1/x/slack", "slack"],
  [`https://a.b.environment.api.powerplatform.com:443/powerautomate/automations/direct/${FLOW}`, "teams"],
  [`https://prod-1.westeurope.logic.azure.com:443/${FLOW}`, "teams"],
  ["https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t", "google-chat"],
  ["https://user:password@ntfy.sh/bench", "ntfy"],
  ["https://notdiscord.com/api/webhooks/1/x", "json"],
  ["https://ntfy.sh.example/?next=https://hooks.slack.com/services/x", "json"],
])("%s is told to be %s", (url, format) => {
  expect(formatOf(url)).toBe(format);
});

test("each service gets the body that it documents", () => {
  const body = (format) => JSON.parse(payloadOf(format, { text: "PASS: `R&D`", event: "result" }).body);
  expect(body("json")).toEqual({ text: "PASS: `R&D`", event: "result" });
  expect(body("slack")).toEqual({ text: "PASS: `R&amp;D`" });
  expect(body("discord")).toEqual({ content: "PASS: `R&D`", allowed_mentions: { parse: [] } });
  expect(body("google-chat")).toEqual({ text: "PASS: `R&D`" });
  const content = {
    type: "AdaptiveCard",
    version: "1.4",
    body: [{ type: "TextBlock", text: "PASS: “R&D”", wrap: true }],
  };
  expect(body("teams")).toEqual({
    type: "message",
    attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }],
  });
});

test.each(Object.entries({ slack: 40_000, discord: 2000, teams: 28_000, "google-chat": 4000, ntfy: 4096 }))(
  "%s keeps to its size, with every warning whole and no mention",
  (format, limit) => {
    const long = `<!channel> <users/all> @everyone <at>x</at> ${"😀".repeat(900)}`;
    const names = { dut: long, slot: long, station: long, reason: long, record: long, plan: { name: long } };
    const { body } = payload(
      format,
      finishedRun({ ...names, verdict: "interrupted", outputsOff: false, closedBy: "guard" }),
    );
    expect(Buffer.byteLength(body)).toBeLessThanOrEqual(limit);
    expect(body).toMatch(/NOT CONFIRMED OFF.*INTERRUPTED.*the guard closed the run.*Record: /);
    expect(body).not.toMatch(/[<>]|@everyone|\\ud/);
    expect(body.split("`").length % 2).toBe(1);
  },
);

test("a Teams card, which has no code spans, finds no link or function in a name", () => {
  const { body } = payload("teams", finishedRun({ dut: "[ok](http://x.example) {{DATE(1)}}" }));
  expect(body).not.toMatch(/\]\(|\{\{/);
});

test("a format stands before a URL or a variable, or in the variable", () => {
  vi.stubEnv("HOOK", "https://chat.example/a=b");
  vi.stubEnv("NAMED", "ntfy=https://chat.example/a=b");
  const given = ["Google-Chat=https://chat.example/a=b", "teams=env:HOOK", "env:NAMED", "env:HOOK"];
  expect(resolveTargets(given.map((url) => ({ url })))).toEqual(
    ["google-chat", "teams", "ntfy", undefined].map((format) => ({ url: "https://chat.example/a=b", format })),
  );
  expect(variableOf("teams=env:HOOK")).toBe("HOOK");
  expect(() => resolveTargets([{ url: "slak=https://chat.example/s3cret" }])).toThrow(
    /^There is no notification format "slak". Did you mean "slack"\?$/,
  );
});

test("a schedule's own message, and a result that nobody chose, keep the target's format", async () => {
  const hook = await webhook();
  const jobs = [{ name: "a", cron: "@daily", plan: "a.json" }];
  const targets = resolveTargets(scheduleOf({ notify: { url: hook.url, format: "ntfy", on: [] }, jobs }).notify);
  await post(targets, { text: "Check `µ`", event: "outputs-unconfirmed" }, expect.unreachable);
  await notify(targets, finishedRun({ verdict: "interrupted", closedBy: "guard" }), expect.unreachable);
  expect(hook.posts).toMatchObject([
    { body: "Check “µ”", headers: { title: "benchseq: OUTPUT NOT CONFIRMED OFF", priority: "5" } },
    { body: expect.stringMatching(/^INTERRUPTED: /), headers: { title: "benchseq: INTERRUPTED", priority: "4" } },
  ]);
});

test("slots that end together are posted to Teams in turn", async () => {
  const hook = await webhook();
  const waits = [];
  function at(deadline, callback) {
    if (deadline < 5000) {
      waits.push(deadline);
      setImmediate(callback);
    }
    return { cancel() {} };
  }
  const targets = [{ url: hook.url, format: "teams" }];
  const clock = { ...realClock, now: () => 0, at };
  await Promise.all(["A", "B", "C"].map((slot) => notify(targets, finishedRun({ slot }), expect.unreachable, clock)));
  expect(waits).toEqual([300, 600]);
  expect(hook.posts).toHaveLength(3);
});
