import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { neyman, scratch } from "../support/cli.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";

it("doctor without an adapter says that fits run on the CPU, and what to install", () => {
  const { status, stdout } = neyman(["doctor"], { env: { ...process.env, NEYMAN_ADAPTER: "none" } });
  expect(stdout).toMatch(/fits run on the CPU.*apt install/);
  expect(status).toBe(0);
});

describeOnOneAdapter("doctor", () => {
  it("passes the shader of every model", () => {
    const { status, stdout } = neyman(["doctor"]);
    for (const model of ["gaussian", "sequences", "documents"]) expect(stdout).toMatch(new RegExp(`${model} +ok`));
    expect(status).toBe(0);
  });
});

describeOnAdapters("fit --backend gpu", (adapter) => {
  it("names its adapter and exits by itself", () => {
    const cwd = scratch();
    neyman(["simulate", "--out", "points.csv"], { cwd });
    const flags = "--backend gpu --coords x,y --warmup 40 --samples 40 --no-report".split(" ");
    const { status, stderr } = neyman(["fit", "points.csv", "--out", "fit", ...flags], { cwd });
    expect(status, stderr).toBe(0);
    const summary = JSON.parse(readFileSync(join(cwd, "fit", "summary.json"), "utf8"));
    expect(summary).toMatchObject({ backend: "gpu", adapter: adapter.gpu.name });
    expect(summary.warnings.join()).not.toMatch(/GPU/);
  });
});
