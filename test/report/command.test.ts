// `neyman report`, and the report that `fit` writes.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { neyman, scratch } from "../support/cli.ts";

const SHORT = ["--chains", 2, "--warmup", 20, "--samples", 21, "--thin", 1, "--threads", 1, "--quiet"];

function succeed(cwd, ...words) {
  const { status, stderr } = neyman(words, { cwd });
  expect(status, stderr).toBe(0);
}

it.each([
  ["gaussian", ["--event-rate", 5, "--background-rate", 30], []],
  ["sequences", ["--duration", 15, "--neurons", 20], ["--sequence-length", 0.5]],
  ["documents", ["--documents", 120], []],
])("writes the same %s report again from the folder", (model, simulated, fitted) => {
  const cwd = scratch();
  succeed(cwd, "simulate", "--model", model, "--out", "data.csv", ...simulated);
  succeed(cwd, "fit", "data.csv", "--model", model, "--out", "fit", ...SHORT, ...fitted);
  const path = join(cwd, "fit", "report.html");
  const first = readFileSync(path, "utf8");
  rmSync(path);
  succeed(cwd, "report", "fit");
  const again = readFileSync(path, "utf8");
  expect(again.split(/,(?=")/)).toEqual(first.split(/,(?=")/));
});

it("adds a report later, with a cross-validation, and refuses what is neither", () => {
  const cwd = scratch();
  const read = (folder) => readFileSync(join(cwd, folder, "report.html"), "utf8");
  succeed(cwd, "simulate", "--out", "data.csv", "--event-rate", 5, "--background-rate", 30);
  succeed(cwd, "fit", "data.csv", "--out", "fit", "--no-report", ...SHORT);
  expect(existsSync(join(cwd, "fit", "report.html"))).toBe(false);
  succeed(cwd, "cv", "data.csv", "--out", "cv", "--grid", "weightShape=1,5", "--folds", 2, ...SHORT);
  rmSync(join(cwd, "cv", "report.html"));
  succeed(cwd, "report", "cv");
  expect(read("cv")).toContain("<h1>Cross-validation chooses");
  succeed(cwd, "report", "fit", "--cv", "cv");
  expect(read("fit")).toContain("Of 2 settings compared on held-out data in 2 folds");

  const refusal = (...words) => neyman(["report", ...words], { cwd });
  expect(refusal("nowhere")).toMatchObject({ status: 2, stderr: expect.stringContaining("no such folder") });
  expect(refusal("fit", "--cv", "fit/config.json")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is not the result"),
  });
});
