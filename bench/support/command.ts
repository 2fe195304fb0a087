/** Runs the built command line as a user would. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Summary } from "../../src/node.ts";
import { sweepCount } from "../../src/problem/schedule.ts";

/** Node's own threads are there from the start. Those that come later are workers, or a software adapter's. */
const REPORT_COST = `data:text/javascript,${encodeURIComponent(`
  import { existsSync, readdirSync, readFileSync } from "node:fs";
  const own = existsSync("/proc/self/task") ? readdirSync("/proc/self/task") : [];
  const statsOf = (task) => "/proc/self/task/" + task + "/schedstat";
  const secondsOf = (task) => (existsSync(statsOf(task)) ? parseInt(readFileSync(statsOf(task), "utf8")) / 1e9 : 0);
  process.on("exit", () => {
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    const hostSeconds = own.reduce((total, task) => total + secondsOf(task), 0);
    console.log(JSON.stringify({ peak: 1024 * maxRSS, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, hostSeconds }));
  });
`)}`;

export interface Cost {
  /** Peak resident memory in bytes. */
  readonly peak: number;
  /** From the start of the process to its end. */
  readonly wallSeconds: number;
  /** Processor time: of all threads, and on Linux of Node's own, which leaves out workers and a software adapter. */
  readonly cpuSeconds: number;
  readonly hostSeconds: number;
}

export interface FileFit extends Summary, Cost {
  readonly chains: number;
  /** Of each chain, warm-up included. */
  readonly sweeps: number;
}

let isBuilt = false;

function buildThisCheckout(): string {
  if (!isBuilt) execFileSync(process.execPath, [resolve("scripts", "build.js")], { stdio: "inherit" });
  isBuilt = true;
  return resolve();
}

/** Runs the command of this checkout, which is built first, or that of another. */
export function neyman(folder: string, words: readonly string[], checkout: string = buildThisCheckout()): Cost {
  const command = ["--import", REPORT_COST, join(checkout, "dist", "cli.js"), ...words, "--quiet", "--force"];
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
  if (status !== 0) throw new Error(`neyman ${words.join(" ")} failed:\n${stderr}`);
  // Worker threads report too, and the main thread does so last.
  return { ...JSON.parse(stdout.trim().split("\n").at(-1) ?? ""), wallSeconds: (performance.now() - started) / 1000 };
}

/** Fits a file in `folder`, into its subfolder `fit`. */
export function fitFile(folder: string, file: string, flags: readonly string[], checkout?: string): FileFit {
  rmSync(join(folder, "fit"), { recursive: true, force: true });
  const cost = neyman(folder, ["fit", file, "--out", "fit", ...flags], checkout);
  const [summary, config] = ["summary.json", "config.json"].map((name) =>
    JSON.parse(readFileSync(join(folder, "fit", name), "utf8")),
  );
  return { ...summary, ...cost, chains: config.chains, sweeps: sweepCount(config) };
}

export async function inScratchFolder<Result>(run: (folder: string) => Result | Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "neyman-bench-"));
  try {
    return await run(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
