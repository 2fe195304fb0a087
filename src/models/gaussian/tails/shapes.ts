/** The Gaussian model's prior of Σ, and its posterior given a scatter, in the lengths of one replicate at a time. */
import type { Random } from "../../../math/random.ts";
import type { CovarianceLaw } from "../families/family.ts";
import type { GaussianModel } from "../model.ts";

export class Shapes {
  /** Of the pattern that was last chosen. */
  law: CovarianceLaw;
  private shared: CovarianceLaw;
  private stretch = 1;
  private readonly scatter: Float64Array;

  constructor(private readonly base: GaussianModel) {
    this.law = this.shared = base.covarianceLaw();
    this.scatter = new Float64Array(this.law.scale.length);
    this.refresh();
  }

  /** To be called after the base model's shared parameters have changed. It chooses no pattern. */
  refresh(): void {
    this.shared = this.base.covarianceLaw();
    const { scale, dof, likeness, logRoom } = this.shared;
    this.law = { scale: scale.slice(), dof, likeness, logRoom };
    this.stretch = 1;
  }

  choose(pattern: number = this.base.stretches.patternCount): void {
    const stretch = Math.exp(this.base.stretches.logs[pattern]);
    if (stretch === this.stretch) return;
    this.stretch = stretch;
    for (let k = 0; k < this.scatter.length; k++) this.law.scale[k] = this.shared.scale[k] * stretch * stretch;
  }

  chooseFor(point: number): void {
    this.choose(this.base.tree.patternOf(point));
  }

  /** The packed scatter that begins at `start`, in the lengths that all replicates share. */
  shrink(scatter: Float64Array, start: number): Float64Array {
    for (let k = 0; k < this.scatter.length; k++) this.scatter[k] = scatter[start + k] / (this.stretch * this.stretch);
    return this.scatter;
  }

  logMarginal(size: number, scatter: Float64Array, start: number): number {
    const logVolume = this.base.space.dimensions * Math.log(this.stretch);
    return this.base.logMarginalGiven(size, this.shrink(scatter, start)) - (size - 1) * logVolume;
  }

  /** Without a scatter, Σ comes from the prior. */
  drawWhitening(
    size: number,
    scatter: Float64Array | undefined,
    start: number,
    random: Random,
    out: Float64Array,
  ): void {
    this.base.drawWhiteningGiven(size, scatter ? this.shrink(scatter, start) : this.scatter.fill(0), random, out);
    for (let k = 0; k < out.length; k++) out[k] /= this.stretch;
  }
}
