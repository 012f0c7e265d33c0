import { type ExecFileException, execFile } from "node:child_process";
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { homedir, tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { invalidInput, messageOf } from "../core/errors.js";
import { mkdir, readFile, rm, writeFile } from "../core/files.js";

export type Paper = "a4" | "letter";

const LIMIT_MS = 120_000;
const COMMANDS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge"];
const FLATPAKS = ["org.chromium.Chromium", "com.google.Chrome", "com.microsoft.Edge"];
/** A launcher that is longer than this is a program, not a script. */
const LONGEST_SCRIPT = 64 * 1024;
const MAC_APPS = ["Google Chrome", "Chromium", "Microsoft Edge"];
const WINDOWS_PROGRAMS = ["Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"];
const LIMITS = "/proc/self/limits";
const BY_HAND = "Or open report.html in any browser, and print it to PDF.";

/** The path of Chrome, Chromium or Edge. Throws `INVALID_INPUT` if there is none. */
export function findBrowser(env: NodeJS.ProcessEnv): string {
  const chosen = env.BENCHSEQ_BROWSER;
  const onPath = (command: string): string[] =>
    (env.PATH ?? "")
      .split(delimiter)
      .filter(Boolean)
      .map((folder) => join(folder, command));
  const candidates = chosen
    ? [chosen, ...onPath(chosen)]
    : [
        ...COMMANDS.flatMap(onPath),
        ...[join(homedir(), ".local/share"), "/var/lib"].flatMap((folder) =>
          FLATPAKS.map((app) => join(folder, "flatpak/exports/bin", app)),
        ),
        ...MAC_APPS.map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`),
        ...[env.PROGRAMFILES, env["PROGRAMFILES(X86)"], env.LOCALAPPDATA].flatMap((folder) =>
          folder ? WINDOWS_PROGRAMS.map((program) => join(folder, program)) : [],
        ),
      ];
  const found = candidates.find((path) => existsSync(path));
  if (found) return found;
  throw invalidInput(
    chosen
      ? `BENCHSEQ_BROWSER names ${chosen}, which does not exist. Give the path of Chrome, Chromium or Edge.`
      : `A PDF needs Chrome, Chromium or Edge, and none was found. Install one, or set BENCHSEQ_BROWSER to its path. ${BY_HAND}`,
  );
}

/**
 * The folder that a snap or a flatpak shares with us. Its temporary folder is private, and what else it may read depends on
 * how it was packaged. Ubuntu's chromium-browser, and whatever a flatpak exports, is a script that names the package.
 */
function packageFolder(browser: string): string | undefined {
  const script = statSync(browser).size <= LONGEST_SCRIPT ? readFileSync(browser, "latin1") : "";
  const launcher = `${browser}\n${realpathSync(browser)}\n${script}`;
  const snap = /(?:\/snap\/bin\/|\bsnap run )([a-z][a-z\d-]*)/.exec(launcher)?.[1];
  if (snap) return join(homedir(), "snap", snap, "common");
  const flatpak = /\bflatpak run\b.*?\s([a-z][\w-]*(?:\.[\w-]+){2,})/.exec(launcher)?.[1];
  return flatpak && join(homedir(), ".var/app", flatpak, "cache");
}

/** Prints a report in the first folder that the browser can see. */
export async function printPdf(browser: string, report: string, paper: Paper): Promise<Buffer> {
  const html = (await readFile(report, "utf8"))
    .replace("</head>", `<style>@page { size: ${paper}; }</style></head>`)
    // The page's own style does this, but not in a browser from before 2025.
    .replaceAll('<details class="fold printed">', '<details class="fold printed" open>');
  const packaged = packageFolder(browser);
  // A package makes its folder when it first runs.
  if (packaged) await mkdir(packaged, { recursive: true }).catch(() => undefined);
  let failure: unknown;
  for (const folder of new Set([packaged ?? tmpdir(), tmpdir(), homedir(), dirname(dirname(report))])) {
    try {
      return await printIn(folder, browser, html);
    } catch (error) {
      failure ??= error;
      // It ran out of time, and would again.
      if ((error as ExecFileException).killed) break;
    }
  }
  if (existsSync(LIMITS) && /^Max address space +\d/m.test(readFileSync(LIMITS, "utf8"))) {
    throw invalidInput(`${browser} made no PDF. Lift the limit on address space (ulimit -v). ${BY_HAND}`);
  }
  const lastLine = messageOf(failure).trim().split("\n").at(-1);
  throw invalidInput(`${browser} made no PDF (${lastLine}). Set BENCHSEQ_BROWSER to another browser. ${BY_HAND}`);
}

/**
 * The page and the PDF share a folder, so a browser that cannot read the one cannot hand back a print of its error page
 * as the other. The profile is its own, so that an open browser is left alone.
 */
async function printIn(folder: string, browser: string, html: string): Promise<Buffer> {
  const work = await mkdtemp(join(folder, "benchseq-pdf-"));
  const page = join(work, "report.html");
  const pdf = join(work, "report.pdf");
  const flags = [
    "--headless",
    "--disable-gpu",
    "--disable-background-networking",
    "--no-first-run",
    "--no-pdf-header-footer",
    `--user-data-dir=${join(work, "profile")}`,
    `--print-to-pdf=${pdf}`,
    // Chromium will not start as root with its sandbox on. The page runs no script and loads nothing.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  ];
  try {
    await writeFile(page, html);
    await promisify(execFile)(browser, [...flags, pathToFileURL(page).href], { timeout: LIMIT_MS });
    return await readFile(pdf);
  } finally {
    await rm(work, { recursive: true, force: true, maxRetries: 5 });
  }
}
