// Folders that earlier releases wrote (scripts/make-fixtures.js). If this fails, mend the reader, never the fixture.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { openResults } from "../../src/node.ts";
import { scratch, succeed } from "../support/cli.ts";
import { readCsv } from "../support/results.ts";

const fixtures = fileURLToPath(new URL("../fixtures/format-1", import.meta.url));

describe.each(["gaussian", "sequences", "documents"])("a %s fit of format version 1", (model) => {
  const folder = join(fixtures, model);

  it("opens", async () => {
    const result = await openResults(folder);
    expect(result.summary).toMatchObject({ formatVersion: 1, model, points: result.problem.dataset.count });
    expect([...result.events.size]).toEqual(readCsv(folder, "events.csv").map(({ size }) => Number(size)));
    expect(result.wholeDraws).toHaveLength(8);
    expect([...result.draws()]).toHaveLength(8);
  });

  it("resumes, and keeps the draws that it had", () => {
    const cwd = scratch();
    cpSync(folder, cwd, { recursive: true });
    expect(succeed(cwd, ["resume", "."]).stderr).toContain("go on from sweeps 24, 24");
    const trace = readCsv(cwd, "trace.csv");
    expect(trace).toHaveLength(16);
    expect(trace.filter(({ draw }) => draw <= 4)).toMatchObject(readCsv(folder, "trace.csv"));
  });
});
