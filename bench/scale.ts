/**
 * How a fit scales, from file to results: the sampling time a point against that at the first size, and peak memory.
 *
 *   npm run build && node scripts/run.js bench/scale.ts [--points 1e4,1e6,1e7] [--backends cpu,gpu] [--warmup 40]
 *
 * Each size is fitted with one chain for the time. The last is fitted again with the default chains and threads, whose
 * memory is what a user sees. The chains are short: neither figure depends on their length.
 */
import { parseArgs } from "node:util";
import { showTable } from "../src/cli/summary.ts";
import type { Summary } from "../src/node.ts";
import { type Cost, fitFile, inScratchFolder, neyman } from "./support/command.ts";
import { POINTS_PER_AREA } from "./support/paper-process.ts";

/** Small data get enough draws for this many point updates, so that start-up does not count. */
const LEAST_UPDATES = 4e6;
const LEAST_SAMPLES = 16;

const { values } = parseArgs({
  options: {
    points: { type: "string", default: "1e4,1e6,1e7" },
    backends: { type: "string", default: "cpu,gpu" },
    warmup: { type: "string", default: "40" },
  },
});

function fit(
  folder: string,
  size: number,
  backend: string,
  more: readonly string[],
): Summary & Cost & { samples: number } {
  const samples = Math.max(LEAST_SAMPLES, Math.round(LEAST_UPDATES / size));
  const flags = ["--backend", backend, "--warmup", values.warmup, "--samples", String(samples), ...more];
  return { ...fitFile(folder, `${size}.csv`, flags), samples };
}

await inScratchFolder((folder) => {
  const sizes = values.points.split(",").map(Number);
  for (const size of sizes) {
    const side = Math.sqrt(size / POINTS_PER_AREA);
    neyman(folder, ["simulate", "--out", `${size}.csv`, "--window", `0:${side},0:${side}`]);
  }
  const rows = [["backend", "points", "chains", "ns a point", "ratio", "peak GB", "total s"]];
  for (const backend of values.backends.split(",")) {
    let first: number | undefined;
    const runs = [...sizes.map((size) => ({ size, isTimed: true })), { size: sizes[sizes.length - 1], isTimed: false }];
    for (const { size, isTimed } of runs) {
      const { adapter, points, seconds, samples, peak } = fit(
        folder,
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
});
