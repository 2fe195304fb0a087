/**
 * How a fit scales, from file to results: the sampling time a point against that at the first size, and peak memory.
 *
 *   npm run build && node scripts/run.js bench/scale.ts [--points 1e4,1e6,1e7] [--backends cpu,gpu] [--warmup 40]
 *
 * Each size is fitted with one chain for the time. The last is fitted again with the default chains and threads, whose
 * memory is what a user sees. The chains are short: neither figure depends on their length.
 */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { showTable } from "../src/cli/summary.ts";
import type { Summary } from "../src/node.ts";

/** The paper's two-dimensional process with background rate 200 has this many points a unit of area. */
const DENSITY = 800;
/** Small data get enough draws for this many point updates, so that start-up does not count. */
const LEAST_UPDATES = 4e6;
const LEAST_SAMPLES = 16;
const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

const { values } = parseArgs({
  options: {
    points: { type: "string", default: "1e4,1e6,1e7" },
    backends: { type: "string", default: "cpu,gpu" },
    warmup: { type: "string", default: "40" },
  },
});
const folder = mkdtempSync(join(tmpdir(), "neyman-scale-"));

/** Runs the built command, and returns its peak resident memory in bytes. */
function neyman(words: readonly string[]): number {
  const command = ["--import", REPORT_PEAK, resolve("dist", "cli.js"), ...words, "--quiet", "--force"];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
  if (status !== 0) throw new Error(`neyman ${words.join(" ")} failed:\n${stderr}`);
  return 1024 * Number(stdout);
}

function fit(size: number, backend: string, more: readonly string[]): Summary & { peak: number; samples: number } {
  const samples = Math.max(LEAST_SAMPLES, Math.round(LEAST_UPDATES / size));
  const schedule = ["--warmup", values.warmup, "--samples", String(samples), ...more];
  const peak = neyman(["fit", `${size}.csv`, "--out", "fit", "--backend", backend, ...schedule]);
  return { ...JSON.parse(readFileSync(join(folder, "fit", "summary.json"), "utf8")), peak, samples };
}

try {
  const sizes = values.points.split(",").map(Number);
  for (const size of sizes) {
    const side = Math.sqrt(size / DENSITY);
    neyman(["simulate", "--out", `${size}.csv`, "--window", `0:${side},0:${side}`]);
  }
  const rows = [["backend", "points", "chains", "ns a point", "ratio", "peak GB", "total s"]];
  for (const backend of values.backends.split(",")) {
    let first: number | undefined;
    const runs = [...sizes.map((size) => ({ size, isTimed: true })), { size: sizes[sizes.length - 1], isTimed: false }];
    for (const { size, isTimed } of runs) {
      const { adapter, points, seconds, samples, peak } = fit(
        size,
        backend,
        isTimed ? ["--chains=1", "--threads=1"] : [],
      );
      const each = (1e9 * seconds.sampling) / samples / points;
      first ??= each;
      const timing = isTimed ? ["1", each.toFixed(0), (each / first).toFixed(2)] : ["default", "", ""];
      const name = adapter ? `${backend} (${adapter})` : backend;
      rows.push([name, points.toLocaleString("en-US"), ...timing, (peak / 1e9).toFixed(2), seconds.total.toFixed(0)]);
      console.error(rows[rows.length - 1].join("  "));
    }
  }
  console.log(showTable(rows, (column) => column === 0));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
