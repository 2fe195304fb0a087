/** Student's density with ν degrees of freedom: a Gaussian whose covariance is divided by u ~ Ga(ν / 2, ν / 2). */
import { fastLog, quickLogGamma } from "../../../math/fast.ts";
import type { Random } from "../../../math/random.ts";
import { LOG_TWO_PI } from "../../../math/special.ts";
import { factorise, logDiagonal } from "../../../math/triangular.ts";

/** `nodes` leaves out those with less than exp(`logLeast`) of the greatest weight. */
export const NODES = { most: 36, logLeast: -9 };

export class Student {
  /** ν, which is infinite for a Gaussian. */
  dof = Infinity;
  /** The log density at the centre, for a unit scale. */
  logPeak = 0;

  constructor(
    readonly dimensions: number,
    dof: number = Infinity,
  ) {
    this.setDof(dof);
  }

  setDof(dof: number): void {
    const half = this.dimensions / 2;
    this.dof = dof;
    this.logPeak = -half * LOG_TWO_PI;
    if (dof < Infinity && half !== 1) {
      this.logPeak += quickLogGamma(dof / 2 + half) - quickLogGamma(dof / 2) - half * fastLog(dof / 2);
    }
  }

  /** How far the log density has fallen at a squared Mahalanobis distance. */
  fall(square: number): number {
    const { dof } = this;
    return dof < Infinity ? 0.5 * (dof + this.dimensions) * fastLog(1 + square / dof) : 0.5 * square;
  }

  /** The reverse of `fall`. */
  squareAt(fall: number): number {
    const { dof } = this;
    return dof < Infinity ? dof * Math.expm1(Math.min(300, (2 * fall) / (dof + this.dimensions))) : 2 * fall;
  }

  /** The mean of u for a point at a squared distance. */
  weightAt(square: number): number {
    return this.dof < Infinity ? (this.dof + this.dimensions) / (this.dof + square) : 1;
  }

  /** Draws u: for a point at a squared distance, or from its prior. */
  drawWeight(random: Random, square?: number): number {
    const { dof } = this;
    if (dof === Infinity) return 1;
    const shape = square === undefined ? dof : dof + this.dimensions;
    return Math.max(1e-60, random.gamma(shape / 2, (dof + (square ?? 0)) / 2));
  }

  /** The log density of an offset. The packed `scale` becomes its Cholesky factor, and the offset is whitened. */
  logDensity(scale: Float64Array, offset: Float64Array): number {
    factorise(scale, 0, this.dimensions);
    return this.logPeak - logDiagonal(scale, 0, this.dimensions) - this.fall(whiten(scale, offset));
  }

  /** Values of u with their probabilities, by the trapezoid rule in log u. The mixture's density is right to about 0.5%. */
  nodes(): { weight: number; probability: number }[] {
    if (this.dof === Infinity) return [{ weight: 1, probability: 1 }];
    const shape = this.dof / 2;
    const step = 1.15 / Math.sqrt(shape + Math.max(1, this.dimensions / 2));
    const logHeight = (k: number): number => shape * (k * step - Math.expm1(k * step));
    const logUnit = shape * Math.log(shape) - shape - quickLogGamma(shape) + Math.log(step);
    let k = 0;
    while (logHeight(k + 1) > NODES.logLeast) k++;
    const nodes = [];
    for (; logHeight(k) > NODES.logLeast && nodes.length < NODES.most; k--) {
      nodes.push({ weight: Math.exp(k * step), probability: Math.exp(logUnit + logHeight(k)) });
    }
    return nodes;
  }
}

/** Replaces v by L⁻¹ v for a packed lower-triangular L, and returns its squared length. */
export function whiten(factor: Float64Array, vector: Float64Array): number {
  let square = 0;
  for (let i = 0, at = 0; i < vector.length; i++) {
    let value = vector[i];
    for (let j = 0; j < i; j++) value -= factor[at++] * vector[j];
    vector[i] = value / factor[at++];
    square += vector[i] * vector[i];
  }
  return square;
}

/** Writes L z for standard normals z, times `spread`. L is packed from `start`. */
export function drawOffset(
  factor: Float64Array,
  start: number,
  spread: number,
  random: Random,
  out: Float64Array,
): void {
  out.fill(0);
  for (let j = 0; j < out.length; j++) {
    const normal = spread * random.normal();
    for (let i = j; i < out.length; i++) out[i] += factor[start + ((i * (i + 1)) >> 1) + j] * normal;
  }
}
