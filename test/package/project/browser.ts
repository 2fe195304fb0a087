// A user's program, which must compile against the installed types, and run once bundled.
import { type Config, type FitResult, fit, readTable, renderReport, simulate, type Table } from "neyman-scott";

const config: Config = { backend: "cpu", chains: 1, warmup: 10, samples: 10, eventRate: { shape: 2, rate: 0.1 } };
const { x, y } = simulate({ seed: 1 });
const table: Table = await readTable(
  new Blob([Array.from({ length: x.length }, (_, row) => `${x[row]},${y[row]}\n`).join("")]),
);
const result: FitResult = await fit(table, config);
const page: string = await renderReport(result);
console.log(`${result.summary.estimate.clusters} clusters, ${page.length} characters`);

export const sums = (): number[] => [
  x[0] + result.events.size[0] + result.events.weight_q95[0] + result.events.sd_x[0],
  Math.max(...result.trace.clusters) + result.tables.templates?.offset[0],
  simulate({ model: "sequences" }).time[0],
];

export function mistakes(): void {
  // @ts-expect-error: no such sampler
  void fit(table, { sampler: "gibbs" });
  // @ts-expect-error: no such key
  void fit(table, { chain: 2 });
  // @ts-expect-error: a time may be a date
  void (result.events.time[0] * 2);
  // @ts-expect-error: not public
  void result.problem;
}
