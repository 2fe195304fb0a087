/** The paper's process in a file, for fits through the command line. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findColumn } from "../../src/data/find-column.ts";
import { csvChunks } from "../../src/io/csv.ts";
import { adjustedRandIndex, readPath } from "../../src/node.ts";
import { inScratchFolder } from "./command.ts";
import { paperProcess, type Simulated } from "./paper-process.ts";

export const POINT_FILE = "points.csv";

export function withPointFile(count: number, run: (folder: string, data: Simulated) => Promise<void>): Promise<void> {
  return inScratchFolder((folder) => {
    const data = paperProcess(count);
    writeFileSync(join(folder, POINT_FILE), [...csvChunks({ ...data.points, cluster: data.truth })].join(""));
    return run(folder, data);
  });
}

/** The adjusted Rand index of the folder's last fit. */
export async function accuracyOf(folder: string, { truth }: Pick<Simulated, "truth">): Promise<number> {
  const points = await readPath(join(folder, "fit", "points.csv"));
  return adjustedRandIndex(truth, findColumn(points, "cluster").numbers());
}
