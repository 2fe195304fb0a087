// What can be done with a result afterwards: posting it to another thread, and running it longer.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { plainTable, reviveTable } from "../../src/data/plain-table.ts";
import * as library from "../../src/node.ts";
import { packArchive, unpackArchive } from "../../src/results/archive.ts";
import { scratchFolder } from "../io/support.ts";
import { command } from "../support/commands.ts";
import { readJson, resultsIn } from "../support/results.ts";

const { fit, intensityGrid, LiveChain, merge, openResults, readTable, renderReport, resultFiles, resume } = library;
const SHORT = { chains: 2, warmup: 10, samples: 5 };
const { x, y } = library.simulate({
  window: [
    [0, 0.2],
    [0, 1],
  ],
});
const data = { x, y, note: Array.from(x, (_, row) => ["=1+1", "-", 'é, "so"', "007"][row % 4]) };

function contentOf(result) {
  const bytesOf = ({ chunks }) => Buffer.concat(Array.from(chunks(), (chunk) => Buffer.from(chunk)));
  return Object.fromEntries(resultFiles(result).map((file) => [file.name, bytesOf(file).toString("latin1")]));
}

describe("a posted result", () => {
  it("gives the same files, report and predictions", async () => {
    const result = await fit(data, { ...SHORT, saveDraws: true });
    for (const copy of [structuredClone(result), structuredClone(structuredClone(result)), { ...result }]) {
      expect(copy.points).toEqual(result.points);
      expect(contentOf(copy)).toEqual(contentOf(result));
      expect(await intensityGrid(copy, { cells: 4 })).toEqual(await intensityGrid(result, { cells: 4 }));
      expect([...library.reviveResult(copy).draws()]).toEqual([...result.draws()]);
    }
    expect(await renderReport(structuredClone(result))).toBe(await renderReport(result));
  });

  it("keeps every part when it is spread, before and after it was posted or compared", async () => {
    const result = await fit(data, { ...SHORT, saveDraws: true });
    const parts = ({ table, problem, draws }) => [table.rowCount, problem.dataset.count, [...draws()].length];
    const expected = [x.length, x.length, SHORT.chains * SHORT.samples];
    expect(parts({ ...result })).toEqual(expected);
    structuredClone(result);
    expect(parts({ ...result })).toEqual(expected);
    expect(result).toEqual({ ...result });
    expect(parts({ ...result })).toEqual(expected);
    const { summary, ...rest } = result;
    const again = structuredClone(library.reviveResult({ ...rest, summary: { ...summary, source: "other" } }));
    expect(again.summary.source).toBe("other");
    expect(parts({ ...library.reviveResult(again) })).toEqual(expected);
  });

  it("may come from a live chain or a folder", async () => {
    const chain = new LiveChain(data, SHORT);
    await chain.start();
    while (chain.keptDraws < 2) await chain.step();
    const folder = scratchFolder();
    library.writeResults(structuredClone(chain.result()), folder);
    expect(structuredClone(await openResults(folder)).events).toEqual(chain.result().events);
    await chain.close();
  });
});

it("keeps what a reader was told of a table's dates and numbers", async () => {
  const text = "day;size;stamp\n01/02/2020;1,234;1000\n02/03/2020;2,500;2000\n";
  const read = await readTable(new Blob([text]), "a.csv", { dateOrder: "dmy", decimal: ",", epochUnit: "ms" });
  const coverage = { observed: new Map([["1", [[0, 2]]]]), invalid: [] };
  const table = reviveTable(unpackArchive(Buffer.concat(packArchive(plainTable({ ...read, coverage }))), "", ""));
  const [day, size, stamp] = table.columns;
  expect([...day.times()]).toEqual([Date.UTC(2020, 1, 1), Date.UTC(2020, 2, 2)]);
  expect([...size.numbers(), ...stamp.times()]).toEqual([1.234, 2.5, 1000, 2000]);
  expect(table.coverage).toEqual(coverage);
});

describe("a fit with a folder", () => {
  it("is the fit without one, and resumes to a longer one after an abort", async () => {
    const out = join(scratchFolder(), "fit");
    const long = { ...SHORT, samples: 12 };
    const stop = new AbortController();
    const onProgress = ({ sweeps }) => sweeps === 4 && stop.abort(new Error("enough"));
    await expect(fit(data, SHORT, { out, report: false, signal: stop.signal, onProgress })).rejects.toThrow("enough");
    await expect(fit(data, SHORT, { out })).rejects.toThrow(/unfinished run/);
    await resume(out, { samples: 12 });
    const [resumed, plain] = [contentOf(await openResults(out)), contentOf(await fit(data, long))];
    for (const name of ["points.csv", "events.csv", "trace.csv", "config.json"])
      expect(resumed[name], name).toBe(plain[name]);
    const again = await fit(data, long, { out, force: true, report: false });
    expect(contentOf(again)["trace.csv"]).toBe(plain["trace.csv"]);
    expect(await command("resume", out, "--samples", 13)).toMatchObject({ status: 0 });
  });

  it("leaves nothing behind for bad settings or a model that is code", async () => {
    const cwd = scratchFolder();
    const out = join(cwd, "fit");
    await expect(fit(data, { coords: ["z"] }, { out })).rejects.toThrow(/"z"/);
    await expect(fit(data, {}, { out, model: {} })).rejects.toThrow(/model of your own/);
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe("advice to run longer", () => {
  it("is to fit again if there is no checkpoint", async () => {
    const result = await fit(data, SHORT);
    const { advice, furtherSweeps } = result.summary.verdicts;
    const settings = JSON.parse(`{${/fitting again with (.*)\.$/.exec(advice)[1].replace(" and ", ",")}}`);
    const { config } = await fit(data, { ...SHORT, ...settings });
    expect(config.warmup + config.samples).toBe(SHORT.warmup + SHORT.samples + furtherSweeps);
    expect(JSON.stringify(result.summary)).not.toContain("resume");
  });

  it("is to resume a merged fit only if it can be, and says how long that takes", async () => {
    const cwd = scratchFolder();
    const [a, b, one, both] = ["a", "b", "one", "both"].map((name) => join(cwd, name));
    await fit(data, SHORT, { out: a, report: false });
    await fit(data, { ...SHORT, seed: 2 }, { out: b, report: false });
    const { stderr } = await command("merge", a, b, "--out", both);
    expect(stderr).toMatch(
      new RegExp(`merge them again: neyman resume ${a} --.* && neyman resume ${b} --.*\nAt this.* up to \\d`),
    );
    expect(readJson(both, "summary.json").verdicts.advice).not.toContain("resume DIR");

    await merge([a], one);
    const flags = /resume DIR (.*)$/.exec(readJson(one, "summary.json").verdicts.advice)[1].split(" ");
    for (const folder of [one, a]) expect(await command("resume", folder, flags)).toMatchObject({ status: 0 });
    expect(resultsIn(one)).toEqual(resultsIn(a));
  });
});
