// Maps on the command line and in config files.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { neyman, scratch, succeed } from "../support/cli.ts";
import { readJson } from "../support/results.ts";

const SHORT = ["--chains", 1, "--warmup", 10, "--threads", 1, "--no-report"];

function grid(corner, valueAt) {
  const rows = Array.from({ length: 50 }, (_, j) => Array.from({ length: 50 }, (_, i) => valueAt(i, j)).join(" "));
  return `ncols 50\nnrows 50\nxllcorner ${corner}\nyllcorner ${corner}\ncellsize 0.02\n${rows.join("\n")}\n`;
}

function study() {
  const cwd = scratch();
  mkdirSync(join(cwd, "maps"));
  const files = {
    "elev.asc": grid(0, (i, j) => 100.1 + i + 2 * j),
    "use.asc": grid(0, (i) => [10, 40, 20][i % 3]),
    "far.asc": grid(500, (i) => i),
    "effort.csv": "y,effort\n0.25,1\n0.75,0.5\n",
    "study.json": JSON.stringify({ covariates: ["elev.asc", "use.asc"], categorical: ["use"], exposure: "effort.csv" }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, "maps", name), text);
  succeed(cwd, ["simulate", "--event-rate", 4, "--background-rate", 30, "--out", "points.csv"]);
  return cwd;
}

it("resumes, predicts, reports and repeats a fit after its maps have gone", () => {
  const cwd = study();
  const maps = ["--covariates", "maps/elev.asc,maps/use.asc", "--categorical", "use", "--exposure", "maps/effort.csv"];
  succeed(cwd, ["fit", "points.csv", ...maps, ...SHORT, "--samples", 5, "--out", "flags"]);
  succeed(cwd, ["fit", "points.csv", "--config", "maps/study.json", ...SHORT, "--samples", 10, "--out", "file"]);
  rmSync(join(cwd, "maps"), { recursive: true });
  succeed(cwd, ["resume", "flags", "--samples", 10]);
  succeed(cwd, ["fit", "points.csv", "--config", "flags/config.json", "--no-report", "--out", "again"]);
  succeed(cwd, ["predict", "again", "--cells", 4, "--out", "intensity.csv"]);
  succeed(cwd, ["report", "again"]);

  const read = (...path) => readFileSync(join(cwd, ...path), "utf8");
  expect(read("flags", "trace.csv")).toBe(read("file", "trace.csv"));
  expect(read("again", "trace.csv")).toBe(read("file", "trace.csv"));
  const scalars = Object.keys(readJson(cwd, "again", "summary.json").posterior);
  expect(scalars.filter((name) => name.startsWith("effect"))).toEqual([
    "effect_elev",
    "effect_use_20",
    "effect_use_40",
  ]);
  expect(read("again", "report.html")).toMatch(/Where use is 40, points are [\d.]+ times as dense as where it is 10/);
  expect(read("flags", "config.json").split("\n").length).toBeLessThan(200);
});

it("refuses a map that is missing or lies elsewhere", () => {
  const cwd = study();
  const refusal = (maps) => neyman(["fit", "points.csv", "--covariates", maps, "--out", "fit"], { cwd });
  expect(refusal("maps/elev.asc,maps/slope.tif")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Cannot read maps/slope.tif: no such file"),
  });
  expect(refusal("maps/far.asc")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/far misses.*x 500 to 501, y 500 to 501, and the points span x 0\.\d+ to 0\.\d+/),
  });
});
