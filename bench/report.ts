/** The size of reports, and the processor time to make them: `node scripts/run.js bench/report.ts [FOLDER]`. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Config, type FitResult, fit, renderReport, simulate } from "../src/index.ts";
import { paperProcess } from "./support/paper-process.ts";

const MOST_BYTES = 10e6;
/** A report's size does not depend on how long the chains ran, but for its traces, which have a limit. */
const SHORT: Config = { chains: 1, warmup: 10, samples: 4, thin: 1, backend: "cpu" };

function spikes(): Promise<FitResult> {
  const { neuron, time } = simulate({ model: "sequences", duration: 18_750 });
  return fit({ neuron, time }, { ...SHORT, sequenceLength: 0.5 });
}

const CASES = {
  "points-small": () => fit(paperProcess(12_000).points, { ...SHORT, warmup: 60, samples: 40 }),
  "points-million": () => fit(paperProcess(1e6).points, SHORT),
  "spikes-million": spikes,
};

const [folder] = process.argv.slice(2);
for (const [name, make] of Object.entries(CASES)) {
  const result = await make();
  const started = process.cpuUsage();
  const page = await renderReport(result);
  const seconds = process.cpuUsage(started).user / 1e6;
  const bytes = Buffer.byteLength(page);
  const { points, estimate } = result.summary;
  console.log(
    `${name}: ${points} points, ${estimate.clusters} clusters, ${(bytes / 1e6).toFixed(2)} MB, ${seconds.toFixed(2)} s`,
  );
  if (bytes >= MOST_BYTES) process.exitCode = 1;
  if (folder) writeFileSync(join(folder, `${name}.html`), page);
}
