import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { neyman, scratchWithPoints, succeed, until } from "../support/cli.ts";
import { readJson, resultsIn } from "../support/results.ts";
import { startSlurm } from "../support/slurm.ts";

const FIT = ["fit", "points.csv", "--chains", 2, "--warmup", 50, "--samples", 2500, "--checkpoint-seconds", 0];
const CV = ["cv", "points.csv", "--grid", "weightShape=2,9", "--folds", 2, "--warmup", 20, "--samples", 20];
/** Text that a shell or Slurm would make something of. */
const ODD_NAME = `it's 100%a "$HOME" \`fit\`; #1`;

it("gives the local results through a real Slurm, with a task requeued in mid-run", async (context) => {
  const cwd = scratchWithPoints();
  const slurm = await startSlurm(context);
  const submit = (folder, ...options) => slurm("sbatch", ["--parsable", ...options, join(folder, "job.sh")], { cwd });
  const queue = () => slurm("squeue", ["--noheader", "--array", "--format=%i %T"]);

  expect(succeed(cwd, [...FIT, "--out", ODD_NAME, "--slurm"]).stdout).toContain("sbatch");
  succeed(cwd, [...CV, "--out", "cv", "--slurm"]);
  const early = neyman(["merge", ODD_NAME, "--out", "early"], { cwd });
  expect([early.status, early.stderr]).toEqual([2, expect.stringContaining("unfinished tasks: 1,2")]);

  const job = submit(ODD_NAME);
  await until(() => existsSync(join(cwd, ODD_NAME, "checkpoint", "chain-1.bin")), "task 1 has a checkpoint");
  slurm("scontrol", ["requeue", `${job}_1`]);
  submit("cv");
  await until(() => queue().includes(`${job}_1 PENDING`), "task 1 is back in the queue");
  slurm("scontrol", ["update", `JobId=${job}_1`, "StartTime=now"]);
  await until(() => queue() === "", "all tasks end");

  const log = readFileSync(join(cwd, `neyman-${job}_1.log`), "utf8");
  expect(log).toMatch(/starts at sweep 0\..*SIGTERM.*starts at sweep [1-9].*is finished/s);
  expect(readdirSync(cwd).filter((name) => name.endsWith(".log"))).toHaveLength(2 + 4);
  succeed(cwd, ["merge", ODD_NAME, "--out", ODD_NAME]);
  succeed(cwd, [...FIT, "--out", "local"]);
  expect(resultsIn(join(cwd, ODD_NAME))).toEqual(resultsIn(join(cwd, "local")));
  succeed(cwd, ["merge", "cv", "--out", "cv-merged"]);
  succeed(cwd, [...CV, "--out", "cv-local"]);
  expect(readJson(cwd, "cv-merged", "cv.json")).toEqual(readJson(cwd, "cv-local", "cv.json"));
});
