import { basename } from "node:path";
import { formatDuration } from "../core/duration.js";
import { count, printable } from "../core/text.js";
import type { FinishedRun } from "../record/result.js";

const LONGEST_TEXT = 300;

/** Slack acts on <…> even inside a code span, and a backtick would end the span. A zero-width space breaks a mention. */
const STAND_INS: Readonly<Record<string, string>> = { "<": "＜", ">": "＞", "`": "'", "@": "@\u200b" };

/** Users' text as a code span, in which a chat finds no markup, link or mention. */
export function chatText(text: string): string {
  const words = cut(printable(text).replace(/\s+/g, " ").trim(), LONGEST_TEXT);
  return `\`${words.replace(/[<>`@]/g, (character) => STAND_INS[character] ?? character) || "-"}\``;
}

/** `text` with each of its code spans cut to `longest` characters. */
export function shortened(text: string, longest: number): string {
  return text.replace(/`([^`]*)`/g, (_span, words: string) => `\`${cut(words, longest)}\``);
}

function cut(text: string, longest: number): string {
  const characters = [...text];
  return characters.length > longest ? `${characters.slice(0, longest).join("")}…` : text;
}

/** A result in one line, with what needs a person first. */
export function resultText(run: FinishedRun): string {
  const subject = [
    chatText(run.plan.name),
    run.dut !== null && `on unit ${chatText(run.dut)}`,
    run.slot !== null && `in slot ${chatText(run.slot)}`,
    `at ${chatText(run.station)}`,
  ];
  const sentences = [
    run.simulated && "SIMULATED, no hardware was tested.",
    run.outputsOff === false && "OUTPUT NOT CONFIRMED OFF: go and check the bench.",
    `${run.verdict.toUpperCase()}: ${subject.filter(Boolean).join(" ")}.`,
    run.verdict !== "pass" && `Reason: ${chatText(run.reason)}.`,
    run.closedBy === "guard" && "The runner died, and the guard closed the run.",
    run.closedBy === "recovery" && "The run was found unclosed, and was closed afterwards.",
    `${run.counts.passed} of ${count(run.counts.checks, "check")} passed in ${formatDuration(run.durationMs)}.`,
    `Record: ${chatText(basename(run.record))}`,
  ];
  return sentences.filter(Boolean).join(" ");
}
