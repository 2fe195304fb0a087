// A fit with `maxSeconds`. The clock is the test's own, and advances a second with each sweep.
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { fit as fitInBrowser } from "../../src/fit/fit.ts";
import { fit, openResults, resume, simulate } from "../../src/node.ts";
import { scratchFolder } from "../io/support.ts";
import { scratchWithPoints, succeed } from "../support/cli.ts";
import { command } from "../support/commands.ts";
import { readJson, resultsIn } from "../support/results.ts";

const data = simulate({
  window: [
    [0, 0.2],
    [0, 1],
  ],
});
const FIXED = { chains: 2, warmup: 20, samples: 30 };

function withClock() {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  return {
    report: false,
    onProgress() {
      now += 1000;
    },
  };
}

const drawsOf = ({ trace }) => [1, 2].map((chain) => trace.chain.filter((each) => each === chain).length);

it.each([fit, fitInBrowser])("shares the time among the chains", async (fitting) => {
  const result = await fitting(data, { ...FIXED, maxSeconds: 60 }, withClock());
  expect(drawsOf(result)).toEqual([10, 10]);
  expect(result.summary.verdicts).toMatchObject({ advice: expect.stringContaining("maxSeconds"), furtherSweeps: 20 });
  expect(result.summary.warnings.join()).toContain("The time ran out.");
});

it("changes nothing if it is enough", async () => {
  const [timed, free] = [await fit(data, { ...FIXED, maxSeconds: 100 }, withClock()), await fit(data, FIXED)];
  expect([timed.trace, timed.summary.warnings]).toEqual([free.trace, free.summary.warnings]);
});

it("calls nothing settled during warm-up", async () => {
  const { summary } = await fit(data, { ...FIXED, maxSeconds: 10 }, withClock());
  const { count, labels, intensity, parameters, warnings } = summary.verdicts;
  for (const { status } of [count, labels, intensity, ...Object.values(parameters)]) expect(status).toBe("unsettled");
  expect(warnings.join()).toContain("during warm-up");
});

it.each([
  ["fixed lengths", FIXED],
  ["thinning and a warm-up beyond tuning", { ...FIXED, tuning: 8, thin: 3, samples: 8 }],
  ["rounds", { chains: 2, warmup: 10, ess: 1e4, maxSweeps: 1000, thin: 1 }],
])("resumes to the unbroken fit, however often the time runs out, with %s", async (_, settings) => {
  const [cut, whole] = ["cut", "whole"].map((name) => join(scratchFolder(), name));
  const { config } = await fit(data, settings, { out: whole, report: false });
  const maxSeconds = 2 * Math.floor((config.warmup + config.samples * config.thin) / 7);
  const options = withClock();
  await fit(data, { ...settings, maxSeconds }, { ...options, out: cut });
  for (let sitting = 0; sitting < 5; sitting++) {
    expect((await openResults(cut)).summary.verdicts.advice).toBe("Finish the fit with: neyman resume DIR");
    await resume(cut, { maxSeconds }, options);
  }
  await resume(cut, {}, options);
  expect(resultsIn(cut)).toEqual(resultsIn(whole));
});

it("ends chains on threads too, and says how to go on", async () => {
  const cwd = scratchWithPoints();
  const words = ["fit", "points.csv", "--out", "fit", "--samples", 1e5, "--thin", 1, "--threads", 2, "--chains", 3];
  const { stderr } = succeed(cwd, [...words, "--max-seconds", 1]);
  expect(stderr).toMatch(/time ran out.*neyman resume fit\nAt this fit's speed/);
  expect(readJson(cwd, "fit", "config.json")).not.toHaveProperty("maxSeconds");
  expect((await command("resume", join(cwd, "fit"), "--max-seconds", 1, "--slurm")).stderr).toContain("job array");
});
