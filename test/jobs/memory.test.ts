import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { chainsOf } from "../../src/fit/chains.ts";
import { fit as fitInBrowser } from "../../src/fit/fit.ts";
import { grantedMemory, memoryNeeds, planMemory } from "../../src/jobs/memory.ts";
import { fit } from "../../src/jobs/threaded.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { neyman, scratch } from "../support/cli.ts";

it("takes the lower of a control group's limit and a Slurm job's", () => {
  const limit = vi.spyOn(process, "constrainedMemory").mockReturnValue(0);
  onTestFinished(() => limit.mockRestore());
  const jobs = [{}, { SLURM_MEM_PER_NODE: "4000" }, { SLURM_MEM_PER_CPU: "500", SLURM_CPUS_ON_NODE: "2" }];
  const megabytes = () => jobs.map((job) => grantedMemory(job) / 2 ** 20);
  expect(megabytes()).toEqual([Infinity, 4000, 1000]);
  limit.mockReturnValue(2000 * 2 ** 20);
  expect(megabytes()).toEqual([2000, 2000, 1000]);
});

it("runs chains one after another when memory is short, and refuses them when it is too short", () => {
  const tasks = chainsOf(prepareProblem(simulate(), { threads: 4 }));
  const { kept, running } = memoryNeeds(tasks);
  expect([1.5, 2.5].map((chains) => planMemory(tasks, kept + chains * running).lanes)).toEqual([1, 2]);
  expect(() => planMemory(tasks, kept + 0.5 * running)).toThrow(/needs an estimated \d+ MB/);
});

describe("events beyond the data", () => {
  const window = [
    [0, 0.2],
    [0, 1],
  ];
  const data = simulate({ window, seed: 1 });
  const tasksOf = (settings) => chainsOf(prepareProblem(data, { window, ...settings }));

  it.each([
    [{ edgeMargin: 1000 }, /"edgeMargin" is in the units/],
    [{ eventRate: 1e9 }, /rates and weights/],
    [{ eventRate: { shape: 1e9, rate: 1 } }, /rates and weights/],
    [{ eventRate: 1e9, edges: "ignore", holdOut: { share: 0.2 } }, /rates and weights/],
    [{ backgroundRate: 1e10, holdOut: { share: 0.2 } }, /rates and weights/],
    [{ weightShape: 1e9, weightRate: 1 }, /rates and weights/],
  ])("are refused when there is no end to them: %j", async (settings, advice) => {
    for (const fitting of [fit, fitInBrowser]) {
      const outcome = fitting(data, { window, ...settings });
      await expect(outcome).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(advice) });
    }
  });

  it("count against the limit", () => {
    const { kept, running } = memoryNeeds(tasksOf({}));
    const allowed = kept + running + 100e6;
    expect(() => planMemory(tasksOf({ edgeMargin: 1 }), allowed)).not.toThrow();
    expect(() => planMemory(tasksOf({ edgeMargin: 80 }), allowed)).toThrow(/estimated .* imply up to .* events/);
  });

  it.each([{}, { eventRate: 1e9, edges: "ignore" }, { eventRate: 1e9, weightShape: 1e-8, weightRate: 0.03 }])(
    "are none if no chain draws them: %j",
    (settings) => expect(memoryNeeds(tasksOf(settings)).unseen.bytes).toBe(0),
  );
});

it.each([
  ["rows.csv", () => `x,y\n${"1,2\n".repeat(3e6)}`],
  ["long.csv.gz", () => gzipSync(`x,y,note\n${`1,2,${"a".repeat(1e5)}\n`.repeat(2000)}`, { level: 1 })],
  ["records.json", () => `[${'{"x":1,"y":2},'.repeat(1.5e6)}{"x":1,"y":2}]`],
])("stops reading %s at --memory", (name, content) => {
  const cwd = scratch();
  writeFileSync(join(cwd, name), content());
  const { status, stderr } = neyman(["fit", name, "--out", "fit", "--memory", "200M"], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(`${name}.*reading this needs .* limit here is 200 MB`)]);
  expect(readdirSync(cwd)).toEqual([name]);
});
