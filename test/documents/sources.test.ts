import { describe, expect, it } from "vitest";
import { adjustedRandIndex, fit, simulate } from "../../src/index.ts";
import { prepareProblem } from "../../src/problem/problem.ts";

const SHORT = { chains: 1, warmup: 40, samples: 20 };

describe("texts that are posted again", () => {
  const { cluster, source, ...data } = simulate({
    model: "documents",
    documents: 400,
    repeats: "on",
    copies: 1,
    seed: 4,
  });

  it("are found unasked, make no events of their own, and share their source's", async () => {
    const { points, summary, config } = await fit(data, SHORT);
    expect(data.text.length).toBeGreaterThan(700);
    expect([config.repeats, summary.estimate.sources]).toEqual(["on", 400]);
    expect(adjustedRandIndex(source, points.source)).toBe(1);
    expect(adjustedRandIndex(cluster, points.cluster)).toBeGreaterThan(0.97);
  });

  it("are all fitted with repeats off, under a warning", () => {
    const { dataset, remarks } = prepareProblem(data, { repeats: "off" });
    expect(dataset.count).toBe(data.text.length);
    expect(remarks.warnings.join()).toMatch(/documents repeat an earlier text/);
  });

  const withRows = (rows, more = {}) => {
    const plain = simulate({ model: "documents", documents: 100, seed: 1 });
    const table = {
      time: [...rows.map(([time]) => time), ...plain.time],
      text: [...rows.map(([, text]) => text), ...plain.text],
    };
    return [...(prepareProblem(table, more).dataset.firstPostings ?? []).slice(0, rows.length)];
  };
  const LONG = "The harbour stays closed while the storm lasts";

  it("are known in any case, with other links, and as retweets", () => {
    const rows = [
      [7, `RT @port: ${LONG}`],
      [5, `${LONG} https://example.org/a`],
      [6, `${LONG.toUpperCase()}! https://example.org/b`],
      [8, `${LONG} longer`],
    ];
    expect(withRows(rows)).toEqual([1, 1, 1, 3]);
  });

  it("are copies however many there are", () => {
    const rows = Array.from({ length: 3000 }, (_, i) => [50 + i / 1000, "harbour closed while storm lasts tonight"]);
    expect(new Set(withRows(rows))).toEqual(new Set([0]));
    expect(withRows(rows, { readerVersion: 2 })).toEqual([]);
  });

  it("are new texts when they come much later", () => {
    const rows = [5, 6, 90, 91].map((time) => [time, LONG]);
    expect(withRows(rows)).toEqual([0, 0, 2, 2]);
    for (const settings of [{ copySpan: 100 }, { readerVersion: 2 }])
      expect(withRows(rows, settings)).toEqual([0, 0, 0, 0]);
  });

  it("are not texts so short that they are equal by chance", () => {
    expect(withRows([5, 6, 7].map((time) => [time, "w1"]))).toEqual([]);
  });

  it("are fitted at their first posting within a stated window", () => {
    const rows = [-5, 20, 10].map((time) => [time, LONG]);
    expect(withRows(rows, { window: [[0, 100]], outside: "drop" })).toEqual([2, 2, 2]);
  });
});
