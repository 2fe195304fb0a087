// `neyman predict` on a results folder.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { neyman, scratch } from "../support/cli.ts";

it("writes a grid, values at points, a check and a simulation, with a background from a file", () => {
  const cwd = scratch();
  const run = (words) => neyman(words.split(" "), { cwd });
  const rowsOf = (words) => {
    const { status, stdout, stderr } = run(`predict fit --out - ${words}`);
    expect(status, stderr).toBe(0);
    return stdout
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
  };
  run("simulate --out points.csv");
  writeFileSync(join(cwd, "map.csv"), "x,people\n0.25,1\n0.75,3\n");
  writeFileSync(join(cwd, "config.json"), JSON.stringify({ background: { grid: "map.csv" } }));
  const fitted = run(
    "fit points.csv --out fit --config config.json --window 0:1,0:1 --chains 1 --warmup 60 --samples 20 --thin 1 --no-report",
  );
  expect(fitted.status, fitted.stderr).toBe(0);

  const [header, ...cells] = rowsOf("--cells 50");
  expect(header).toEqual(["x", "y", "intensity"]);
  const pointCount = readFileSync(join(cwd, "points.csv"), "utf8").trim().split("\n").length - 1;
  expect(Math.abs(cells.reduce((total, row) => total + row[2] / 2500, 0) - pointCount)).toBeLessThan(
    2 * Math.sqrt(pointCount),
  );

  writeFileSync(join(cwd, "sites.csv"), "site,y,x\nwest,0.5,0.1\neast,0.5,0.9\nfar,0.5,7\n");
  const sites = rowsOf("--at sites.csv --part background");
  expect(sites[0]).toEqual(["site", "y", "x", "intensity"]);
  expect(sites[2][3] / sites[1][3]).toBeCloseTo(3, 4);
  expect(sites[3][3]).toBe("");

  expect(rowsOf("--ripley --replicates 19")[0]).toEqual(["radius", "observed", "low", "median", "high"]);
  expect(rowsOf("--simulate --seed 2")[0]).toEqual(["x", "y", "cluster"]);
  expect(run("predict fit --out points.csv").status).toBe(2);
  expect(run("predict fit --out - --at map.csv").stderr).toMatch(/no column "y"/);
});
