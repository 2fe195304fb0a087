// The commands' counterparts in the Node library.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { InputError, merge, openResults, resume } from "../../src/node.ts";
import { scratchWithPoints, succeed } from "../support/cli.ts";
import { resultsIn } from "../support/results.ts";

const FIT = ["fit", "points.csv", "--chains", 1, "--warmup", 10, "--no-report"];

it("resumes and merges as the commands do, in silence, and stops at a signal", async () => {
  const cwd = scratchWithPoints();
  const [a, b, both, whole] = ["a", "b", "both", "whole"].map((name) => join(cwd, name));
  succeed(cwd, [...FIT, "--samples", 5, "--out", a]);
  succeed(cwd, [...FIT, "--samples", 30, "--out", whole]);
  succeed(cwd, [...FIT, "--samples", 30, "--out", b, "--seed", 2]);
  const writes = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write"));

  const signal = AbortSignal.abort(new Error("enough"));
  await expect(resume(a, { samples: 30 }, { signal })).rejects.toThrow("enough");
  const listeners = process.listenerCount("SIGINT");
  const onProgress = vi.fn(() => expect(process.listenerCount("SIGINT")).toBe(listeners));
  await resume(a, {}, { onProgress });
  expect(onProgress).toHaveBeenLastCalledWith(expect.objectContaining({ sweeps: 40, totalSweeps: 40 }));
  expect(resultsIn(a)).toEqual(resultsIn(whole));

  await merge([a, b], both);
  expect((await openResults(both)).trace.chain).toHaveLength(60);
  await expect(merge([a, whole], join(cwd, "twice"))).rejects.toThrow(InputError);
  await expect(merge([], join(cwd, "twice"))).rejects.toThrow(InputError);
  expect(existsSync(join(cwd, "twice"))).toBe(false);
  for (const write of writes) expect(write).not.toHaveBeenCalled();
});
