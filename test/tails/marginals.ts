// The marginal likelihoods of Student clusters with known errors, by Monte Carlo and apart from the product's code.
import { Random } from "../../src/math/random.ts";
import { logGamma } from "../../src/math/special.ts";
import { clustersOf, indicators, logClusterPrior, partitions } from "../support/enumerate.ts";

/** Σ ~ IW(dof, diag(scale)) in the plane as [xx, xy, yy], from Bartlett's factor of its inverse. A round one has one chi-square. */
function drawCovariance({ dof, scale: [a, b], isRound }, random) {
  const first = random.gamma((isRound ? dof - 1 : dof) / 2, 0.5);
  if (isRound) return [a / first, 0, a / first];
  const normal = random.normal();
  const [xx, xy, yy] = [
    first / a,
    (Math.sqrt(first) * normal) / Math.sqrt(a * b),
    (normal ** 2 + random.gamma((dof - 1) / 2, 0.5)) / b,
  ];
  const determinant = xx * yy - xy * xy;
  return [yy / determinant, -xy / determinant, xx / determinant];
}

/**
 * The marginal of each set of points, by its bit mask. Given Σ and each point's u the points are Gaussian, and the centre
 * integrates out. `errors` are standard deviations.
 */
export function flatMarginals(points, errors, prior, tailDof, draws, random = new Random(11)) {
  const marginals = new Float64Array(1 << points.length);
  const sums = new Float64Array(7 << points.length);
  for (let draw = 0; draw < draws; draw++) {
    const [xx, xy, yy] = drawCovariance(prior, random);
    points.forEach(([x, y], i) => {
      const u = tailDof === Infinity ? 1 : random.gamma(tailDof / 2, tailDof / 2);
      const [a, b, c] = [(xx + errors[i][0] ** 2) / u, xy / u, (yy + errors[i][1] ** 2) / u];
      const determinant = a * c - b * b;
      const [p, q, r] = [c / determinant, -b / determinant, a / determinant];
      const logHeight = -0.5 * (p * x * x + 2 * q * x * y + r * y * y) - Math.log(2 * Math.PI * Math.sqrt(determinant));
      const own = [p, q, r, p * x + q * y, q * x + r * y, logHeight];
      for (let rest = 0; rest < 1 << i; rest++) {
        const at = 7 * (rest + (1 << i));
        for (let k = 0; k < 6; k++) sums[at + k] = sums[7 * rest + k] + own[k];
        const whole = sums[at] * sums[at + 2] - sums[at + 1] ** 2;
        const [s, t] = [sums[at + 3], sums[at + 4]];
        const pull = (sums[at + 2] * s * s - 2 * sums[at + 1] * s * t + sums[at] * t * t) / whole;
        marginals[at / 7] += (2 * Math.PI * Math.exp(sums[at + 5] + 0.5 * pull)) / Math.sqrt(whole) / draws;
      }
    });
  }
  return marginals;
}

/** The same on the unit sphere, for longitudes and latitudes in degrees. Centres are drawn evenly; offsets are chords at their bearings. */
export function globeMarginals(points, errors, prior, tailDof, draws, random = new Random(11)) {
  const marginals = new Float64Array(1 << points.length);
  const products = new Float64Array(1 << points.length).fill(1);
  const peak = Math.exp(logGamma(tailDof / 2 + 1) - logGamma(tailDof / 2)) / (Math.PI * tailDof);
  for (let draw = 0; draw < draws; draw++) {
    const [xx, xy, yy] = drawCovariance(prior, random);
    const [east, north] = [2 * Math.PI * ((draw * 0.618033988749895) % 1), Math.asin((2 * draw + 1) / draws - 1)];
    points.forEach((point, i) => {
      const [turn, latitude] = [(point[0] * Math.PI) / 180 - east, (point[1] * Math.PI) / 180];
      const level = Math.cos(latitude) * Math.cos(turn);
      const chord = Math.sqrt(2 - 2 * (Math.sin(north) * Math.sin(latitude) + Math.cos(north) * level));
      const bearing = Math.atan2(
        Math.sin(turn) * Math.cos(latitude),
        Math.cos(north) * Math.sin(latitude) - Math.sin(north) * level,
      );
      const [x, y] = [chord * Math.sin(bearing), chord * Math.cos(bearing)];
      const [a, c] = [xx + errors[i][0] ** 2, yy + errors[i][1] ** 2];
      const determinant = a * c - xy * xy;
      const square = (c * x * x - 2 * xy * x * y + a * y * y) / determinant;
      const density = (peak / Math.sqrt(determinant)) * (1 + square / tailDof) ** (-tailDof / 2 - 1);
      for (let rest = 0; rest < 1 << i; rest++) {
        products[rest + (1 << i)] = products[rest] * density;
        marginals[rest + (1 << i)] += (4 * Math.PI * products[rest] * density) / draws;
      }
    });
  }
  return marginals;
}

/** The posterior means of a partition's `indicators` and of the `values` of the nodes, each with a prior `weight` and `marginals`. */
export function posteriorMeans(count, rates, nodes) {
  let [total, means] = [0, undefined];
  for (const labels of partitions(count, true)) {
    const clusters = clustersOf(labels);
    for (const { weight = 1, marginals, values = [] } of nodes) {
      let density = weight * rates.backgroundRate ** labels.filter((label) => label < 0).length;
      for (const members of clusters) {
        const mask = members.reduce((bits, point) => bits + (1 << point), 0);
        density *= Math.exp(logClusterPrior(members.length, rates)) * marginals[mask];
      }
      const statistics = [...indicators(labels), ...values];
      means = statistics.map((value, i) => (means?.[i] ?? 0) + density * value);
      total += density;
    }
  }
  return means.map((sum) => sum / total);
}
