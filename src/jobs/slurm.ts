/** Writes the Slurm job array of a run: one task for each chain. */

/** A task asks for at least this much, since a cluster's default may be less or a whole node. A driver needs its own. */
const LEAST_MEMORY_BYTES = { cpu: 2 ** 29, gpu: 2 ** 31 };
const MEMORY_MARGIN = 1.3;

export interface JobArray {
  readonly name: "fit" | "cv";
  /** Runs the task that `--task` names, from its checkpoint if it has one. */
  readonly command: readonly string[];
  readonly taskCount: number;
  /** What one task is expected to use. */
  readonly bytes: number;
  readonly needsGpu: boolean;
}

/** A word that a POSIX shell reads back as exactly this text. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function memoryOption({ bytes, needsGpu }: JobArray): string {
  const memory = Math.max(LEAST_MEMORY_BYTES[needsGpu ? "gpu" : "cpu"], MEMORY_MARGIN * bytes);
  return `--mem=${Math.ceil(memory / 2 ** 20)}M`;
}

/**
 * The command that submits the script, without its name. A directive of `--mem` makes `sbatch` refuse `--mem-per-gpu`
 * and `--mem-per-cpu`, one of which GPU partitions often demand, so there it is left for the user to replace.
 */
export function submitCommand(job: JobArray): string {
  return job.needsGpu ? `sbatch ${memoryOption(job)}` : "sbatch";
}

/**
 * Inside Apptainer or Singularity, Node's path means nothing to the host, so a task must enter the same image. Both
 * tell only where each bind ends, which is taken to be where it starts. They bind the working folder by themselves.
 */
function containerOf({ needsGpu }: JobArray): { lines: string[]; words: string[] } {
  const program = ["APPTAINER", "SINGULARITY"].find((name) => process.env[`${name}_CONTAINER`]);
  if (!program) return { lines: [], words: [] };
  const [image = "", binds] = ["CONTAINER", "BIND"].map((name) => process.env[`${program}_${name}`]);
  return {
    lines: [
      "# This was written in a container. Correct any --bind of a folder that has another name outside it.",
      `cd ${shellWord(process.cwd())}`,
    ],
    words: [program.toLowerCase(), "exec", ...(needsGpu ? ["--nv"] : []), ...(binds ? ["--bind", binds] : []), image],
  };
}

/** None of the user's text goes into a directive, as Slurm reads those by rules of its own. */
export function jobScript(job: JobArray): string {
  const container = containerOf(job);
  const onGpu = [
    `# Give your cluster's own options to sbatch: --partition, --time, --gpus=TYPE:1, and ${memoryOption(job)} or its like.`,
    "# A task that finds no GPU fails, and does not go on with a software adapter.",
    `export NEYMAN_ADAPTER="\${NEYMAN_ADAPTER:-hardware}"`,
  ];
  return [
    "#!/bin/sh",
    `#SBATCH --job-name=neyman-${job.name}`,
    `#SBATCH --array=1-${job.taskCount}`,
    "#SBATCH --ntasks=1",
    "#SBATCH --cpus-per-task=1",
    `#SBATCH ${job.needsGpu ? "--gpus=1" : memoryOption(job)}`,
    "#SBATCH --requeue",
    "#SBATCH --output=neyman-%A_%a.log",
    "#SBATCH --open-mode=append",
    "",
    ...(job.needsGpu ? onGpu : ["# Give your cluster's own options to sbatch: --partition, --time, or another --mem."]),
    ...container.lines,
    "# A task that is requeued, or submitted again, goes on from its checkpoint.",
    `exec ${[...container.words, ...job.command].map(shellWord).join(" ")} \\`,
    `  --task "\${SLURM_ARRAY_TASK_ID:?submit this file with sbatch}" --threads "\${SLURM_CPUS_PER_TASK:-1}"`,
    "",
  ].join("\n");
}
