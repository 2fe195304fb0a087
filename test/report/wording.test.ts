// The rules behind a report's names, intervals, verdict on a cross-validation and curve of decay.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareSettings } from "../../src/analysis/held-out/folds.ts";
import { cvContent, cvFinding } from "../../src/report/content/comparison.ts";
import { resultTable } from "../../src/report/content/tables.ts";
import { decayRates } from "../../src/report/plots/decay.ts";
import { shortenApart } from "../../src/report/plots/format.ts";

it("keeps the digits of a small end of a wide interval", () => {
  const { rows } = resultTable({ weight: [310.2, 0.61], weight_q05: [48.7, 0.00123], weight_q95: [1234.4, 9.1] });
  expect(rows).toEqual([["310\n49 to 1,234"], ["0.61\n0.0012 to 9.1"]]);
});

it("never shortens two names to the same text", () => {
  const part = fc.constantFrom("", "a", "b", "control_", "a long shared stretch ", "語");
  const names = fc.uniqueArray(fc.array(part).map((parts) => parts.join("")));
  const check = (given) => {
    const cut = shortenApart(given, 14);
    expect(new Set(cut).size).toBe(given.length);
    expect(cut.every((name) => [...name].length <= 14)).toBe(true);
  };
  fc.assert(fc.property(names, check), { seed: 1 });
  const files = ["a", "b"].map((cell) => `experiment_2024_cell_${cell}_localisations.csv`);
  expect(shortenApart(files, 14)).toEqual(["…ll_a_localis…", "…ll_b_localis…"]);
});

describe("a cross-validation", () => {
  it.each([
    [[10, 11, 9, 10, 10], [0, 0, 0, 0, 0], "types=2, a clear win"],
    [[3, -2, 1, -1, 2], [0, 0, 0, 0, 0], "types=1, in a tie"],
    [[9, 0, 8, 1, 3], [0, 0, 0, 0, 0], "types=2, in a tie"],
    [[1, 1.1, 0.9, 1, 1], [0, 30, -30, 20, -20], "types=2, a clear win"],
  ])("in which the second setting gains %j on folds that differ by %j chooses %s", (leads, shared, words) => {
    const folds = (lead) =>
      shared.map((own, i) => ({ points: 10, poissonLogLikelihood: 0, logLikelihood: own + lead * leads[i] }));
    const { rows, best } = compareSettings([folds(0), folds(1)]);
    const named = rows.map((row, i) => ({ ...row, name: `types=${i + 1}`, settings: { types: i + 1 } }));
    const content = cvContent({ rows: named, best: named[best].settings, folds: 5 });
    expect(cvFinding(content).headline).toBe(`Cross-validation chooses ${words}`);
  });

  it("of an earlier release may have chosen a setting that is clearly lower", () => {
    const rows = [-1, 0].map((difference, i) => ({
      difference,
      differenceError: 0.1,
      name: `types=${i + 1}`,
      settings: { types: i + 1 },
    }));
    const { headline } = cvFinding(cvContent({ rows, best: rows[0].settings, folds: 5 }));
    expect(headline).toBe("Cross-validation chooses types=1, though types=2 scores higher");
  });
});

it("draws a decay through the counts of points that follow it, in points a unit of time", () => {
  // With p = 2 and c = 0.1, the share of points before a lag t is in proportion to t / (t + c).
  const [size, end] = [20_000, 10];
  const lags = Float64Array.from({ length: size / 2 }, (_, i) => {
    const share = (((i + 0.5) / (size / 2)) * end) / (end + 0.1);
    return (0.1 * share) / (1 - share);
  });
  const law = (lag) => (size * 0.1 * (end + 0.1)) / end / (lag + 0.1) ** 2;
  const draws = { exponents: Float64Array.of(2), delays: Float64Array.of(0.1) };
  const { counted, fitted } = decayRates({ lags, window: [-3, end], size }, draws);
  expect(counted).toHaveLength(9);
  for (const { lag, rate } of fitted) expect(rate / law(lag)).toBeCloseTo(1, 9);
  for (const { lag, rate } of counted) expect(rate / law(lag)).toBeCloseTo(1, 1);
});
