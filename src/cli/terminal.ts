/** Notes, warnings and progress on standard error: a bar on a terminal, and a plain line now and then in a log. */

import { once } from "node:events";
import type { Progress } from "../fit/chains.ts";
import type { Findings, Listener } from "../jobs/study.ts";
import type { Reasons, Remarks } from "../process/dataset.ts";
import { showCount } from "../report/plots/format.ts";
import { describeDecision, inFlagWords } from "./flag-words.ts";
import { describeCv, describeFit, showDuration } from "./summary.ts";

const BAR_WIDTH = 24;
const MILLISECONDS_BETWEEN = { redraws: 100, leastLines: 2000, mostLines: 60_000 };

/** Text from a user's file must not be able to move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, " ");
}

/** Writes a file's content to standard output, no faster than it is read. */
export async function printChunks(chunks: Iterable<string>): Promise<void> {
  for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
}

export class Terminal implements Listener {
  private readonly said = new Set<string>();
  private hasBar = false;
  /** When the present run of chains was first heard of, and when and how far along its progress was last shown. */
  private run: { start: number; first: number; latest: Progress; shown: number; tenth: number } | undefined;

  /** A quiet terminal shows only warnings. */
  constructor(readonly quiet: boolean = false) {}

  note(text: string): void {
    if (!this.quiet) this.say(inFlagWords(text));
  }

  warn(text: string): void {
    this.say(`Warning: ${inFlagWords(text)}`);
  }

  /** Shows those that have not been shown yet. */
  remarks({ decisions = [], notes, warnings }: Remarks & Partial<Reasons>): void {
    for (const decision of decisions) if (!this.quiet && !decision.isRoutine) this.say(describeDecision(decision));
    for (const note of notes) this.note(note);
    for (const warning of warnings) this.warn(warning);
  }

  /** Writes to standard output. */
  print(text: string): void {
    this.clear();
    if (!this.quiet) process.stdout.write(`${printable(text)}\n`);
  }

  forecast(seconds: number): void {
    this.note(`At this fit's speed, that takes up to ${showDuration(seconds)} more.`);
  }

  conclude(findings: Findings): void {
    this.print("fit" in findings ? describeFit(findings.fit) : describeCv(findings.cv));
  }

  readonly progress = (progress: Progress): void => {
    if (this.quiet) return;
    const { phase, sweeps, totalSweeps, clusters, ess, targetEss } = progress;
    const now = performance.now();
    const latest = this.run?.latest;
    // A new round of one fit changes the total, but its speed so far still holds.
    if (!this.run || !latest || sweeps < latest.sweeps || (totalSweeps !== latest.totalSweeps && ess === undefined)) {
      this.run = { start: now, first: sweeps, latest: progress, shown: now, tenth: -1 };
    }
    const { run } = this;
    const { isTTY, columns } = process.stderr;
    const isLive = isTTY && process.env.TERM !== "dumb";
    const share = sweeps / totalSweeps;
    const tenth = Math.floor(10 * share);
    const { redraws, leastLines, mostLines } = MILLISECONDS_BETWEEN;
    if (ess !== run.latest.ess) run.tenth = -1;
    run.latest = progress;
    if (share < 1 && now - run.shown < (isLive ? redraws : tenth > run.tenth ? leastLines : mostLines)) return;
    Object.assign(run, { shown: now, tenth });
    const left = (((now - run.start) / 1000) * (totalSweeps - sweeps)) / (sweeps - run.first);
    const isOpen = targetEss !== undefined && ess === undefined;
    const forecast = left > 0 && left < Infinity ? `, ${isOpen ? "at least" : "about"} ${showDuration(left)} left` : "";
    const precision =
      ess === undefined ? "" : `, ESS ${Math.floor(ess)}${targetEss && ess < targetEss ? ` of ${targetEss}` : ""}`;
    const state = `${phase === "warmup" ? "warming up" : "sampling"}, ${showCount(clusters, "cluster")}${precision}`;
    const line = `${String(Math.floor(100 * share)).padStart(3)}% ${state}${forecast}`;
    const bar = "█".repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, "░");
    process.stderr.write(isLive ? `\r${`${bar} ${line}`.slice(0, (columns || 80) - 1)}\x1b[K` : `${line}\n`);
    this.hasBar = isLive;
  };

  /** Takes the bar off the screen. */
  clear(): void {
    if (this.hasBar) process.stderr.write("\r\x1b[K");
    this.hasBar = false;
  }

  private say(text: string): void {
    if (this.said.has(text)) return;
    this.said.add(text);
    this.clear();
    process.stderr.write(`${printable(text)}\n`);
  }
}
