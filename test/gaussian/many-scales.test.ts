// Large data with tight clusters inside wide ones, and only the short warm-up that large data get.
import { expect, it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { runTo, startChain } from "../support/chains.ts";

const TOWNS = 25;
/** The clusters of one town: the town itself, and then those that lie in it. */
const LEVELS = [
  { count: 1, size: 1050, width: 0.02 },
  { count: 40, size: 5, width: 5e-5 },
];

function towns(random) {
  const near = (centre, width) => centre.map((value) => value + width * random.normal());
  const many = (length, make) => Array.from({ length }, make);
  return many(TOWNS, (_, k) => [(k % 5) / 5, Math.floor(k / 5) / 5]).flatMap((town) =>
    LEVELS.flatMap(({ count, size, width }) =>
      many(count, () => (count > 1 ? near(town, LEVELS[0].width) : town)).flatMap((centre) =>
        many(size, () => near(centre, width)),
      ),
    ),
  );
}

it("finds the clusters of both levels", { timeout: 300_000 }, async () => {
  const { chain, state } = await startChain(towns(new Random(1)), { warmup: 100, seed: 1 });
  await runTo(chain, 100);
  const sizes = state.partition.sizes.subarray(0, state.partition.slotCount);
  for (const { count, size } of LEVELS) {
    const found = sizes.filter((own) => own > 0.7 * size && own < size / 0.7).length;
    expect(Math.abs(found / (TOWNS * count) - 1)).toBeLessThan(0.05);
  }
});
