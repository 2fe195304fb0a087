/**
 * How far beyond the window a chain's events lie, and whether the outer ones are summed out. Margins that followed the
 * state for ever would bias the chain, so only warm-up settles these.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { type Cover, coverOf, measureMargins } from "../../process/regions/margin.ts";
import { ParentBoxes } from "../../process/regions/parent-boxes.ts";
import { volumeWithin, WindowTest, windowTest } from "../../process/regions/window.ts";
import type { State } from "../../process/state.ts";
import { isWorthSumming, OuterEvents } from "./outer-events.ts";

/** The margins are measured this many times in warm-up. Each time they may shrink to this share of what they were. */
const MEASUREMENTS = { count: 12, shrinkage: 0.8 };

/**
 * If this many draws leave an event beyond the margins, its imputed points are all but impossible, and would lead it
 * further off. It then gets a weight that imputes none, and starts again from its observed points.
 */
const REDRAWS = { most: 2000, mostSteps: 100, logWeightAfter: -20 };

export class Margins {
  /** Along each axis. There are none if edges are ignored. */
  lengths: readonly number[] | undefined;
  /** Where each pattern's events lie. */
  covers: readonly Cover[];
  /** Present while the outer events are summed out. */
  outer: OuterEvents | undefined;
  private boxes: readonly WindowTest[] = [];
  private readonly centre: Float64Array;

  constructor(
    private readonly domain: Domain,
    private readonly warmup: number,
    private readonly maySum: boolean,
  ) {
    this.covers = patternsOf(domain).map((own) => ({ volume: volumeWithin(own), contains: windowTest(own) }));
    this.centre = new Float64Array(domain.axes.length);
  }

  /** Called in every sweep, with the number of those before it. Returns whether they were placed anew. */
  place(state: State, sweeps: number, random: Random): boolean {
    const { domain, warmup } = this;
    const between = Math.ceil(warmup / MEASUREMENTS.count);
    const isDue = sweeps < warmup && (warmup - 1 - sweeps) % between === 0;
    if (!domain.correction || (this.lengths && !isDue)) return false;
    const lengths = domain.correction.margins ?? this.measure(state, random);
    const kept = `${lengths}` === `${this.lengths}` ? this.outer : undefined;
    this.set(state, lengths, false);
    // The last placing holds for all the draws, which mostly outnumber the sweeps of warm-up.
    if (this.maySum && isWorthSumming(state, domain, kept || sweeps === warmup - 1 ? warmup : between)) {
      this.outer = kept ?? new OuterEvents(state, domain, lengths);
    }
    return true;
  }

  set(state: State, lengths: readonly number[], isSummed: boolean): void {
    const { domain } = this;
    this.lengths = lengths;
    this.covers = patternsOf(domain).map((pattern) => coverOf(pattern, lengths));
    state.parentBoxes = new ParentBoxes(domain, lengths);
    this.boxes = state.parentBoxes.boxes.map((box) => new WindowTest({ axes: domain.axes, box }));
    const volumes = this.covers.map(({ volume }) => volume);
    state.prior.volume = sum(volumes);
    state.variation?.priors.setVolumes(volumes);
    this.outer = isSummed ? new OuterEvents(state, domain, lengths) : undefined;
  }

  /**
   * Draws a slot's Gaussian event again until it lies within the margins, as the prior says it does.
   * The factor exp(-ν V) charges nothing for events out there, so wide clusters would gather and serve as a free
   * background, most of all under a sampler that never takes a cluster's last observed point.
   */
  confine(state: State, slot: number, random: Random): void {
    let draws = 0;
    // Where θ outlasts a sweep, a draw is a Metropolis step, and dear. Stepping until θ is back inside keeps its law there.
    const most = state.model.renumber ? REDRAWS.mostSteps : REDRAWS.most;
    while (!this.holds(state, slot) && draws++ < most) state.model.drawParameters(slot, random);
    if (draws > most) state.setLogWeight(slot, REDRAWS.logWeightAfter);
  }

  /** Whether a slot's event may lie where it does. */
  holds({ model, homes, sources }: State, slot: number): boolean {
    const isGaussian = model.gaussianForm && !model.gaussianForm.powerLaw;
    if (!this.lengths || sources || !(isGaussian || this.domain.correction?.isCapped)) return true;
    model.locate(slot, this.centre);
    return this.boxes[homes[slot]].contains(this.centre) && this.covers[homes[slot]].contains(this.centre);
  }

  private measure({ model, partition }: State, random: Random): number[] {
    const slot = partition.open();
    const measured = measureMargins(model, slot, this.domain, random);
    partition.release(slot);
    return measured.map((margin, d) => Math.max(margin, MEASUREMENTS.shrinkage * (this.lengths?.[d] ?? 0)));
  }
}
