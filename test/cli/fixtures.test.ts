// Folders that earlier releases wrote (scripts/make-fixtures.js). If this fails, mend the reader, never the fixture.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { openResults } from "../../src/node.ts";
import { unpackArchive } from "../../src/results/archive.ts";
import { scratch, succeed } from "../support/cli.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { readCsv, readJson } from "../support/results.ts";

function copyOf(...parts) {
  const cwd = scratch();
  cpSync(join(...parts), cwd, { recursive: true });
  return cwd;
}

/** The finished fits of format 1 were asked for 8 draws of each chain after they had 4. */
function testStoredFit(formatVersion, fixtures, name) {
  const folder = join(fixtures, name);

  it("opens", async () => {
    const result = await openResults(folder);
    expect(result.summary).toMatchObject({ formatVersion, model: result.problem.definition.name });
    expect(result.problem.rowAccount.fitted).toBe(result.summary.rows?.fitted ?? result.summary.points);
    expect([...result.events.size]).toEqual(readCsv(folder, "events.csv").map(({ size }) => Number(size)));
    expect(result.wholeDraws).toHaveLength(8);
    expect([...result.draws()]).toHaveLength(8);
  });

  it("reports, and predicts as its release did", () => {
    const cwd = copyOf(folder);
    succeed(cwd, ["report", "."]);
    expect(readFileSync(join(cwd, "report.html"), "utf8")).toContain("</html>");
    // What format 1 predicts is in test/predict/kinds.test.ts.
    if (formatVersion === 1) return;
    const which = name.startsWith("replicate") ? ["--replicate", "b"] : [];
    succeed(cwd, ["predict", ".", "--out", "now.csv", "--cells", 4, "--backend", "cpu", ...which]);
    const [now, then] = ["now.csv", "predicted.csv"].map((file) => readCsv(cwd, file));
    expect(now).toHaveLength(then.length);
    for (const [cell, row] of then.entries()) {
      for (const [column, value] of Object.entries(row)) {
        const isNear = Math.abs(now[cell][column] - value) <= 1e-4 * Math.abs(value);
        if (!isNear) expect(now[cell][column], column).toBe(value);
      }
    }
  });

  it("is extended, and keeps the draws that it had", () => {
    const cwd = copyOf(folder);
    const sweeps = readJson(folder, "config.json").warmup + 4;
    const { stderr } = succeed(cwd, ["resume", ".", "--samples", 8, "--threads", 1]);
    expect(stderr).toContain(`go on from sweeps ${sweeps}, ${sweeps}`);
    const trace = readCsv(cwd, "trace.csv");
    expect(trace).toHaveLength(16);
    expect(trace.filter(({ draw }) => draw <= 4)).toMatchObject(readCsv(folder, "trace.csv"));
  });

  it("resumes when finished to the results that it had", () => {
    const cwd = copyOf(folder);
    const manifest = readJson(cwd, "checkpoint", "run.json");
    manifest.settings.samples = 4;
    writeFileSync(join(cwd, "checkpoint", "run.json"), JSON.stringify(manifest));
    expect(succeed(cwd, ["resume", "."]).stderr).toContain("finished already");
    for (const name of ["trace.csv", "draws.csv"]) expect(readCsv(cwd, name)).toEqual(readCsv(folder, name));
    expect(readCsv(cwd, "points.csv")).toMatchObject(readCsv(folder, "points.csv"));
    expect(readJson(cwd, "config.json")).toMatchObject(readJson(folder, "config.json"));
  });

  it("resumes when killed with its stored draws, its own model and its own lengths", () => {
    const cwd = copyOf(fixtures, "killed", name);
    const stored = unpackArchive(readFileSync(join(cwd, "checkpoint", "chain-1.bin")), "", "").snapshot.record.trace;
    succeed(cwd, ["resume", ".", "--threads", 1]);
    const trace = readCsv(cwd, "trace.csv");
    for (const [name, draws] of Object.entries(stored)) {
      expect(
        draws.map((draw, i) => Math.abs(trace[i][name] - draw) <= 1e-5 * Math.abs(draw)),
        name,
      ).not.toContain(false);
    }
    const expected = readJson(fixtures, "killed", `${name}.json`);
    // Where a fit samples until it is precise, its lengths depend on its draws.
    const { warmup, samples, tuning, ...fixed } = expected.config;
    expect(readJson(cwd, "config.json")).toMatchObject(formatVersion > 1 ? fixed : expected.config);
    const { points, posterior } = readJson(cwd, "summary.json");
    expect(points).toBe(expected.points);
    for (const name of ["clusters", "logLikelihood", "backgroundShare"]) {
      const [now, then] = [posterior[name], expected.posterior[name]];
      const error = Math.hypot(...[now, then].map(({ sd, essBulk }) => sd / Math.sqrt(essBulk ?? 1)));
      expect(Math.abs(now.mean - then.mean), name).toBeLessThanOrEqual(4 * error);
    }
  });
}

for (const version of [1, 2]) {
  const fixtures = fileURLToPath(new URL(`../fixtures/format-${version}`, import.meta.url));
  for (const name of readdirSync(join(fixtures, "killed")).filter((name) => !name.endsWith(".json"))) {
    const suite = readJson(fixtures, name, "config.json").backend === "gpu" ? describeOnOneAdapter : describe;
    suite(`the fit "${name}" of format ${version}`, () => testStoredFit(version, fixtures, name));
  }
}
