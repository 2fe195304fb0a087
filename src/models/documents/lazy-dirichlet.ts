/**
 * One exact draw from a Dirichlet distribution, whose entries are worked out only when they are asked for.
 *
 * Given any of the entries, the others are a Dirichlet draw scaled to the mass that is left. So each new entry takes a
 * beta share of that mass, in whatever order they are wanted. Shapes are tiny, so all of it is done in logarithms.
 */
import { fastExp, fastLog } from "../../math/fast.ts";
import { Random } from "../../math/random.ts";
import type { DirichletCounts } from "./dirichlet-counts.ts";
import { SparseVector } from "./sparse-vector.ts";

export class LazyDirichlet {
  /** The counts that the draw was given, which later changes to the cluster leave alone. */
  readonly counts: SparseVector = new SparseVector();
  /** log θ, for the entries worked out so far. */
  readonly logs: SparseVector = new SparseVector();
  concentration = 0;
  totalShape = 0;
  private shapeLeft = 0;
  private logMassLeft = 0;
  private readonly random: Random = new Random();

  constructor(private readonly prior: DirichletCounts) {}

  /** Starts a new draw: from the posterior of a slot, or from the prior. */
  draw(slot: number | undefined, random: Random): void {
    const { prior, counts } = this;
    counts.clear();
    this.logs.clear();
    this.totalShape = this.concentration = prior.concentration.value;
    if (slot !== undefined) {
      const source = prior.counts[slot];
      for (let entry = 0; entry < source.size; entry++) {
        if (source.valueAt(entry) > 0) counts.add(source.keyAt(entry), source.valueAt(entry));
      }
      this.totalShape += prior.totals[slot];
    }
    this.shapeLeft = this.totalShape;
    this.logMassLeft = 0;
    for (let lane = 0; lane < 4; lane++) this.random.words[lane] = random.bits();
  }

  shapeOf(item: number): number {
    return this.concentration * this.prior.shares[item] + this.counts.get(item);
  }

  logProbability(item: number): number {
    const { logs } = this;
    const cell = logs.cellOf(item);
    return logs.keys[cell] === item ? logs.values[cell] : this.reveal(item, 0);
  }

  /** Draws an item with probability θ. `drawFromShares` draws one with probability π. */
  drawItem(drawFromShares: (random: Random) => number, random: Random): number {
    const { logs, counts } = this;
    let left = random.uniform();
    for (let entry = 0; entry < logs.size; entry++) {
      left -= Math.exp(logs.valueAt(entry));
      if (left < 0 || entry === this.prior.shares.length - 1) return logs.keyAt(entry);
    }
    // Among the unknown entries the choice goes by their shapes, and having been chosen adds one to a shape.
    for (;;) {
      let item = -1;
      left = random.uniform() * this.totalShape - this.concentration;
      for (let entry = 0; entry < counts.size && left > 0; entry++) {
        item = counts.keyAt(entry);
        left -= counts.valueAt(entry);
      }
      if (item < 0) item = drawFromShares(random);
      if (logs.has(item)) continue;
      this.reveal(item, 1);
      return item;
    }
  }

  private reveal(item: number, extraShape: number): number {
    const { logs, random } = this;
    if (logs.size === this.prior.shares.length - 1) return logs.add(item, this.logMassLeft);
    const shape = this.shapeOf(item);
    this.shapeLeft = Math.max(this.shapeLeft - shape, 1e-15 * this.totalShape);
    // A gamma variable with shape s is one with shape s + 1 times a uniform one to the power 1 / s.
    const logSmallness = fastLog(random.uniform()) / (shape + extraShape);
    const logRest = this.shapeLeft < 1 ? random.logOfGamma(this.shapeLeft) : fastLog(random.gamma(this.shapeLeft));
    const logOdds = fastLog(random.gamma(shape + extraShape + 1)) + logSmallness - logRest;
    const logProbability = this.logMassLeft + logOdds;
    const logTotal = logOdds < -40 ? 0 : logOdds > 40 ? logOdds : fastLog(1 + fastExp(logOdds));
    this.logMassLeft -= logTotal;
    return logs.add(item, logProbability - logTotal);
  }
}
