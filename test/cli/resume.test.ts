import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { cliPath, neyman, scratchWithPoints, startNeyman, succeed, until } from "../support/cli.ts";
import { everyFile, readJson, resultsIn } from "../support/results.ts";

const fitWords = (out, samples, ...more) => [
  ...["fit", "points.csv", "--out", out, "--chains", 2, "--warmup", 40, "--samples", samples],
  ...["--checkpoint-seconds", 0, "--no-report", ...more],
];

/** Starts a fit, and returns once it has begun a file in its folder. */
async function startFit(cwd, words, file) {
  const run = startNeyman(words, { cwd });
  await until(() => existsSync(join(cwd, file)) || run.child.exitCode !== null, `${file} is written`);
  return run;
}

it("resumes to identical files after SIGKILL at 20 random moments", async () => {
  const cwd = scratchWithPoints();
  const random = new Random(7);
  const start = (out) => startFit(cwd, fitWords(out, 100, "--save-draws"), `${out}/checkpoint/run.json`);
  const unbroken = await start("unbroken");
  const began = performance.now();
  expect((await unbroken.ended).status).toBe(0);
  let span = performance.now() - began;
  const expected = resultsIn(join(cwd, "unbroken"));
  const places = new Set();
  for (let kills = 0; kills < 20; ) {
    rmSync(join(cwd, "fit"), { recursive: true, force: true });
    const { child, ended } = await start("fit");
    await sleep(span * random.uniform());
    child.kill("SIGKILL");
    // A fit that ended first shows that the machine has become faster, and does not count.
    if ((await ended).signal !== "SIGKILL") {
      span *= 0.8;
      continue;
    }
    kills++;
    places.add(/go on from sweeps (.*)\./.exec(succeed(cwd, ["resume", "fit"]).stderr)?.[1]);
    expect(resultsIn(join(cwd, "fit"))).toEqual(expected);
  }
  expect(places.size).toBeGreaterThan(4);
}, 900_000);

it("saves chains on threads at SIGINT and SIGTERM, and keeps the old results until the new are done", async () => {
  const cwd = scratchWithPoints(12);
  succeed(cwd, fitWords("fit", 2, "--warmup", 2));
  const old = resultsIn(join(cwd, "fit"));
  const words = (out) => fitWords(out, 300, "--threads", 2, "--force");
  const first = await startFit(cwd, words("fit"), "fit/checkpoint.new/chain-2.bin");
  await until(() => existsSync(join(cwd, "fit/checkpoint.new/chain-1.bin")), "both chains are saved");
  first.child.kill("SIGINT");
  expect(await first.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/SIGINT.*neyman resume fit/) });
  expect(resultsIn(join(cwd, "fit"))).toEqual(old);

  // With so long a wait between checkpoints, only the signal can make one.
  const manifest = join(cwd, "fit/checkpoint.new/run.json");
  writeFileSync(manifest, JSON.stringify({ ...readJson(manifest), checkpointSeconds: 1e6 }));
  const saved = everyFile(join(cwd, "fit/checkpoint.new"));
  const second = startNeyman(["resume", "fit", "--threads", 1], { cwd });
  second.child.stderr.on("data", (text) => String(text).includes("Backend") && second.child.kill("SIGTERM"));
  expect(await second.ended).toMatchObject({ status: 1, stderr: expect.stringContaining("SIGTERM") });
  expect(everyFile(join(cwd, "fit/checkpoint.new"))["chain-1.bin"]).not.toBe(saved["chain-1.bin"]);

  succeed(cwd, ["resume", "fit"]);
  succeed(cwd, words("unbroken"));
  expect(resultsIn(join(cwd, "fit"))).toEqual(resultsIn(join(cwd, "unbroken")));
});

it("extends a finished fit of standard input to what a longer one gives, and never shortens it", () => {
  const cwd = scratchWithPoints();
  const input = readFileSync(join(cwd, "points.csv"));
  rmSync(join(cwd, "points.csv"));
  succeed(cwd, fitWords("short", 10, "--thin", 2).with(1, "-"), { input });
  succeed(cwd, fitWords("long", 25, "--thin", 2, "--chains", 3).with(1, "-"), { input });
  renameSync(join(cwd, "short"), join(cwd, "moved"));
  rmSync(join(cwd, "moved", ".neyman-files"));
  succeed(cwd, ["resume", "moved", "--samples", 25, "--chains", 3]);
  expect(resultsIn(join(cwd, "moved"))).toEqual(resultsIn(join(cwd, "long")));
  const before = everyFile(cwd);
  expect(neyman(["resume", "moved", "--samples", 5], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has 25 draws"),
  });
  expect(everyFile(cwd)).toEqual(before);
});

it("refuses damaged checkpoints and changed data, destroys nothing, and recovers as it advises", () => {
  const cwd = scratchWithPoints();
  succeed(cwd, fitWords("fit", 10));
  const expected = resultsIn(join(cwd, "fit"));
  const expectRefusal = (cause) => {
    const before = everyFile(cwd);
    expect(neyman(["resume", "fit", "--samples", 20], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(cause),
    });
    expect(everyFile(cwd)).toEqual(before);
  };
  const [one, two, data] = ["fit/checkpoint/chain-1.bin", "fit/checkpoint/chain-2.bin", "points.csv"].map((name) =>
    join(cwd, name),
  );
  const bytes = readFileSync(two);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(two, bytes);
  expectRefusal(/chain-2.bin is damaged/);
  writeFileSync(two, readFileSync(one));
  expectRefusal(/chain-2.bin is of another chain/);
  rmSync(two);
  writeFileSync(join(cwd, "original.csv"), readFileSync(data));
  appendFileSync(data, "0.1,0.1,0\n");
  expectRefusal(/points.csv, have changed/);
  rmSync(data);
  expectRefusal(/no longer at .*--data/);
  succeed(cwd, ["resume", "fit", "--data", "original.csv"]);
  expect(resultsIn(join(cwd, "fit"))).toEqual(expected);
});

it.skipIf(process.platform === "win32")("says so when a checkpoint does not fit on the disk, and goes on later", () => {
  const cwd = scratchWithPoints();
  succeed(cwd, fitWords("unbroken", 60));
  // The limit, in blocks of 512 bytes, lets the small checkpoints of warm-up through and stops the later ones.
  const words = ["-c", 'ulimit -f 24; exec "$@"', "sh", process.execPath, cliPath, ...fitWords("fit", 60)];
  const { status, stderr } = spawnSync("sh", words, { cwd, encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*chain-1.bin.*neyman resume fit\n$/)]);
  expect(Object.keys(everyFile(join(cwd, "fit/checkpoint"))).sort()).toEqual(["chain-1.bin", "run.json"]);
  succeed(cwd, ["resume", "fit"]);
  expect(resultsIn(join(cwd, "fit"))).toEqual(resultsIn(join(cwd, "unbroken")));
});
