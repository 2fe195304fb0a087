import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { adjustedRandIndex } from "../../src/analysis/agreement.ts";
import { neyman, scratch, scratchWithPoints, succeed } from "../support/cli.ts";
import { everyFile, readCsv, readJson, resultsIn } from "../support/results.ts";

const QUICK = ["--chains", 2, "--warmup", 20, "--samples", 10, "--no-report"];

it("simulates, fits, and repeats the fit from its config.json", () => {
  const cwd = scratch();
  succeed(cwd, ["simulate", "--out", "data.csv", "--window", "-0.5:0,0:1", "--seed", 2]);
  const { stdout, stderr } = succeed(cwd, [
    "fit",
    "data.csv",
    "--out",
    "a/b",
    "--chains",
    2,
    "--warmup",
    400,
    "--samples",
    400,
  ]);
  expect(stdout).toMatch(/About [\d.]+ clusters/);
  expect(stderr).toMatch(/Coordinates: x, y.*100% sampling/s);
  expect(stderr).not.toContain("\r");

  const points = readCsv(cwd, "a/b/points.csv");
  const column = (name) => points.map((row) => Number(row[name]));
  expect(points.map(({ x }) => x)).toEqual(readCsv(cwd, "data.csv").map(({ x }) => x));
  expect(adjustedRandIndex(column("cluster"), column("cluster_input"))).toBeGreaterThan(0.7);
  const sizes = readCsv(cwd, "a/b/events.csv").map(({ size }) => Number(size));
  expect(sizes).toEqual(sizes.map((_, k) => column("cluster").filter((label) => label === k + 1).length));
  expect(readCsv(cwd, "a/b/trace.csv")).toHaveLength(800);
  expect(readJson(cwd, "a/b/summary.json")).toMatchObject({
    formatVersion: 3,
    model: "gaussian",
    points: points.length,
  });

  const again = succeed(cwd, ["fit", "data.csv", "--out", "again", "--config", "a/b/config.json", "--quiet"]);
  expect(again.stdout + again.stderr.replace(/^Warning.*\n/gm, "")).toBe("");
  const [first, second] = ["a/b", "again"].map((folder) => resultsIn(join(cwd, folder)));
  for (const name of ["points.csv", "events.csv", "trace.csv", "config.json"])
    expect(second[name], name).toBe(first[name]);
});

it.each([
  ["a single point", "x,y\n1,2\n"],
  ["repeated points", `x,y\n${"1,2\n".repeat(30)}`],
])("fits %s without NaN", (_, input) => {
  const cwd = scratch();
  succeed(cwd, ["fit", "-", "--out", "fit", ...QUICK], { input });
  for (const name of ["points.csv", "events.csv", "trace.csv"]) {
    const cells = readCsv(cwd, "fit", name).flatMap(Object.values);
    expect(
      cells.filter((cell) => !Number.isFinite(Number.parseFloat(cell))),
      name,
    ).toEqual([]);
  }
});

describe("bad input gets status 2, a cause, and no folder", () => {
  const good = "x,y\n1,2\n3,4\n";
  it.each([
    ["no rows", "x,y\n", [], /no rows/],
    ["a missing column", good, ["--coords", "x,z"], /"z"/],
    ["text in a coordinate", `${good}5,high\n`, [], /data.csv, row \d.*"high"/],
    ["infinity in a coordinate", `${good}Inf,1\n`, [], /data.csv, row \d.*infinite/],
    ["a point outside the window", good, ["--window", "0:2,0:5"], /x is 3, outside the window/],
    ["an impossible prior", good, ["--covariance", '{"dof":0.5}'], /"dof" in --covariance must be above 1/],
    ["an unknown flag", good, ["--sample", "5"], /Did you mean/],
    ["a missing config file", good, ["--config", "none.json"], /none.json: no such file/],
    [
      "more draws than memory holds",
      good,
      ["--save-draws", "--samples", "1e9", "--chains", "1000"],
      /estimated \d+ GB/,
    ],
    ["an output under a file", good, ["--out", "data.csv/fit"], /is not a folder/],
  ])("%s", (_, text, words, cause) => {
    const cwd = scratch();
    writeFileSync(join(cwd, "data.csv"), text);
    const { status, stdout, stderr } = neyman(["fit", "data.csv", "--out", "fit", ...words], { cwd });
    expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(cause)]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(cwd)).toEqual(["data.csv"]);
  });
});

it("takes an empty folder, and replaces only its own files, only with --force", () => {
  const cwd = scratchWithPoints();
  const fit = (...words) => neyman(["fit", "points.csv", "--out", "fit", ...QUICK, ...words], { cwd });
  mkdirSync(join(cwd, "fit"));
  expect(fit("--save-draws").status).toBe(0);
  writeFileSync(join(cwd, "fit", "notes.txt"), "mine");
  const before = everyFile(cwd);
  expect(fit()).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect(fit("--force", "--memory", "1M")).toMatchObject({ status: 2, stderr: expect.stringContaining("memory") });
  expect(fit("--force", "--out", ".")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("points.csv is in the way"),
  });
  expect(neyman(["fit", "fit/points.csv", "--out", "fit", "--force"], { cwd }).stderr).toContain("their own input");
  expect(everyFile(cwd)).toEqual(before);

  expect(fit("--force", "--seed", 2).status).toBe(0);
  expect(readJson(cwd, "fit", "config.json").seed).toBe(2);
  expect(readFileSync(join(cwd, "fit", "notes.txt"), "utf8")).toBe("mine");
  expect(readdirSync(join(cwd, "fit")).filter((name) => /^(draws|checkpoint)/.test(name))).toEqual(["checkpoint"]);
});

it("simulates to standard output, and neither over a file nor quietly onto a full disk", () => {
  const cwd = scratchWithPoints();
  const { stdout } = succeed(cwd, ["simulate", "--out", "-", "--window", "0:0.2,0:1", "--seed", 3]);
  expect(neyman(["simulate", "--out", "points.csv"], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, "points.csv"), "utf8")).toBe(stdout);
  if (!existsSync("/dev/full")) return;
  expect(neyman(["simulate", "--out", "/dev/full"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("disk is full"),
  });
});
