// The formal end of a report: where it comes from, what it does and does not say, and who vouches for it.
import type { VNode } from "preact";
import { clip } from "../summary/capped.js";
import { Sources } from "./inputs.js";
import { Fact, type RunProps, Section, Small } from "./parts.js";

const CLOSERS = {
  runner: undefined,
  guard: "The guard process closed this record after the runner died",
  recovery: "This record was found unclosed, and was closed later",
} as const;

export function Traceability({ run }: RunProps): VNode {
  const { id, bench, benchseq, format, simulated, seed, resumes } = run.start;
  const { name, address, location } = bench.lab;
  return (
    <Section id="traceability" title="Traceability" folded>
      <dl class="facts">
        <Fact label="Report id">
          <code>{clip(id)}</code>
          <Small parts={[resumes && `Continues ${clip(resumes.id)}`]} />
        </Fact>
        <Fact label="Laboratory">
          {name ? clip(name) : <i>not recorded</i>}
          <Small parts={[address && clip(address)]} />
          <Small parts={[location && `Tested at: ${clip(location)}`]} />
        </Fact>
        <Fact label="Software">
          benchseq {clip(benchseq)}
          <Small parts={[`Record format ${format}`, simulated && `simulator seed ${seed}`]} />
          <Small parts={[run.end && CLOSERS[run.end.closedBy]]} />
        </Fact>
      </dl>
      <Sources run={run} />
    </Section>
  );
}

export function Statements({ run }: RunProps): VNode {
  const { guardBanded, tally } = run.checks;
  return (
    <Section id="statements" title="Basis of the results">
      <ul class="statements">
        <li>
          <b>Decision rule.</b> A value passes if it lies within its limits or on one of them. A missing value never
          passes.{" "}
          {guardBanded
            ? "Where a check has a guard band, the limits shown are already moved inward by it. No other allowance is made for measurement uncertainty."
            : "No allowance is made for measurement uncertainty (simple acceptance)."}{" "}
          The margin is the distance to the nearer limit, and is negative outside it.
          {tally.marginal > 0 && " A marginal value is close to a limit but within it, and passes."}
          {tally.retried > 0 && " Where the plan allows retries, the last attempt decides."}
        </li>
        <li>
          <b>Values.</b>{" "}
          {run.start.simulated
            ? "They are the simulated instruments' own readings, and say nothing of any real unit."
            : "They are the instruments' own readings, or come from the plan, which may compute them from readings or from what the operator entered. They were not checked against an independent reference."}
        </li>
        <li>
          <b>Scope.</b> The results relate only to the item tested. This report may be reproduced only in full.
        </li>
      </ul>
    </Section>
  );
}

export function SignOff({ run: { start } }: RunProps): VNode {
  return (
    <Section id="sign-off" title="Sign-off">
      {["Tested by", "Approved by"].map((role) => (
        <div class="sign">
          <b>{role}</b>
          <span>Name</span>
          <span>Signature</span>
          <span>Date</span>
        </div>
      ))}
      <p class="end">
        End of {start.simulated && "simulated "}report <code>{clip(start.id)}</code>
      </p>
    </Section>
  );
}
