// Tiny cases with heavy tails and known errors for test/parallel/copies.ts, with densities that owe nothing to the product.
import { EARTH_RADIUS_KM } from "../../src/process/axes.ts";
import { clustersOf, logClusterPrior } from "../support/enumerate.ts";
import { flatMarginals, globeMarginals } from "./marginals.ts";

const ERRORS = [
  [0.01, 0.1],
  [0.08, 0.02],
  [0, 0],
  [0.2, 0.05],
  [0.1, 0.15],
  [0.03, 0.03],
];
const NO_ERRORS = ERRORS.map(() => [0, 0]);
const KNOWN = { errors: ["x=dx", "y=dy"] };

/** The marginals are worked out when first needed. */
function densityOf(rates, marginalsOf) {
  let marginals: Float64Array | undefined;
  return (labels) => {
    marginals ??= marginalsOf();
    const logBackground = labels.filter((label) => label < 0).length * Math.log(rates.backgroundRate);
    return clustersOf(labels).reduce((total, members) => {
      const mask = members.reduce((bits, point) => bits + (1 << point), 0);
      return total + logClusterPrior(members.length, rates) + Math.log(marginals[mask]);
    }, logBackground);
  };
}

function flat(tailDof, errors, isRound = false) {
  const points = [
    [0.4, 0.5],
    [0.44, 0.53],
    [0.37, 0.45],
    [0.6, 0.5],
    [0.7, 0.75],
    [0.65, 0.58],
  ];
  const rates = { eventRate: 12, weightShape: 1.5, weightRate: 0.6, backgroundRate: 3 };
  const prior = isRound ? { dof: 5, scale: [0.008], isRound } : { dof: 5, scale: [0.008, 0.012] };
  return {
    rows: (copy) => points.map(([x, y], i) => ({ x: x + 20 * copy, y, dx: errors[i][0], dy: errors[i][1] })),
    config: (copies) => ({
      ...{ ...rates, coords: ["x", "y"], rounding: "off" },
      window: [
        [0, 20 * copies],
        [0, 1],
      ],
      covariance: isRound ? { type: "isotropic", dof: 5, scale: 0.008 } : prior,
      ...(tailDof < Infinity && { tailDof }),
      ...(errors === ERRORS && KNOWN),
    }),
    logDensity: densityOf(rates, () => flatMarginals(points, errors, prior, tailDof, 60_000)),
  };
}

/** Each copy is a replicate with a globe of its own. */
function globe(tailDof) {
  const points = [
    [170, 60],
    [-160, 75],
    [150, 35],
    [-100, 20],
    [10, -30],
    [-130, 45],
  ];
  const errors = ERRORS.map(([x]) => [x, x]);
  const rates = { eventRate: 0.5, weightShape: 1.5, weightRate: 0.6, backgroundRate: 0.1 };
  const area = EARTH_RADIUS_KM ** 2;
  return {
    rows: (plot) =>
      points.map(([x, y], i) => ({
        x,
        y,
        plot,
        dx: errors[i][0] * EARTH_RADIUS_KM,
        dy: errors[i][1] * EARTH_RADIUS_KM,
      })),
    config: () => ({
      ...{ ...rates, ...KNOWN, coords: ["x", "y"], rounding: "off", geographic: true, tailDof },
      ...{ replicate: "plot", pooling: "complete", covariance: { dof: 5, scale: 0.5 * area } },
      ...{ eventRate: rates.eventRate / area, backgroundRate: rates.backgroundRate / area },
      window: [
        [-180, 180],
        [-90, 90],
      ],
    }),
    logDensity: densityOf(rates, () => globeMarginals(points, errors, { dof: 5, scale: [0.5, 0.5] }, tailDof, 200_000)),
  };
}

export const TAILED_CASES = {
  "heavy tails": flat(2, NO_ERRORS),
  "known errors of round clusters": flat(Infinity, ERRORS, true),
  "both, in replicates of the globe": globe(1.5),
};
