// Stores runs of a built release, which every later one must open: `node scripts/make-fixtures.js BUILT_CHECKOUT FOLDER`.
// Each case has a short finished fit with its prediction, and in `killed/` a default fit that was killed, beside what the
// release made of it when it went on. A case that is stored already is never made again.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const [cli, folder] = [join(resolve(process.argv[2]), "dist", "cli.js"), resolve(process.argv[3])];
const neyman = (words, cwd, input) =>
  String(execFileSync(process.execPath, [cli, ...words.split(" "), "--quiet"], { cwd, input, stdio: "pipe" }));

const POINTS = "--window 0:0.15,0:1";
const SPIKES =
  "--model sequences --types 1 --neurons 6 --duration 8 --event-rate 0.5 --background-rate 4 --weight-shape 15 --weight-rate 1";
const DOCUMENTS = "--model documents --documents 40 --authors 4 --words 30 --document-length 5";
const LEAST_DRAWS = 3;

/** Rows as objects, without the truth. */
function simulated(flags, seed = 1) {
  const lines = neyman(`simulate --out - --seed ${seed} ${flags}`).trim().split("\n");
  const [names, ...rows] = lines.map((line) => line.split(","));
  return rows.map((row) =>
    Object.fromEntries(names.map((name, i) => [name, row[i]]).filter(([name]) => !/^(cluster|source)$/.test(name))),
  );
}

const replicated = (flags) =>
  ["a", "b", "c"].flatMap((plot, i) => simulated(flags, i + 1).map((row) => ({ plot, ...row })));

/** The rows, the flags of the fit, and the flags of its prediction. */
const CASES = {
  edges: [() => simulated(POINTS), POINTS],
  "replicate-edges": [() => replicated(POINTS), `--replicate plot ${POINTS}`, "--replicate b"],
  "replicate-background": [
    () => replicated(POINTS).map((row) => ({ ...row, y: row.y * (row.plot === "c" ? 0.6 : 1) })),
    "--replicate plot --background smooth",
    "--replicate b",
  ],
  "replicate-spikes": [() => replicated(SPIKES), "--replicate plot --types 1 --co-occupancy 1,2,200", "--replicate b"],
  "replicate-documents": [() => replicated(DOCUMENTS), "--replicate plot", "--replicate b"],
  molecules: [() => simulated("--window 0:0.1,0:1 --repeats on"), "--repeats on"],
  bursts: [
    () => simulated(`${SPIKES} --neurons 12 --duration 12 --weight-shape 25 --burst-size 1.8 --seed 2`),
    "--types 1 --co-occupancy 1,2,50",
  ],
  omori: [
    () => simulated("--time-shape omori --event-rate 0.05 --background-rate 0.4 --weight-rate 0.1"),
    "--time time --time-shape omori",
  ],
  // Later releases would guess otherwise of these two.
  "default-depths": [
    () =>
      replicated("--window 0:0.2,0:0.3 --event-rate 50 --background-rate 700 --weight-rate 0.6").map(
        ({ plot, x, y }, row) => ({
          x: Number(x) + 3 * "abc".indexOf(plot),
          y,
          depth: row % 3 === 0 ? 10 : 30 * ((row * Math.SQRT2) % 1),
        }),
      ),
    "--coords x,y,depth",
  ],
  "short-trials": [
    () =>
      simulated(`${SPIKES} --duration 12 --event-rate 0.001 --background-rate 20`).map(({ neuron, time }) => ({
        neuron,
        time: Number(time) + 5 * Math.floor(time),
      })),
    "--types 1 --co-occupancy 1,2,50",
  ],
  parallel: [() => simulated(POINTS), "--backend gpu --sampler parallel"],
  "parallel-spikes": [() => simulated(SPIKES), "--types 1 --co-occupancy 1,2,50 --backend gpu --sampler parallel"],
};

function drawsIn(path) {
  return existsSync(path) ? (/"clusters":\[(.*?)\]/.exec(readFileSync(path, "latin1"))?.[1].split(",").length ?? 0) : 0;
}

async function fitAndKill(data, flags, cwd) {
  const words = `fit - --out . --chains 2 --threads 1 --max-sweeps 400 --checkpoint-seconds 0 --no-report ${flags}`;
  const child = spawn(process.execPath, [cli, ...words.split(" ")], { cwd, stdio: ["pipe", "ignore", "ignore"] });
  child.stdin.end(data);
  while (drawsIn(join(cwd, "checkpoint", "chain-1.bin")) < LEAST_DRAWS && child.exitCode === null) await sleep(5);
  if (!child.kill("SIGKILL")) throw new Error(`The fit in ${cwd} ended before it could be killed.`);
  await once(child, "close");
  // A resumed run that saved after every sweep would be slow.
  const path = join(cwd, "checkpoint", "run.json");
  writeFileSync(path, readFileSync(path, "utf8").replace('"checkpointSeconds": 0', '"checkpointSeconds": 60'));
}

mkdirSync(folder, { recursive: true });
// The stored data are known by their hash, so Git must not convert their line ends.
writeFileSync(join(folder, ".gitattributes"), "* -text\n");
for (const [name, [simulate, flags, predictFlags = "--seed 1"]] of Object.entries(CASES)) {
  const finished = join(folder, name);
  if (existsSync(finished)) continue;
  mkdirSync(finished);
  // Piped data are kept in the checkpoint, which therefore names no path of this machine.
  const rows = simulate();
  const data = `${[Object.keys(rows[0]), ...rows.map(Object.values)].join("\n")}\n`;
  neyman(
    `fit - --out . --chains 2 --threads 1 --warmup 60 --samples 4 --save-draws --no-report ${flags}`,
    finished,
    data,
  );
  neyman(`predict . --out predicted.csv --cells 4 --backend cpu ${predictFlags}`, finished);

  const cwd = mkdtempSync(join(tmpdir(), "neyman-"));
  await fitAndKill(data, flags, cwd);
  cpSync(cwd, join(folder, "killed", name), { recursive: true, filter: (path) => !path.endsWith(".partial") });
  neyman("resume . --threads 1", cwd);
  const [config, { points, posterior }] = ["config.json", "summary.json"].map((file) =>
    JSON.parse(readFileSync(join(cwd, file), "utf8")),
  );
  writeFileSync(join(folder, "killed", `${name}.json`), `${JSON.stringify({ config, points, posterior }, null, 2)}\n`);
  rmSync(cwd, { recursive: true });
}
