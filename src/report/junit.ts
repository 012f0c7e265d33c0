import { printableLines } from "../core/text.js";
import type { CheckGroup } from "./summary/checks.js";
import type { ClosedSummary } from "./summary/run.js";
import { counted, finding } from "./words.js";

interface TestCase {
  name: string;
  section: readonly string[];
  outcome?: { tag: "failure" | "error" | "skipped"; message: string; type?: string; text?: string };
}

/** One test case for each check, however often it was judged, and one that carries the run's verdict. */
export function junitOf(summary: ClosedSummary): string {
  const { start, end, checks } = summary;
  const cases = namedApart([verdictCase(summary), ...checks.groups.map(checkCase), ...furtherCases(summary)]);
  const having = (tag: string): number => cases.filter(({ outcome }) => outcome?.tag === tag).length;
  const name = start.simulated ? `${start.plan.name} (SIMULATED)` : start.plan.name;
  const totals = {
    name,
    tests: cases.length,
    failures: having("failure"),
    errors: having("error"),
    time: end.t / 1000,
  };
  const timestamp = start.startedAt.slice(0, 19);
  const { id, dut, slot, operator, simulated } = start;
  const properties = { id, verdict: end.verdict, dut, slot, operator, simulated, outputsOff: end.outputsOff };
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals)}>`,
    `  <testsuite${attributes({ ...totals, skipped: having("skipped"), timestamp, hostname: start.station })}>`,
    "    <properties>",
    ...Object.entries(properties)
      .filter(([, value]) => value !== null)
      .map(([key, value]) => `      <property${attributes({ name: key, value })}/>`),
    "    </properties>",
    ...cases.map((each) => caseXml(each, name)),
    "  </testsuite>",
    "</testsuites>",
    "",
  ].join("\n");
}

/** Some CI servers keep only one of two cases with the same name, and could lose a failure. */
function namedApart(cases: readonly TestCase[]): TestCase[] {
  const uses = new Map<string, number>();
  return cases.map((each) => {
    const key = [...each.section, each.name].join("\0");
    const use = (uses.get(key) ?? 0) + 1;
    uses.set(key, use);
    return use === 1 ? each : { ...each, name: `${each.name} #${use}` };
  });
}

function checkCase({ first: { name, section }, tally, failures }: CheckGroup): TestCase {
  const [first] = failures.items;
  if (!first && tally.checks > 0) return { name, section };
  if (!first) return { name, section, outcome: { tag: "skipped", message: "The run ended between two attempts." } };
  const tallied = `Failed ${tally.failed} of ${tally.checks} times`;
  const often = tally.checks > 1 ? `${tallied}. First: ` : "";
  const lines = failures.items.map((row) => `At ${row.t / 1000} s: ${finding(row)}`);
  const text = (tally.checks > 1 ? [`${tallied}.`, ...lines] : lines).join("\n");
  return { name, section, outcome: { tag: "failure", type: first.kind, message: often + finding(first), text } };
}

function furtherCases({ checks: { ungrouped }, steps }: ClosedSummary): TestCase[] {
  const cases: TestCase[] = steps.neverRan
    .filter((step) => step.do === "check" || step.do === "until")
    .map(({ step, text }) => ({
      name: `${step} ${text}`,
      section: [],
      outcome: { tag: "skipped", message: "This step never ran." },
    }));
  if (ungrouped.checks > 0) {
    const message = `${ungrouped.failed} failed. See checks.csv.`;
    const outcome = ungrouped.failed > 0 ? ({ tag: "failure", type: "check", message } as const) : undefined;
    cases.push({ name: counted(ungrouped.checks, "further check"), section: [], outcome });
  }
  return cases;
}

/** Only a pass leaves this green: a run that was aborted, or judged nothing, must not look like one in CI. */
function verdictCase({ end: { verdict, reason } }: ClosedSummary): TestCase {
  const tag = verdict === "fail" ? "failure" : "error";
  const outcome = verdict === "pass" ? undefined : ({ tag, type: verdict, message: reason } as const);
  return { name: "Verdict of the run", section: [], outcome };
}

function caseXml({ name, section, outcome }: TestCase, suite: string): string {
  const open = `    <testcase${attributes({ name, classname: [suite, ...section].join("."), time: 0 })}`;
  if (!outcome) return `${open}/>`;
  // GitLab shows only the text, and other servers only the message.
  const { tag, text = outcome.message, ...rest } = outcome;
  return `${open}>\n      <${tag}${attributes(rest)}>${escaped(text)}</${tag}>\n    </testcase>`;
}

function attributes(values: Record<string, unknown>): string {
  return Object.entries(values)
    .map(([key, value]) => ` ${key}="${escaped(String(value))}"`)
    .join("");
}

/** XML has no way at all to write control characters or the two non-characters. */
function escaped(text: string): string {
  return printableLines(text)
    .replace(/[\ufffe\uffff]/g, "\ufffd")
    .replace(/[&<>"\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}
