/** The paper's two-dimensional process with background rate 200, which the spatial benchmarks share. */
import { type Columns, type Config, simulate } from "../../src/node.ts";

/** 20 events of 30 points, and 200 background points. */
export const POINTS_PER_AREA = 800;

export const TRUE_PRIORS: Config = {
  eventRate: 20,
  backgroundRate: 200,
  weightShape: 9,
  weightRate: 0.3,
  covariance: { dof: 5, scale: 1e-3 },
};

export interface Simulated {
  readonly points: Columns;
  readonly truth: Int32Array;
  readonly clusters: number;
}

/** About `count` points, on a square. */
export function paperProcess(count: number, seed: number = 1): Simulated {
  const side = Math.sqrt(count / POINTS_PER_AREA);
  const { cluster, ...points } = simulate({ ...TRUE_PRIORS, window: Array(2).fill([0, side]), seed });
  const truth = cluster as Int32Array;
  return { points, truth, clusters: truth.reduce((most, label) => Math.max(most, label), 0) };
}
