import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { planRounds } from "../../src/moves/parallel/plan.ts";

function proposalsOf(count, pace) {
  const prior = { shape: 9, rate: 0.3, volume: 1, exposure: 1 };
  const rounds = planRounds({ model: { tree: { count } }, prior, background: { mass: 1 } }, {}, new Random(1), pace);
  return rounds.reduce((total, { stride }) => total + count / stride, 0);
}

it.each([{ haste: 3 }, { isWide: true }, { haste: 3, isWide: true }])(
  "plans as many proposals as a device has room for, and no more, at the pace %j",
  (pace) => {
    for (const count of [1e7, 5e7]) {
      expect(proposalsOf(count, pace)).toBeLessThanOrEqual(5e5);
      expect(proposalsOf(count, pace)).toBeGreaterThan(4.5e5);
    }
  },
);
