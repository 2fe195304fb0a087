import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { cliPath, neyman, scratch } from "../support/cli.ts";
import { describeOnAdapters, describeOnOneAdapter } from "../support/gpu.ts";

it("doctor without an adapter says that fits run on the CPU, and what to install", () => {
  const { status, stdout } = neyman(["doctor"], { env: { ...process.env, NEYMAN_ADAPTER: "none" } });
  expect(stdout).toMatch(/fits run on the CPU.*apt install libvulkan1.*apt install .*libegl-dev/);
  expect(status).toBe(0);
});

describeOnOneAdapter("doctor", () => {
  it("passes every kernel, and times a sweep", () => {
    const { status, stdout } = neyman(["doctor", "--points", "5000"]);
    for (const model of [
      "gaussian",
      "sequences",
      "documents",
      "points",
      "globe",
      "round",
      "molecules",
      "tails",
      "spikes",
      "bursts",
    ])
      expect(stdout).toMatch(new RegExp(`${model} +ok`));
    expect(stdout).toMatch(/\d+ dispatches, 1 round trip[\s\S]*cpu, one thread[\s\S]*gpu, parallel[\s\S]*drawEvents/);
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
    expect(summary).toMatchObject({ backend: "gpu", sampler: "parallel", adapter: adapter.gpu.name });
    expect(summary.warnings.join()).not.toMatch(/GPU/);
  });
});

describeOnOneAdapter("Dawn's warnings about limits", () => {
  it("stay out of a pipe, which still gets our own words", () => {
    const cwd = scratch();
    neyman(["simulate", "--out", "points.csv"], { cwd });
    const command = '"$0" "$1" fit points.csv --out fit --backend gpu --warmup 2 --samples 2 --no-report 2>&1 | cat';
    const output = execFileSync("sh", ["-c", command, process.execPath, cliPath], { cwd, encoding: "utf8" });
    expect(output).toMatch(/Warning: /);
    expect(output).not.toMatch(/artificially/);
  });
});

describeOnOneAdapter("doctor", () => {
  it("names the library that Dawn could not load, in a pipe too", (context) => {
    if (process.platform !== "linux") context.skip("needs Linux");
    const cwd = scratch();
    writeFileSync(join(cwd, "libEGL.so"), "");
    const env = { ...process.env, NEYMAN_ADAPTER: "llvmpipe", LD_LIBRARY_PATH: cwd };
    const words = ["-c", '"$0" "$1" doctor 2>&1 | cat', process.execPath, cliPath];
    expect(execFileSync("sh", words, { env, encoding: "utf8" })).toMatch(
      /No WebGPU adapter.*While probing: .*libEGL\.so/,
    );
  });
});
