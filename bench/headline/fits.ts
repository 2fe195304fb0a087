/** Whole fits through the command line: against the peers, on more threads, and at a million points. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { findColumn } from "../../src/data/find-column.ts";
import { csvChunks } from "../../src/io/csv.ts";
import { adjustedRandIndex, readPath } from "../../src/node.ts";
import { fitFile, inScratchFolder } from "../support/command.ts";
import { paperProcess, type Simulated, TRUE_PRIORS } from "../support/paper-process.ts";

const FILE = "points.csv";

function withData(count: number, run: (folder: string, data: Simulated) => Promise<string[][]>): Promise<string[][]> {
  return inScratchFolder((folder) => {
    const data = paperProcess(count);
    writeFileSync(join(folder, FILE), [...csvChunks({ ...data.points, cluster: data.truth })].join(""));
    return run(folder, data);
  });
}

async function accuracy(folder: string, { truth }: Simulated): Promise<string> {
  const points = await readPath(join(folder, "fit", "points.csv"));
  return adjustedRandIndex(truth, findColumn(points, "cluster").numbers()).toFixed(3);
}

function heading({ truth, clusters }: Simulated, what: string): string[] {
  return [`${what} ${truth.length.toLocaleString("en")} points in ${clusters.toLocaleString("en")} clusters`];
}

function peerRows(folder: string, ourSeconds: number): string[][] {
  const python = process.env.PYTHON ?? "/usr/bin/python3";
  const run = spawnSync(python, [resolve("bench", "headline", "peers.py"), join(folder, FILE)], { encoding: "utf8" });
  if (run.status !== 0) return [[`  scikit-learn did not run under ${python}; set PYTHON to one that has it`]];
  const { mixture, dbscan } = JSON.parse(run.stdout);
  return [
    ["  scikit-learn's BayesianGaussianMixture, 450 components: seconds", mixture.seconds.toFixed(1)],
    ["    its time over that of our cpu fit", (mixture.seconds / ourSeconds).toFixed(1), "at least 20"],
    ["    adjusted Rand index", mixture.ari.toFixed(3)],
    ["  DBSCAN, tuned on the true labels: seconds", dbscan.seconds.toFixed(2)],
    ["    adjusted Rand index", dbscan.ari.toFixed(3)],
  ];
}

export function defaultFitRows(): Promise<string[][]> {
  return withData(12_000, async (folder, data) => {
    const rows = [heading(data, "A default fit, file to report, of")];
    let cpuSeconds = 0;
    for (const backend of ["cpu", "gpu"]) {
      const { adapter, wallSeconds, peak, posterior } = fitFile(folder, FILE, ["--backend", backend]);
      cpuSeconds ||= wallSeconds;
      rows.push(
        [`  ${backend}${adapter ? ` on ${adapter}` : ""}: seconds`, wallSeconds.toFixed(1)],
        ["    adjusted Rand index", await accuracy(folder, data), "true priors' - 0.02"],
        ["    clusters", posterior.clusters.mean?.toFixed(0) ?? "", "within 10%"],
        ["    effective draws of that number a second", ((posterior.clusters.essBulk ?? 0) / wallSeconds).toFixed(1)],
        ["    peak memory, MB", (peak / 1e6).toFixed(0)],
      );
    }
    writeFileSync(join(folder, "true.json"), JSON.stringify(TRUE_PRIORS));
    fitFile(folder, FILE, ["--config", "true.json"]);
    rows.push(["  given the true priors: adjusted Rand index", await accuracy(folder, data)]);
    return [...rows, ...peerRows(folder, cpuSeconds)];
  });
}

export function millionRows(): Promise<string[][]> {
  return withData(1e6, async (folder, data) => {
    const run = (chains: number, threads: number): ReturnType<typeof fitFile> =>
      fitFile(folder, FILE, ["--backend=cpu", `--chains=${chains}`, `--threads=${threads}`]);
    const sweeping = ({ seconds }: ReturnType<typeof fitFile>): number => seconds.warmup + seconds.sampling;
    const [alone, helped, inTurn, together] = [run(1, 1), run(1, 2), run(2, 1), run(2, 2)];
    return [
      heading(data, "A default fit (2 chains of 250 sweeps) of"),
      ["  cpu, two threads: seconds", together.wallSeconds.toFixed(0)],
      ["    adjusted Rand index", await accuracy(folder, data), "at least 0.73"],
      ["    clusters", together.posterior.clusters.mean?.toFixed(0) ?? "", "within 10%"],
      ["    peak memory, MB", (together.peak / 1e6).toFixed(0)],
      [
        "  two threads' speed over one's, two chains",
        (sweeping(inTurn) / sweeping(together)).toFixed(2),
        "at least 1.7",
      ],
      ["  two threads' speed over one's, one chain", (sweeping(alone) / sweeping(helped)).toFixed(2), "at least 1.7"],
    ];
  });
}
