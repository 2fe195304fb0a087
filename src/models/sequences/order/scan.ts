/** Slides one type's order along a stretch of spikes, and scores how many of them it puts in their places. */
import type { Random } from "../../../math/random.ts";
import type { Place } from "./orders.ts";

export interface Stretch {
  /** The spikes. Times count from the earliest middle that is tried, and `span` is the latest. */
  readonly times: Float64Array;
  readonly neurons: Int32Array;
  readonly span: number;
}

/** A spike counts for three bins, each of this many widths of a response. */
const BIN = { widths: 1.25, most: 400 };
/** A sequence's middle is known to within this many bins. */
const SLACK = 2;
/** Neurons are ranked by their trust in so many levels, each this many times lower. The rest are left out. */
const LEVELS = { count: 3, ratio: 3 };

export class Scan {
  /** Roughly the operations that `best` takes on so many spikes. */
  static cost(spikes: number): number {
    return spikes + 50;
  }

  private readonly span: number;
  private readonly width: number;
  /** The neurons' offsets, level by level, with a view of each level. */
  private readonly offsets: Float64Array;
  private readonly levels: readonly Float64Array[];
  /** For each spike: its time, its neuron's index in `offsets`, and its vote. A neuron's n spikes have √n votes. */
  private readonly times: Float64Array;
  private readonly owners: Int32Array;
  private readonly votes: Float64Array;
  private readonly bins: Float64Array = new Float64Array(BIN.most + 2 * SLACK + 5);

  constructor({ times, neurons, span }: Stretch, places: ReadonlyMap<number, Place>, width: number) {
    const ranked = [...places].filter(([, { trust }]) => trust > 0).sort(([, a], [, b]) => b.trust - a.trust);
    const levels = ranked.map(([, { trust }]) =>
      Math.floor(Math.log(ranked[0][1].trust / trust) / Math.log(LEVELS.ratio)),
    );
    const ends = Array.from({ length: LEVELS.count }, (_, level) => levels.filter((own) => own <= level).length);
    const kept = ranked.slice(0, ends[LEVELS.count - 1]);
    const indexOf = new Map(kept.map(([neuron], index) => [neuron, index]));
    const owners = neurons.map((neuron) => indexOf.get(neuron) ?? -1);
    this.span = span;
    this.width = width;
    this.offsets = Float64Array.from(kept, ([, { offset }]) => offset);
    this.levels = ends.map((end, level) => this.offsets.subarray(ends[level - 1] ?? 0, end));
    this.times = times.filter((_, spike) => owners[spike] >= 0);
    this.owners = owners.filter((owner) => owner >= 0);
    const counts = new Int32Array(kept.length);
    for (const owner of this.owners) counts[owner]++;
    this.votes = Float64Array.from(this.owners, (owner) => kept[owner][1].trust / Math.sqrt(counts[owner]));
  }

  /** Deals the offsets anew among neurons of like trust. Each keeps its spikes, so bursts and synchrony stay. */
  scramble(random: Random): void {
    for (const level of this.levels) random.shuffle(level);
  }

  /** The best score at a warp, for a middle anywhere in the stretch or else `near` a time. */
  best(warp: number, near?: number): number {
    const { bins, times, owners, offsets, votes, span } = this;
    const perTime = Math.min(1 / (BIN.widths * this.width * Math.abs(warp)), BIN.most / span);
    const last = Math.ceil(span * perTime) + 2 * SLACK + 1;
    bins.fill(0, 0, last + 3);
    for (let spike = 0; spike < times.length; spike++) {
      const place = (times[spike] - warp * offsets[owners[spike]]) * perTime + SLACK + 1;
      if (place < 0 || place >= last + 2) continue;
      const bin = place | 0;
      bins[bin] += votes[spike] * (bin + 1 - place);
      bins[bin + 1] += votes[spike] * (place - bin);
    }
    const from = near === undefined ? 1 : Math.round(near * perTime) + 1;
    const to = near === undefined ? last : from + 2 * SLACK;
    let best = 0;
    for (let bin = from; bin <= to; bin++) {
      const score = bins[bin - 1] + bins[bin] + bins[bin + 1];
      if (score > best) best = score;
    }
    return best;
  }
}
