/**
 * Bursts. At lag Δ after its last spike, neuron y fires again with the extra intensity c(y) h(Δ), where c is its
 * burstiness and the hazard h is constant in each bin of lags and zero beyond the last. Such a spike is a follower: it
 * belongs to the source of the spike before it. Sequences and the background fire only the first spike of each burst.
 */
import { sum, withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { BackgroundLabels } from "../../../process/background.ts";
import type { Emission, ParallelEmission } from "../../../process/emission.ts";
import { BACKGROUND, EXCLUDED } from "../../../process/partition.ts";
import type { PointValues } from "../../../process/point-values.ts";
import { logPriorOfLog } from "../../../process/settings.ts";
import type { BurstIntervals, Recording } from "../dataset.ts";
import { orderInTime } from "./intervals.ts";
import { parallelBursts } from "./parallel.ts";

export const BURSTINESS_PRIOR = { shape: 1, rate: 1 };
/** For the integral of the hazard over one bin. */
export const HAZARD_PRIOR = { shape: 0.5, rate: 1 };

/** Views of the parameters of bursts, which are the last of a draw's shared values. */
export class BurstParameters {
  readonly values: Float64Array;
  readonly burstiness: Float64Array;
  readonly hazards: Float64Array;
  readonly widths: Float64Array;

  constructor({ edges }: BurstIntervals, neuronCount: number, shared?: Float64Array) {
    const length = neuronCount + edges.length;
    this.values = shared?.subarray(-length) ?? new Float64Array(length);
    this.burstiness = this.values.subarray(0, neuronCount);
    this.hazards = this.values.subarray(neuronCount);
    this.widths = edges.map((edge, bin) => edge - (bin > 0 ? edges[bin - 1] : 0));
  }
}

export class BurstFollowers implements Emission {
  readonly parallel: ParallelEmission;
  readonly parameters: BurstParameters;
  readonly intensities: Float64Array;
  /** Whether each fitted spike follows, as the host last drew it. */
  readonly follows: Uint8Array;
  mass = 0;
  heldOutMass = 0;
  /** The fitted spikes that could follow, in order of time. */
  private readonly candidates: Int32Array;
  /** The followers of each neuron, then those of each bin. */
  private readonly counts: Float64Array;
  private scratch: Int32Array = new Int32Array(0);
  private followerCount = 0;

  /** It starts as if every spike that could follow did. */
  constructor(
    private readonly recording: Recording,
    private readonly intervals: BurstIntervals,
  ) {
    const { count, neuronLabels } = recording;
    this.parameters = new BurstParameters(intervals, neuronLabels.length);
    this.parallel = parallelBursts(recording, intervals, this.parameters, (counts) => this.takeCounts(counts));
    this.intensities = new Float64Array(intervals.previous.length);
    this.follows = Uint8Array.from(intervals.previous.subarray(0, count), (before) => +(before >= 0));
    this.candidates = Int32Array.from(this.follows.keys())
      .filter((point) => this.follows[point] === 1)
      .sort(orderInTime(recording));
    this.counts = new Float64Array(this.parameters.values.length);
    this.countFollowers();
    this.parameters.burstiness.fill(1);
    this.setParameters((shape, rate) => shape / rate);
    this.refreshPoints();
  }

  /** The number of bursts, single spikes included. */
  get sourceCount(): number {
    return this.recording.count - this.followerCount;
  }

  draw(partition: BackgroundLabels, logBackground: PointValues, random: Random): BackgroundLabels {
    const { candidates, follows, intensities } = this;
    const labels = this.copy(partition.labels);
    for (let i = 0; i < candidates.length; i++) {
      const point = candidates[i];
      const isFollower =
        labels[point] === BACKGROUND && random.uniform() * Math.exp(logBackground[point]) < intensities[point];
      follows[point] = +isFollower;
      if (isFollower) labels[point] = EXCLUDED;
    }
    this.countFollowers();
    return {
      labels,
      pointCount: partition.pointCount,
      backgroundCount: partition.backgroundCount - this.followerCount,
    };
  }

  inherit(own: Int32Array): Int32Array {
    const { candidates, follows } = this;
    const { previous } = this.intervals;
    const labels = this.copy(own);
    for (let i = 0; i < candidates.length; i++) {
      const point = candidates[i];
      if (follows[point] === 1 && labels[point] === BACKGROUND) labels[point] = labels[previous[point]];
    }
    return labels;
  }

  /** Changes whether one spike follows. */
  set(point: number, isFollower: boolean): void {
    const change = +isFollower - this.follows[point];
    if (change === 0) return;
    this.follows[point] += change;
    this.count(point, change);
  }

  /** The hazard at a spike's lag. */
  hazardAt(point: number): number {
    const bin = this.intervals.bins[point];
    return bin < 0 ? 0 : this.parameters.hazards[bin];
  }

  /** The integral of the hazard over a neuron's observed time at risk. */
  exposureOf(neuron: number): number {
    return this.integral(this.intervals.exposures, neuron);
  }

  /** Given who follows, draws the hazards and then the burstinesses from their gamma conditionals. `intensities` goes stale. */
  update(random: Random): void {
    this.setParameters((shape, rate) => Math.max(Number.MIN_VALUE, random.gamma(shape, rate)));
  }

  load(shared: Float64Array): void {
    const { values } = this.parameters;
    values.set(shared.subarray(-values.length));
    this.derive();
  }

  refreshPoints(): void {
    const { burstiness, hazards } = this.parameters;
    const { bins } = this.intervals;
    const { neurons } = this.recording;
    for (let point = 0; point < bins.length; point++) {
      if (bins[point] >= 0) this.intensities[point] = burstiness[neurons[point]] * hazards[bins[point]];
    }
  }

  /** With the parameters on a log scale, up to a constant. */
  logPrior(): number {
    const { burstiness, hazards, widths } = this.parameters;
    const ofNeurons = burstiness.reduce((total, value) => total + logPriorOfLog(BURSTINESS_PRIOR, value), 0);
    return hazards.reduce((total, value, bin) => total + logPriorOfLog(HAZARD_PRIOR, value * widths[bin]), ofNeurons);
  }

  private copy(labels: Int32Array): Int32Array {
    this.scratch = withRoom(this.scratch, labels.length);
    this.scratch.set(labels);
    return this.scratch;
  }

  private takeCounts(counts: Uint32Array): number {
    this.counts.set(counts);
    this.followerCount = sum(this.counts.subarray(0, this.parameters.burstiness.length));
    return this.followerCount;
  }

  private countFollowers(): void {
    const { candidates, follows } = this;
    this.counts.fill(0);
    this.followerCount = 0;
    for (let i = 0; i < candidates.length; i++) this.count(candidates[i], follows[candidates[i]]);
  }

  private count(point: number, change: number): void {
    const { neurons, neuronLabels } = this.recording;
    this.counts[neurons[point]] += change;
    this.counts[neuronLabels.length + this.intervals.bins[point]] += change;
    this.followerCount += change;
  }

  /** Sets each parameter to `choose` of the shape and rate of its conditional. */
  private setParameters(choose: (shape: number, rate: number) => number): void {
    const { burstiness, hazards, widths } = this.parameters;
    const { exposures } = this.intervals;
    for (let bin = 0; bin < hazards.length; bin++) {
      let rate = HAZARD_PRIOR.rate * widths[bin];
      for (let neuron = 0; neuron < burstiness.length; neuron++) {
        rate += burstiness[neuron] * exposures[neuron * hazards.length + bin];
      }
      hazards[bin] = choose(HAZARD_PRIOR.shape + this.counts[burstiness.length + bin], rate);
    }
    for (let neuron = 0; neuron < burstiness.length; neuron++) {
      const rate = BURSTINESS_PRIOR.rate + this.exposureOf(neuron);
      burstiness[neuron] = choose(BURSTINESS_PRIOR.shape + this.counts[neuron], rate);
    }
    this.derive();
  }

  private integral(exposures: Float64Array, neuron: number): number {
    const { hazards } = this.parameters;
    let total = 0;
    for (let bin = 0; bin < hazards.length; bin++) total += hazards[bin] * exposures[neuron * hazards.length + bin];
    return total;
  }

  private derive(): void {
    const { burstiness } = this.parameters;
    const { exposures, heldOutExposures } = this.intervals;
    this.mass = this.heldOutMass = 0;
    for (let neuron = 0; neuron < burstiness.length; neuron++) {
      this.mass += burstiness[neuron] * this.integral(exposures, neuron);
      this.heldOutMass += burstiness[neuron] * this.integral(heldOutExposures, neuron);
    }
  }
}
