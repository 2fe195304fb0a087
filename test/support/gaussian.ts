// The Gaussian model's marginal likelihood, written apart from the product's code, for enumerations.
import { logGamma } from "../../src/math/special.ts";
import { clustersOf, logClusterPrior } from "./enumerate.ts";

function logDeterminant(matrix) {
  if (matrix.length === 0) return 0;
  const [[pivot, ...top], ...rest] = matrix;
  return Math.log(pivot) + logDeterminant(rest.map(([lead, ...row]) => row.map((x, j) => x - (lead * top[j]) / pivot)));
}

/** The log density of a cluster's points, with a flat prior on the centre and covariance IW(dof, scale). */
export function logGaussianMarginal(points, { dof, scale }) {
  const n = points.length;
  const dimensions = scale.length;
  const mean = scale.map((_, d) => points.reduce((sum, point) => sum + point[d], 0) / n);
  const updated = scale.map((row, i) =>
    row.map((entry, j) => points.reduce((sum, point) => sum + (point[i] - mean[i]) * (point[j] - mean[j]), entry)),
  );
  let total = (-dimensions / 2) * ((n - 1) * Math.log(Math.PI) + Math.log(n));
  for (let d = 0; d < dimensions; d++) total += logGamma((dof + n - 1 - d) / 2) - logGamma((dof - d) / 2);
  return total + (dof / 2) * logDeterminant(scale) - ((dof + n - 1) / 2) * logDeterminant(updated);
}

/** The log posterior of a partition of `points` when every rate in `config` is fixed. */
export function gaussianPosterior(points, config) {
  return (labels) =>
    clustersOf(labels).reduce(
      (total, members) =>
        total +
        logClusterPrior(members.length, config) +
        logGaussianMarginal(
          members.map((i) => points[i]),
          config.covariance,
        ),
      labels.reduce((total, label) => total + (label < 0 ? Math.log(config.backgroundRate) : 0), 0),
    );
}
