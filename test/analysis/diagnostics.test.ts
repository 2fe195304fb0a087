/** Convergence diagnostics, against R's `posterior` package and on degenerate chains. */
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { summariseDraws } from "../../src/analysis/diagnostics.ts";
import { Random } from "../../src/math/random.ts";

const FIELDS = ["mean", "sd", "q05", "q95", "rhat", "essBulk", "essTail"];
const R_PROGRAM = `
  suppressMessages(library(posterior))
  for (line in readLines(file("stdin"))) {
    values <- scan(text = line, quiet = TRUE)
    x <- matrix(values[-1], ncol = values[1])
    figures <- suppressWarnings(c(mean(x), sd(c(x)), quantile(x, c(0.05, 0.95)), rhat(x), ess_bulk(x), ess_tail(x)))
    cat(sprintf("%.17g", figures), "\\n")
  }`;

function autoregressive(chainCount, length, correlation, change = (value, _chain) => value) {
  return Array.from({ length: chainCount }, (_, chain) => {
    const random = new Random(length, chain);
    let value = random.normal();
    return Array.from({ length }, () => {
      value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal();
      return change(value, chain);
    });
  });
}

const hasPosterior = spawnSync("Rscript", ["-e", "library(posterior)"]).status === 0;

test.skipIf(!hasPosterior && !process.env.CI)(
  "summaries equal those of R's posterior package",
  () => {
    const cases = Object.entries({
      independent: autoregressive(4, 1000, 0),
      sticky: autoregressive(4, 700, 0.97),
      antithetic: autoregressive(2, 400, -0.8),
      "odd length": autoregressive(3, 333, 0.5),
      "one chain": autoregressive(1, 501, 0.6),
      ties: autoregressive(4, 251, 0.7, (value) => Math.round(2 * value)),
      "heavy tails": autoregressive(4, 300, 0.4, (value) => Math.exp(3 * value)),
      "different means": autoregressive(4, 200, 0.3, (value, chain) => value + chain),
      "different scales": autoregressive(4, 201, 0.3, (value, chain) => value * 3 ** chain),
      ...Object.fromEntries(
        [6, 7, 11, 12, 15, 20].map((length) => [`${length} draws`, autoregressive(2, length, 0.2)]),
      ),
    });
    const input = cases.map(([, chains]) => `${chains.length} ${chains.flat().join(" ")}\n`).join("");
    const run = spawnSync("Rscript", ["-e", R_PROGRAM], { input, encoding: "utf8" });
    expect(run.status, run.stderr).toBe(0);
    const rows = run.stdout.trim().split("\n");
    expect(rows).toHaveLength(cases.length);
    cases.forEach(([name, chains], index) => {
      const summary = summariseDraws(chains);
      const expected = rows[index].trim().split(" ").map(Number);
      FIELDS.forEach((field, column) => {
        // In a very short chain one tail can lie wholly in the dropped middle draw: R gives NA, and we the other tail.
        if (field === "essTail" && Number.isNaN(expected[column]) && chains[0].length < 20) return;
        const error = Math.abs(summary[field] - expected[column]) / Math.max(1, Math.abs(expected[column]));
        expect(error, `${name}: ${field}`).toBeLessThan(1e-8);
      });
    });
  },
  60_000,
);

describe("degenerate draws", () => {
  const stuckAt = (...values) => values.map((value) => new Array(50).fill(value));

  test("a constant has its exact value and no diagnostics", () => {
    const undefinedFigures = { rhat: null, essBulk: null, essTail: null };
    expect(summariseDraws(stuckAt(0.1, 0.1))).toEqual({ mean: 0.1, sd: 0, q05: 0.1, q95: 0.1, ...undefinedFigures });
  });

  test.each([[[3, 4]], [[3, 3, 3, 4]], [[1, 2, 3]]])("chains stuck at %j disagree", (values) => {
    const summary = JSON.parse(JSON.stringify(summariseDraws(stuckAt(...values))));
    expect(summary.rhat).toBeGreaterThan(2);
    expect(summary.essBulk).toBeLessThan(10);
  });

  test.each([[[]], [[[]]], [[[1]]], [[[1, 2, 3]]], [[[1], [2]]], [[[1, Number.NaN, 3, 4]]], [[[1, 2, Infinity, 4]]]])(
    "%j gives nulls and no NaN",
    (chains) => {
      const summary = summariseDraws(chains);
      expect(summary.rhat).toBeNull();
      expect(Object.values(summary).every((value) => value === null || Number.isFinite(value))).toBe(true);
    },
  );

  test("diagnostics do not depend on the units", () => {
    const plain = summariseDraws(autoregressive(2, 200, 0.5));
    const tiny = summariseDraws(autoregressive(2, 200, 0.5, (value) => value * 2 ** -80));
    expect([tiny.rhat, tiny.essBulk, tiny.essTail]).toEqual([plain.rhat, plain.essBulk, plain.essTail]);
  });

  test("chains of unequal length are all used for the mean", () => {
    const [short, long] = autoregressive(2, 400, 0);
    const summary = summariseDraws([short.slice(100), long]);
    expect(summary.mean).toBeCloseTo([...short.slice(100), ...long].reduce((a, b) => a + b) / 700, 12);
    expect(summary.rhat).toBeLessThan(1.02);
  });
});

test("100,000 autoregressive draws have the effective size that theory gives", () => {
  const { essBulk } = summariseDraws(autoregressive(1, 100_000, 0.5));
  expect(essBulk / (100_000 / 3)).toBeCloseTo(1, 1);
});

test("a repeated draw counts as repeated, even if rounding has moved its last bit", () => {
  const random = new Random(4);
  const chains = [0, 1].map(() => Array.from({ length: 40 }, () => Array(5).fill(1 + random.uniform())).flat());
  const jittered = chains.map((chain) => chain.map((value) => value + Number.EPSILON * random.integer(3)));
  expect(summariseDraws(jittered).essBulk).toBe(summariseDraws(chains).essBulk);
});
