// Small Gaussian problems whose posteriors are enumerated from a marginal written out here.
import { logGamma } from "../../src/math/special.ts";
import { startChain } from "../support/chains.ts";
import { clustersOf, enumerate, expectMeans, indicators, logClusterPrior } from "../support/enumerate.ts";

const DOF = 8;
const SCALE = 0.04;
const RATES = { eventRate: 12, weightShape: 2, weightRate: 1 };

export const CASES = {
  "with background": { x: [0.3, 0.36, 0.42, 0.7, 0.66], y: [0.4, 0.45, 0.38, 0.6, 0.7], backgroundRate: 3 },
  "without background": { x: [0.3, 0.36, 0.42, 0.7, 0.66], y: [0.4, 0.45, 0.38, 0.6, 0.7], backgroundRate: 0 },
  // Most of these clusters' events lie outside the window, where no empty event does.
  "on the window's edge": { x: [0, 0.01, 0.08, 0.99, 1], y: [0.01, 0.1, 0, 0.5, 0.58], backgroundRate: 2 },
};

function logMarginal(xs, ys) {
  const size = xs.length;
  const centred = (values) => values.map((value) => value - values.reduce((a, b) => a + b) / size);
  const dot = (a, b) => centred(a).reduce((total, value, i) => total + value * centred(b)[i], 0);
  const determinant = (SCALE + dot(xs, xs)) * (SCALE + dot(ys, ys)) - dot(xs, ys) ** 2;
  const logNormaliser = (dof, logDeterminant) =>
    logGamma(dof / 2) + logGamma((dof - 1) / 2) - (dof / 2) * logDeterminant;
  const ratio = logNormaliser(DOF + size - 1, Math.log(determinant)) - logNormaliser(DOF, 2 * Math.log(SCALE));
  return ratio - (size - 1) * Math.log(Math.PI) - Math.log(size);
}

export async function expectEnumerated({ x, y, backgroundRate }, settings, draws, mostError) {
  const exact = enumerate(x.length, backgroundRate > 0, (labels) => {
    let total = 0;
    for (const label of labels) if (label < 0) total += Math.log(backgroundRate);
    for (const points of clustersOf(labels)) {
      const [xs, ys] = [x, y].map((values) => points.map((point) => values[point]));
      total += logClusterPrior(points.length, RATES) + logMarginal(xs, ys);
    }
    return total;
  });
  const window = [
    [0, 1],
    [0, 1],
  ];
  const config = { ...RATES, backgroundRate, window, edges: "ignore", covariance: { dof: DOF, scale: SCALE } };
  const { chain, backends, labels } = await startChain({ x, y }, { ...config, sampler: "rjmcmc", ...settings });
  try {
    for (let sweep = 0; sweep < 100; sweep++) await chain.step();
    const next = async () => {
      await chain.step();
      return indicators(labels());
    };
    await expectMeans(next, exact, draws, mostError);
  } finally {
    chain.dispose();
    await backends.close();
  }
}
