/**
 * How fast CSV files are read and written: `node scripts/run.js bench/reading.ts [--large]`.
 * Times are processor seconds, the best of several. `--large` adds ten million rows, in a file of over 512 MB.
 * The comparison with pandas needs a Python that has it; set PYTHON to name one.
 */
import { spawnSync } from "node:child_process";
import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import Papa from "papaparse";
import type { Table } from "../src/data/table.ts";
import { csvChunks } from "../src/io/csv.ts";
import { readPath } from "../src/io/node/read-path.ts";

const million = 1_000_000;
const folder = mkdtempSync(join(tmpdir(), "neyman-reading-"));

/** Evenly spread doubles with all 17 digits, the slowest kind to parse. */
function* pointLines(rows: number, hasThirdColumn: boolean): Generator<string> {
  yield hasThirdColumn ? "x,y,intensity\n" : "x,y\n";
  for (let start = 0; start < rows; start += 1000) {
    let lines = "";
    for (let row = start; row < start + 1000; row++) {
      const steps = hasThirdColumn ? [Math.SQRT2, Math.PI, Math.E] : [Math.SQRT2, Math.PI];
      lines += `${steps.map((step) => ((row * step) % 1) * 100 * Math.LN2).join(",")}\n`;
    }
    yield lines;
  }
}

async function writePoints(rows: number, hasThirdColumn = false): Promise<string> {
  const path = join(folder, `points-${rows}.csv`);
  await pipeline(pointLines(rows, hasThirdColumn), createWriteStream(path));
  return path;
}

async function bestSeconds(work: () => unknown, repeats = 2): Promise<number> {
  let best = Infinity;
  for (let repeat = 0; repeat < repeats; repeat++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    best = Math.min(best, (user + system) / 1e6);
  }
  return best;
}

async function readPoints(path: string): Promise<Table> {
  const table = await readPath(path);
  for (const column of table.columns.slice(0, 2)) column.numbers();
  return table;
}

function readWithPapaParse(path: string): Promise<void> {
  const numbers = new Float64Array(2 * million + 2);
  let count = 0;
  return new Promise((resolve) => {
    Papa.parse<string[]>(createReadStream(path, "utf8"), {
      chunk({ data }) {
        for (const cells of data) for (const cell of cells) numbers[count++] = Number(cell);
      },
      complete: () => resolve(),
    });
  });
}

/** NaN without pandas. */
function pandasSeconds(path: string): number {
  const script = `import sys, time, timeit, pandas
print(min(timeit.repeat(lambda: pandas.read_csv(sys.argv[1]), timer=time.process_time, number=1, repeat=2)))`;
  for (const python of process.env.PYTHON ? [process.env.PYTHON] : ["python3", "/usr/bin/python3"]) {
    const { status, stdout } = spawnSync(python, ["-c", script, path], { encoding: "utf8" });
    if (status === 0) return Number(stdout);
  }
  return Number.NaN;
}

function writeResults(table: Table): number {
  const cluster = Int32Array.from({ length: table.rowCount }, (_, row) => row % 5000);
  const probability = Float32Array.from(cluster, (label) => (label % 400) / 400);
  let bytes = 0;
  for (const chunk of csvChunks({ cluster, probability }, table)) bytes += Buffer.from(chunk).length;
  return bytes;
}

function report(label: string, value: number, unit: string, most?: number): void {
  const verdict = most === undefined ? "" : ` (at most ${most}: ${value <= most ? "met" : "MISSED"})`;
  console.log(`${label.padEnd(52)}${value.toFixed(2)} ${unit}${verdict}`);
  if (most !== undefined && value > most) process.exitCode = 1;
}

async function measureLarge(millionSeconds: number): Promise<void> {
  const path = await writePoints(10 * million, true);
  const tables: Table[] = [];
  const seconds = await bestSeconds(async () => tables.push(await readPoints(path)), 1);
  const [size, usual] = [path, join(folder, `points-${million}.csv`)].map((file) => statSync(file).size);
  report(`Read 10,000,000 rows of 3 columns (${Math.round(size / 2 ** 20)} MB)`, seconds, "s");
  report("  time a byte, against 1,000,000 rows", seconds / size / (millionSeconds / usual), "times", 1.5);
  report("  peak memory of the process", process.resourceUsage().maxRSS / 2 ** 20, "GB");
  report("Write them with two more columns", await bestSeconds(() => writeResults(tables[0]), 1), "s");
}

try {
  const [small, usual] = [await writePoints(million / 10), await writePoints(million)];
  // Taking turns exposes every reader to the same load on the machine.
  const rounds: number[][] = [];
  for (let round = 0; round < 4; round++) {
    rounds.push([
      await bestSeconds(() => readPoints(usual)),
      await bestSeconds(() => readPoints(small)),
      pandasSeconds(usual),
      await bestSeconds(() => readWithPapaParse(usual)),
    ]);
  }
  const [seconds, tenth, pandas, papa] = rounds[0].map((_, reader) =>
    Math.min(...rounds.map((round) => round[reader])),
  );
  report("Read 1,000,000 rows of 2 columns", seconds, "s");
  report("  against 100,000 rows", seconds / tenth, "times", 15);
  if (Number.isNaN(pandas)) console.log("  pandas was not found; set PYTHON to compare with it");
  else report("  against pandas.read_csv", seconds / pandas, "times", 2);
  report("  against Papa Parse and Number", seconds / papa, "times");
  const table = await readPoints(usual);
  report("Write them with two more columns", await bestSeconds(() => writeResults(table)), "s");
  if (process.argv.includes("--large")) await measureLarge(seconds);
} finally {
  rmSync(folder, { recursive: true });
}
