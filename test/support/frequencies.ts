/** A goodness-of-fit check of counted outcomes against their probabilities. */
import { expect } from "vitest";

/**
 * Pearson's test of `draws` calls of `draw` against a map of probabilities, at the level of four standard normal
 * deviations (Wilson-Hilferty). Unlisted outcomes and those expected under 10 times are pooled into one cell.
 */
export function expectFrequencies(probabilities, draw, draws) {
  const counts = new Map();
  for (let i = 0; i < draws; i++) {
    const outcome = draw();
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  }
  const cells = [...probabilities]
    .map(([outcome, probability]) => ({ seen: counts.get(outcome) ?? 0, expected: probability * draws }))
    .filter(({ expected }) => expected >= 10);
  const rest = (key) => cells.reduce((left, cell) => left - cell[key], draws);
  const all = [...cells, { seen: rest("seen"), expected: rest("expected") }];
  const statistic = all.reduce(
    (total, { seen, expected }) => total + (seen - expected) ** 2 / Math.max(expected, 1),
    0,
  );
  const spread = 2 / (9 * cells.length);
  expect(statistic).toBeLessThan(cells.length * (1 - spread + 4 * Math.sqrt(spread)) ** 3);
}
