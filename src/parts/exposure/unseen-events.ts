/** The events with offspring of which none was observed. They are the prior's events, thinned by that condition. */
import type { Random } from "../../math/random.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { drawSize } from "../../process/partition-prior.ts";
import type { State, Stratum } from "../../process/state.ts";
import type { ImputedPoints } from "./imputed-points.ts";
import type { Margins } from "./margins.ts";

/**
 * Finding the unseen events costs a draw for every event, and where the partition is an outline no move touches them:
 * they bear only on the parameters. So in all but small data they are held for as many sweeps as add `delay` to the
 * parameters' correlation time, which is those sweeps times the unseen share of the events.
 */
const HOLDS = { delay: 0.25, mostSweeps: 32, leastPoints: 2000 };

/**
 * The posterior is conditioned on no wholly unobserved cluster having more points than both this and the data. Where the
 * data have few clusters, the priors would otherwise hide one of any size now and then.
 */
export const MOST_UNSEEN_POINTS = 100_000;

/** Draws an offspring of a slot's event, and keeps it among the imputed points if it is unobserved. Says if it was. */
type Offer = (state: State, slot: number, random: Random) => boolean;

export class UnseenEvents {
  /** The sizes of the clusters that are held. Their points are the first imputed ones. */
  held: Int32Array | undefined;
  private readonly centre: Float64Array;

  constructor(
    private readonly domain: Domain,
    private readonly margins: Margins,
    private readonly points: ImputedPoints,
    private readonly offer: Offer,
  ) {
    this.centre = new Float64Array(domain.axes.length);
  }

  /** For how many sweeps an outline's unseen clusters are held. */
  sweepsHeld(state: State): number {
    const { correction, masks, patches, observedVolume } = this.domain;
    if (!correction || masks || patches || state.exposure || this.margins.outer || !followsPoints(state)) return 1;
    if (state.model.tree.count < HOLDS.leastPoints) return 1;
    const unseenShare = Math.max(0, 1 - observedVolume / state.prior.volume);
    return Math.max(1, Math.min(HOLDS.mostSweeps, Math.floor(HOLDS.delay / unseenShare)));
  }

  /** To be called before moves on the whole partition, which may change the held clusters. */
  release(): void {
    this.held = undefined;
  }

  /** Brings the held clusters back into an outline, with new events, or draws new ones to hold. */
  hold(state: State, random: Random): void {
    const { partition } = state;
    if (!this.held) {
      this.held = Int32Array.from(this.impute(state, random), (slot) => partition.sizes[slot]);
      return;
    }
    for (const size of this.held) {
      const slot = partition.open();
      this.points.recall(state, size, slot);
      state.drawEvent(slot, size, random);
      this.margins.confine(state, slot, random);
    }
  }

  /** Draws the events with their points, and returns their slots. */
  impute(state: State, random: Random): number[] {
    const { points, offer } = this;
    const mostPoints = Math.max(MOST_UNSEEN_POINTS, state.model.tree.count);
    return this.draw(state, random, (slot, { prior }) => {
      const first = points.count;
      if (!offer(state, slot, random)) return 0;
      const size = drawSize(prior, random);
      while (size <= mostPoints && points.count < first + size && offer(state, slot, random));
      if (size > mostPoints || points.count < first + size) {
        points.count = first;
        return 0;
      }
      points.admit(state, first, slot);
      return size;
    });
  }

  /**
   * Draws the events with their weights, each in a slot of its own, and returns those. `hide` draws the number of an
   * event's offspring, or gives 0 if one of them shows.
   */
  draw(state: State, random: Random, hide: (slot: number, stratum: Stratum) => number): number[] {
    const { partition } = state;
    const slots: number[] = [];
    let slot = partition.open();
    for (const stratum of state.strata()) {
      const { prior, pattern, volume } = stratum;
      const expected = (prior.rates.eventRate * prior.exposure * volume) / prior.volume;
      for (let left = random.poisson(expected); left > 0; left--) {
        const size = this.drawFromPrior(state, slot, random, pattern) ? hide(slot, stratum) : 0;
        if (size === 0) continue;
        state.setLogWeight(slot, Math.log(random.gamma(prior.shape + size, prior.rate + 1)));
        slots.push(slot);
        slot = partition.open();
      }
    }
    state.setLogWeight(slot, -Infinity);
    partition.release(slot);
    return slots;
  }

  /** Draws an event from the prior, in the `parentBoxes`. Returns whether it lies where unseen events are imputed. */
  drawFromPrior(state: State, slot: number, random: Random, pattern?: number): boolean {
    const { covers, outer } = this.margins;
    state.drawFromPrior(slot, random, pattern);
    if (patternsOf(this.domain)[state.homes[slot]].gaps) {
      state.model.locate(slot, this.centre);
      if (!covers[state.homes[slot]].contains(this.centre)) return false;
    }
    return !outer || outer.isNearBox(slot);
  }
}

/** Whether an event can be drawn from its points alone, with no θ that outlasts a sweep. */
export function followsPoints({ model, sources }: State): boolean {
  return model.marginals !== undefined && !model.renumber && !sources;
}
