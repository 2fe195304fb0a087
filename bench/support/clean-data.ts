/** Data from each model itself, of which a fit has nothing to complain. */
import { adjustedRandIndex, type Columns, type Config, fit, simulate } from "../../src/node.ts";

export const CORPUS = { model: "documents", documents: 400, authors: 15, words: 1000, documentLength: 25 } as const;

/** What to simulate, and the values that make a stray row. */
export const CLEAN = {
  points: [{}, { x: -9999, y: -9999 }],
  spikes: [{ model: "sequences", neurons: 30, duration: 40 }, { time: -9999 }],
  documents: [CORPUS, { time: -9999 }],
} satisfies Record<string, [Config, Record<string, number>]>;

function withStray(columns: Columns, stray: Record<string, number>): Columns {
  const longer = Object.entries(columns).map(([name, values]) => [
    name,
    [...Array.from<unknown>(values), stray[name] ?? values[0]],
  ]);
  return Object.fromEntries(longer);
}

/** A fit's adjusted Rand index, and all that it says against the model or the rows. The data are always this checkout's. */
export async function fitClean(
  kind: keyof typeof CLEAN,
  seed: number,
  config: Config,
  { hasStray = false, library = { fit } }: { hasStray?: boolean; library?: { fit: typeof fit } } = {},
): Promise<{ index: number; complaints: string[] }> {
  const [settings, stray] = CLEAN[kind];
  const { cluster, ...columns } = simulate({ ...settings, seed });
  const { summary, points, problem } = await library.fit(hasStray ? withStray(columns, stray) : columns, {
    backend: "cpu",
    ...config,
    seed,
  });
  const complaints = [
    ...problem.remarks.warnings,
    ...(summary.checks ?? []).flatMap(({ passed, text }) => (passed ? [] : text)),
    ...problem.rowAccount.leftOut.map(({ count, reason }) => `${count} rows ${reason}`),
  ];
  return { index: adjustedRandIndex(points.cluster.subarray(0, cluster.length), cluster as Int32Array), complaints };
}
