/**
 * Moves the weights and their rate β, with every unseen offspring summed out.
 *
 * Each proposal would be a Gibbs step if an event's visible mass m were its estimate m̂. So all that is left of the
 * acceptance ratio is exp(-(w' - w) (m - m̂)) for each weight that changes.
 */
import { sum, withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { logPriorOfLog } from "../../process/settings.ts";
import type { State } from "../../process/state.ts";
import { type Change, drawsFor, roomFor, type Sight } from "./sight.ts";

export class WeightMoves {
  /** For each event: m̂, the standard deviation of e over its offspring, β, and the weight that is proposed. */
  private means: Float64Array = new Float64Array(0);
  private spreads: Float64Array = new Float64Array(0);
  private rates: Float64Array = new Float64Array(0);
  private proposed: Float64Array = new Float64Array(0);
  private readonly change: Change = { next: new Float64Array(0), after: 0, before: 0, offset: 0, bound: 0 };

  constructor(
    private readonly state: State,
    private readonly sight: Sight,
  ) {}

  /** If it `movesRate`, the `slots` must hold all the events, seen or not. */
  run(slots: readonly number[], movesRate: boolean, random: Random): void {
    const { state, sight } = this;
    [this.means, this.spreads, this.rates, this.proposed] = [this.means, this.spreads, this.rates, this.proposed].map(
      (values) => withRoom(values, slots.length),
    );
    slots.forEach((slot, k) => {
      const size = state.partition.sizes[slot];
      sight.survey(slot, drawsFor(size), random);
      this.means[k] = sight.mean;
      this.spreads[k] = Math.sqrt(sight.variance);
      this.rates[k] = sight.rateOf(slot);
      if (size === 0) return;
      this.proposed[k] = random.gamma(state.prior.shape + size, this.rates[k] + sight.mean);
      const logRatio = this.logRatio(slot, k, roomFor(this.noiseOf(slot, k), 4 * drawsFor(size)), random);
      if (Math.log(random.uniform()) < logRatio) sight.setWeight(slot, this.proposed[k]);
    });
    if (movesRate) this.moveRate(slots, random);
  }

  /** A slice step with the weights integrated out. Each then keeps its place in its conditional Ga(α + n, β + m̂). */
  private moveRate(slots: readonly number[], random: Random): void {
    const { state, sight, means, rates, proposed } = this;
    const { prior, partition, model } = state;
    const law = prior.priors.weightRate;
    if (typeof law === "number") return;
    const { shape } = prior;
    const present = prior.rates.weightRate / (law.relative ? prior.rates.weightShape : 1);
    const logFactor = new Float64Array(1);
    const logDensity = (): number => {
      const factor = Math.exp(logFactor[0]);
      let total = logPriorOfLog(law, factor * present) + slots.length * shape * logFactor[0];
      for (let k = 0; k < slots.length; k++) {
        total -= (shape + partition.sizes[slots[k]]) * fastLog(factor * rates[k] + means[k]);
      }
      return total;
    };
    new Walker(logFactor, logDensity, random).slice([0], 4 / Math.sqrt(1 + partition.clusterCount));
    const factor = Math.exp(logFactor[0]);
    slots.forEach((slot, k) => {
      proposed[k] = (sight.weightOf(slot) * (rates[k] + means[k])) / (factor * rates[k] + means[k]);
    });
    const room = roomFor(sum(slots.map((slot, k) => this.noiseOf(slot, k))), 2 * drawsFor(model.tree.count));
    if (!(Math.log(random.uniform()) < sum(slots.map((slot, k) => this.logRatio(slot, k, room, random))))) return;
    for (const [k, slot] of slots.entries()) sight.setWeight(slot, proposed[k]);
    prior.rates.weightRate *= factor;
    state.refreshFloor();
  }

  private noiseOf(slot: number, k: number): number {
    return Math.abs(this.proposed[k] - this.sight.weightOf(slot)) * this.spreads[k];
  }

  private logRatio(slot: number, k: number, room: number, random: Random): number {
    const { sight, change } = this;
    const { surface, level } = sight.exposure;
    change.next = surface.heights;
    change.before = sight.weightOf(slot);
    change.after = this.proposed[k];
    change.offset = (change.after - change.before) * this.means[k];
    change.bound = Math.abs(change.after - change.before) * Math.max(this.means[k], level - this.means[k]);
    return sight.exchange(slot, change, room * this.noiseOf(slot, k), random);
  }
}
