import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scratchWithPoints, succeed } from "../support/cli.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { startSlurm } from "../support/slurm.ts";

const ARRAY = ["fit", "points.csv", "--chains", 1, "--warmup", 2, "--samples", 2, "--slurm"];
const ON_GPU = [...ARRAY, "--backend", "gpu", "--sampler", "conditional"];

function runTask(folder, variables) {
  const env = { ...process.env, SLURM_ARRAY_TASK_ID: "1", ...variables };
  return spawnSync("sh", [join(folder, "job.sh")], { env, encoding: "utf8" });
}

it("asks a real Slurm for a GPU, with memory given in any of its three ways", async (context) => {
  const cwd = scratchWithPoints();
  const slurm = await startSlurm(context);
  const asked = (folder, ...options) => {
    const job = slurm("sbatch", ["--parsable", "--hold", ...options, join(folder, "job.sh")], { cwd, stdio: "pipe" });
    return slurm("scontrol", ["show", "job", job]);
  };
  const [, memory] = /sbatch (--mem=\d+M) gpu.job\.sh/.exec(succeed(cwd, [...ON_GPU, "--out", "gpu"]).stdout);
  for (const options of [[memory], ["--mem-per-cpu=1G"], ["--mem-per-gpu=1G"], ["--gpus=1"], ["--gres=gpu:1"]]) {
    expect(asked("gpu", ...options)).toMatch(/TresPerJob=\S*gpu:1/);
  }
  succeed(cwd, [...ARRAY, "--out", "cpu"]);
  succeed(cwd, [...ON_GPU, "--adapter", "llvmpipe", "--out", "software"]);
  for (const folder of ["cpu", "software"]) {
    const job = asked(folder);
    expect(job).toMatch(/MinMemoryNode=512M/);
    expect(job).not.toMatch(/TresPer/);
  }
});

describeOnOneAdapter("a task of a GPU array", (adapter) => {
  it("fails without a GPU, and takes another adapter only when told to", () => {
    const cwd = scratchWithPoints();
    succeed(cwd, [...ON_GPU, "--out", "gpu"]);
    const without = runTask(join(cwd, "gpu"), { NEYMAN_ADAPTER: "", CUDA_VISIBLE_DEVICES: "" });
    expect([without.status, without.stderr]).toEqual([2, expect.stringMatching(/No WebGPU adapter.*libvulkan1/)]);
    expect(runTask(join(cwd, "gpu"), { NEYMAN_ADAPTER: adapter.kind }).stderr).toContain("Task 1 is finished");
  });
});

it.each([
  ["apptainer", ["--backend", "gpu"], "/data,/my scratch", ["--nv", "--bind", "/data,/my scratch"]],
  ["singularity", [], "", []],
])("runs its tasks in the image when it was written inside %s", (program, flags, binds, options) => {
  const cwd = realpathSync(scratchWithPoints());
  const prefix = program.toUpperCase();
  const env = { ...process.env, [`${prefix}_CONTAINER`]: "/images/it's.sif", [`${prefix}_BIND`]: binds };
  succeed(cwd, [...ARRAY, ...flags, "--out", "array"], { env });
  mkdirSync(join(cwd, "bin"));
  writeFileSync(join(cwd, "bin", program), `#!/bin/sh\nprintf '%s\\n' "$@" >called\n`, { mode: 0o755 });
  expect(runTask(join(cwd, "array"), { PATH: `${join(cwd, "bin")}:${process.env.PATH}` }).status).toBe(0);
  const words = readFileSync(join(cwd, "called"), "utf8").split("\n");
  expect(words.slice(0, options.length + 3)).toEqual(["exec", ...options, "/images/it's.sif", process.execPath]);
  expect(words.join(" ")).toContain(`resume ${join(cwd, "array")} --task 1`);
  expect(existsSync(join(cwd, "array", "checkpoint", "chain-1.bin"))).toBe(false);
});
