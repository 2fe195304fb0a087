import {
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { pause } from "../../src/jobs/disk.ts";
import { isLockFile, lockFolder, withLock } from "../../src/jobs/lock.ts";
import { resume } from "../../src/node.ts";
import { scratch, scratchWithPoints, startNeyman, until } from "../support/cli.ts";
import { command } from "../support/commands.ts";

const fitWords = (cwd, samples) => [
  ...["fit", join(cwd, "points.csv"), "--out", join(cwd, "fit")],
  ...["--chains", 1, "--warmup", 2, "--samples", samples, "--no-report"],
];
const locksIn = (folder) => readdirSync(folder).filter(isLockFile);

/** Rewrites one of the fields in the name of a folder's lock. */
function disguise(folder, field, text) {
  const [name] = locksIn(folder);
  const path = join(folder, name.split(".").with(field, text).join("."));
  renameSync(join(folder, name), path);
  return path;
}
const [MACHINE, START] = [3, 6];

it("refuses every other writer while a fit runs, and none once it is killed", async () => {
  const cwd = scratchWithPoints();
  const folder = join(cwd, "fit");
  const { child, ended } = startNeyman(fitWords(cwd, 1e6));
  await until(() => existsSync(join(folder, "checkpoint/run.json")), "the fit has begun");
  const others = [
    fitWords(cwd, 2),
    [...fitWords(cwd, 2), "--force"],
    ["resume", folder],
    ["resume", folder, "--task", 1],
    ["merge", folder, "--out", folder],
    ["report", folder],
  ];
  for (const words of others) {
    expect(await command(words)).toEqual({
      status: 2,
      stderr: expect.stringMatching(`in use .*process ${child.pid} `),
    });
  }
  expect(locksIn(folder)).toHaveLength(1);
  child.kill("SIGKILL");
  await ended;
  expect(await command(fitWords(cwd, 2), "--force")).toMatchObject({ status: 0 });
  expect(locksIn(folder)).toEqual([]);
});

it("lets exactly one of several that start together go on", async () => {
  const cwd = scratchWithPoints();
  const refusals = [];
  for (let i = 0; i < 3; i++) startNeyman([...fitWords(cwd, 1e6), "--force"]).ended.then((end) => refusals.push(end));
  await until(() => refusals.length >= 2 && existsSync(join(cwd, "fit/checkpoint/run.json")), "one has begun");
  expect(refusals).toMatchObject(Array(2).fill({ status: 2, stderr: expect.stringContaining("in use") }));
});

it("lets different tasks share a folder, but not one task twice", async () => {
  const cwd = scratchWithPoints();
  const folder = join(cwd, "fit");
  await command(fitWords(cwd, 2), "--chains", 2, "--slurm");
  await withLock(
    folder,
    async () => {
      expect(await command("resume", folder, "--task", 2)).toMatchObject({ status: 0 });
      expect((await command("resume", folder, "--task", 1)).stderr).toMatch(/in use .*task 1, process/);
      expect((await command(fitWords(cwd, 2), "--force")).stderr).toContain("in use");
    },
    "task-1",
  );
  expect(await command("resume", folder, "--task", 1)).toMatchObject({ status: 0 });
});

it.skipIf(process.platform !== "linux")("is not deceived by a new process with a dead one's number", () => {
  const folder = scratch();
  onTestFinished(lockFolder(folder));
  disguise(folder, START, "1");
  lockFolder(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

it("keeps beating while the main thread is busy", () => {
  const folder = scratch();
  onTestFinished(lockFolder(folder));
  const path = join(folder, locksIn(folder)[0]);
  const first = statSync(path).mtimeMs;
  for (let waited = 0; waited < 60_000 && statSync(path).mtimeMs === first; waited += 100) pause(100);
  expect(statSync(path).mtimeMs).toBeGreaterThan(first);
});

it("takes another machine's process for alive while it beats, and for dead after a silence", async () => {
  const [folder, elsewhere] = [scratch(), scratch()];
  const release = lockFolder(elsewhere);
  onTestFinished(release);
  const [name] = locksIn(elsewhere);
  // The two names are one file, so the beats show under both.
  linkSync(join(elsewhere, name), join(folder, name));
  const path = disguise(folder, MACHINE, "00000000");
  expect(() => lockFolder(folder)).toThrow(/in use/);
  rmSync(path);
  writeFileSync(path, "node7\n");
  const silentSince = new Date(Date.now() - 19_500);
  utimesSync(path, silentSince, silentSince);
  lockFolder(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

it("does not count a lock that came with a copy of the folder", () => {
  const [folder, copy] = [scratch(), scratch()];
  onTestFinished(lockFolder(folder));
  cpSync(folder, copy, { recursive: true });
  utimesSync(join(copy, locksIn(copy)[0]), new Date(0), new Date(0));
  lockFolder(copy)();
  expect(readdirSync(copy)).toEqual([]);
});

it("removes the folders that it made, and no others", () => {
  const cwd = scratch();
  mkdirSync(join(cwd, "a"));
  lockFolder(join(cwd, "a/b/c"))();
  expect(readdirSync(cwd, { recursive: true })).toEqual(["a"]);
});

it("writes no results once it has lost its lock", async () => {
  const cwd = scratchWithPoints();
  const folder = join(cwd, "fit");
  await command(fitWords(cwd, 2), "--slurm");
  const onProgress = () => {
    for (const name of locksIn(folder)) rmSync(join(folder, name));
  };
  await expect(resume(folder, {}, { onProgress })).rejects.toThrow(/taken over during the run/);
  expect(existsSync(join(folder, "summary.json"))).toBe(false);
});
