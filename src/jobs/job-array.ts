/** Hands the chains of a saved run over to a Slurm job array. */
import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { SOFTWARE_NAMES } from "../backends/gpu/adapters.ts";
import { type ChainTask, openBackendFor } from "../fit/chains.ts";
import { mostSweepsOf } from "../fit/rounds.ts";
import { sweepCount } from "../problem/schedule.ts";
import type { Remarks } from "../process/dataset.ts";
import { addFile } from "./folder.ts";
import { memoryNeeds } from "./memory.ts";
import { JOB_SCRIPT } from "./ownership/names.ts";
import { type Manifest, type SavedRun, saveManifest } from "./saved-run.ts";
import { jobScript, shellWord, submitCommand } from "./slurm.ts";
import type { Listener, Plan } from "./study.ts";

const PINNED = "Backend: cpu, for every task of the job array. For GPUs give --backend gpu.";

/**
 * Left to `auto`, tasks on different machines could take different backends, and with them different samplers. This
 * machine says nothing of theirs, so `auto` becomes `cpu`.
 */
async function withBackendPinned(manifest: Manifest, tasks: readonly ChainTask[]): Promise<Manifest> {
  const { backend = "auto", adapter } = tasks[0].problem.config;
  if (backend !== "auto") return { ...manifest, settings: { ...manifest.settings, backend, adapter } };
  if (adapter !== undefined) return { ...manifest, settings: { ...manifest.settings, backend: "gpu", adapter } };
  const remarks: Remarks = { notes: [], warnings: [] };
  const pool = await openBackendFor(tasks, remarks);
  await pool.close();
  const notes = [...manifest.notes, ...(pool.name === "cpu" ? remarks.notes : [PINNED])];
  return { ...manifest, notes, settings: { ...manifest.settings, backend: "cpu" } };
}

/** Saves the run, writes its job array, and says how to go on. */
export async function writeJob(run: SavedRun, { tasks, rule }: Plan, terminal: Listener): Promise<void> {
  const { folder } = run;
  const manifest = await withBackendPinned({ ...run.manifest, slurm: true }, tasks);
  saveManifest({ ...run, manifest });
  terminal.remarks({ notes: manifest.notes, warnings: [] });
  const { kept, running } = memoryNeeds(tasks.slice(0, 1));
  const command = [process.execPath, realpathSync(process.argv[1]), "resume", resolve(folder)];
  const { backend, adapter = "" } = manifest.settings;
  const needsGpu = backend === "gpu" && !SOFTWARE_NAMES.test(adapter);
  const array = { name: manifest.command, command, taskCount: tasks.length, bytes: kept + running, needsGpu };
  const script = jobScript(array);
  addFile(folder, { name: JOB_SCRIPT, chunks: () => [script] });
  const [place, job] = [folder, join(folder, JOB_SCRIPT)].map(shellWord);
  const sweeps = sweepCount(tasks[0].problem.config);
  if (rule && mostSweepsOf(rule) > sweeps) {
    terminal.note(`The tasks run ${sweeps} sweeps each. Merging them shows whether the fit needs another round.`);
  }
  terminal.print(`Submit the ${tasks.length} tasks with:\n  ${submitCommand(array)} ${job}`);
  terminal.print(`When they have finished, write the results with:\n  neyman merge ${place} --out ${place}`);
}
