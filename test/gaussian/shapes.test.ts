// By default the posterior chooses whether clusters share one shape, upright or tilted, and the results say so.
import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";
import { Random } from "../../src/math/random.ts";
import { shapeSentence } from "../../src/results/shapes.ts";

/** Sixteen ellipses, four times as long as wide, over a thin background. */
function ellipses(angleOf, size = 15) {
  const random = new Random(1);
  const points = Array.from({ length: 60 }, () => [4 * random.uniform(), 4 * random.uniform()]);
  for (let k = 0; k < 16; k++) {
    const angle = angleOf(random);
    for (let i = 0; i < size; i++) {
      const [along, across] = [0.08 * random.normal(), 0.02 * random.normal()];
      const [x, y] = [0.5 + (k % 4), 0.5 + (k >> 2)];
      points.push([
        x + along * Math.cos(angle) - across * Math.sin(angle),
        y + along * Math.sin(angle) + across * Math.cos(angle),
      ]);
    }
  }
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

const SHORT = { chains: 1, warmup: 100, samples: 200, threads: 1 };

it.each([
  ["upright", () => 0, 0],
  ["tilted alike", () => -Math.PI / 4, -15 / 17],
])("clusters that are %s share one shape", async (_, angleOf, correlation) => {
  const { summary } = await fit(ellipses(angleOf), SHORT);
  const { mean, sd } = summary.posterior.correlation_x_y;
  expect(sd).toBeLessThan(0.1);
  expect(Math.abs(mean - correlation)).toBeLessThan(3 * sd);
  expect(shapeSentence(summary)).toMatch(/nearly share one shape/);
});

it("clusters that point every way have shapes of their own", async () => {
  const { summary } = await fit(
    ellipses((random) => Math.PI * random.uniform()),
    SHORT,
  );
  expect(shapeSentence(summary)).toMatch(/of its own/);
});

it("nothing is said of shapes that the user has stated", async () => {
  const { summary } = await fit(
    ellipses(() => 0),
    { ...SHORT, samples: 10, covariance: { type: "shared" } },
  );
  expect(shapeSentence(summary)).toBeUndefined();
});
