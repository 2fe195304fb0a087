import { it } from "vitest";
import { Random } from "../../src/math/random.ts";
import { normalCdf } from "../../src/math/special.ts";
import { drawEvents } from "../../src/moves/draw-events.ts";
import { startChain } from "../support/chains.ts";
import { expectMeans } from "../support/enumerate.ts";

const [WIDTH, SHAPE, RATE] = [0.03, 3, 0.3];
const X = [0.004, 0.012];

/** The means of the centre, in widths, and of the number of unobserved offspring, by quadrature over the centre. */
function exactMeans(margin) {
  const shape = SHAPE + X.length;
  let [total, centre, unseen] = [0, 0, 0];
  for (let at = Math.max(-8, -margin / WIDTH) + 0.001; at < 8; at += 0.002) {
    const seen = normalCdf(at);
    const density = X.reduce((all, x) => all * Math.exp(-0.5 * (x / WIDTH - at) ** 2), (RATE + seen) ** -shape);
    total += density;
    centre += density * at;
    unseen += (density * shape * (1 - seen)) / (RATE + seen);
  }
  return [centre / total, unseen / total];
}

it.each([0.3, 0.02])("imputation keeps the posterior of a cluster at the edge, with a margin of %d", async (margin) => {
  const { state, kernel } = await startChain(
    { x: X },
    {
      window: [[0, 1]],
      edges: "correct",
      edgeMargin: margin,
      covariance: { dof: 1e6, scale: 1e6 * WIDTH ** 2 },
      ...{ eventRate: 1e-12, backgroundRate: 1, weightShape: SHAPE, weightRate: RATE },
    },
  );
  const { partition, model } = state;
  const [random, centre] = [new Random(1), new Float64Array(1)];
  partition.load(new Int32Array(X.length));
  const next = () => {
    drawEvents(state, random);
    kernel.imputer.impute(state, random);
    model.locate(partition.labels[0], centre);
    const unseen = partition.pointCount - partition.firstImputed;
    partition.rebuild();
    return [centre[0] / WIDTH, unseen];
  };
  await expectMeans(next, exactMeans(margin), 40_000);
});
