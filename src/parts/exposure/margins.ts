/**
 * How far beyond the window a chain's events lie, and whether the outer ones are summed out. Margins that followed the
 * state for ever would bias the chain, so only warm-up settles these.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { type Domain, patternsOf } from "../../process/dataset.ts";
import { type Cover, coverOf, measureMargins } from "../../process/regions/margin.ts";
import { ParentBoxes } from "../../process/regions/parent-boxes.ts";
import { volumeWithin, windowTest } from "../../process/regions/window.ts";
import type { State } from "../../process/state.ts";
import { isWorthSumming, OuterEvents } from "./outer-events.ts";

/** The margins are measured this many times in warm-up. Each time they may shrink to this share of what they were. */
const MEASUREMENTS = { count: 12, shrinkage: 0.8 };

export class Margins {
  /** Along each axis. There are none if edges are ignored. */
  lengths: readonly number[] | undefined;
  /** Where each pattern's events lie. */
  covers: readonly Cover[];
  /** Present while the outer events are summed out. */
  outer: OuterEvents | undefined;

  constructor(
    private readonly domain: Domain,
    private readonly warmup: number,
    private readonly maySum: boolean,
  ) {
    this.covers = patternsOf(domain).map((own) => ({ volume: volumeWithin(own), contains: windowTest(own) }));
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
    state.prior.volume = sum(this.covers.map(({ volume }) => volume));
    this.outer = isSummed ? new OuterEvents(state, domain, lengths) : undefined;
  }

  private measure({ model, partition }: State, random: Random): number[] {
    const slot = partition.open();
    const measured = measureMargins(model, slot, this.domain, random);
    partition.release(slot);
    return measured.map((margin, d) => Math.max(margin, MEASUREMENTS.shrinkage * (this.lengths?.[d] ?? 0)));
  }
}
