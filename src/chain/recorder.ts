/** Keeps what the results need of a chain's draws, in memory that does not grow with points times draws. */

import { CoOccupancyCounter, type CoOccupancySnapshot } from "../analysis/co-occupancy.ts";
import { LabelTally, type TallySnapshot } from "../analysis/estimate/tally.ts";
import { HeldOutScorer, type HeldOutSums } from "../analysis/held-out/score.ts";
import { IndependenceCounter, type IndependenceCounts } from "../analysis/independence.ts";
import { withRoom } from "../math/arrays.ts";
import type { Job } from "../problem/problem.ts";
import type { ModelDefinition, ModelPlan, PosteriorDraw } from "../process/model-definition.ts";
import { scalarsOfBlocks } from "../process/parameters.ts";
import { BACKGROUND } from "../process/partition.ts";
import { groupEvents } from "../process/patterns/draws.ts";
import { labelsOfRows } from "../process/sources.ts";
import type { State } from "../process/state.ts";
import { parametersOf } from "./assemble.ts";

/** Plain data: all that is kept of one chain. */
export interface ChainRecord {
  /** Each scalar's value in each kept draw. */
  readonly trace: Record<string, number[]>;
  readonly tally: TallySnapshot;
  readonly coOccupancy: CoOccupancySnapshot | undefined;
  readonly heldOut?: HeldOutSums;
  readonly independence?: IndependenceCounts;
  /** Every `stride`-th kept draw, whole. */
  readonly wholeDraws: PosteriorDraw[];
  readonly stride: number;
  /** With `saveDraws`: the fitted points' labels in each kept draw. */
  readonly labels: Int32Array[];
  /** If the chain samples sources: each point's head in the last kept draw. */
  readonly heads?: Int32Array;
}

/** The occupied clusters' events, as in a `PosteriorDraw`, with the pattern of each. */
export interface KeptEvents {
  readonly values: Float64Array;
  readonly patterns: Int32Array;
}

/** A draw of a sweep that stays on the device. */
export interface DeviceDraw {
  /** Of the clusters, in observed points. */
  readonly sizes: ArrayLike<number>;
  readonly backgroundShare: number;
  readonly logLikelihood: number;
  readonly heldOutMass: number;
  /** Whether the device keeps the tally. If not, `labels` and `events` are complete. */
  readonly isCounted: boolean;
  /** Filled within the recorder's `labelRange`. */
  readonly labels: Int32Array;
  /** Present if the recorder `keepsNextWhole`. */
  readonly events: KeptEvents | undefined;
}

/** When a chain's whole draws pass either limit, every other one is dropped. */
const WHOLE_DRAWS = { most: 200, mostNumbers: 4e6 };

/** The points, in the dataset's order, whose co-occupancy is asked for. Rows that are not fitted are left out. */
export function comparedPoints({
  definition,
  dataset,
  config,
}: Job & { readonly definition: ModelDefinition }): number[] {
  if (!config.coOccupancy) return definition.outputs.comparedPoints(dataset);
  const pointOfRow = new Map<number, number>(config.coOccupancy?.map((row) => [row - 1, -1]));
  for (let point = 0; point < dataset.count && pointOfRow.size > 0; point++) {
    if (pointOfRow.has(dataset.rows[point])) pointOfRow.set(dataset.rows[point], point);
  }
  return [...pointOfRow.values()].filter((point) => point >= 0);
}

/** The rates and shared parameters, by their names in the trace. */
export function scalarsOf(
  { prior, background, blocks, exposure, variation, heads }: State,
  backgroundShare: number,
): Record<string, number> {
  const { eventRate, weightShape, weightRate } = prior.rates;
  const rates: Record<string, number> =
    weightShape === 0
      ? { concentration: eventRate * prior.volume }
      : { eventRate, meanWeight: weightShape / weightRate, weightShape, weightRate };
  return {
    ...rates,
    backgroundRate: background.save()[0],
    backgroundShare,
    ...background.scalars(),
    ...scalarsOfBlocks(blocks),
    ...heads?.scalars(),
    ...exposure?.scalars(),
    ...variation?.scalars(),
  };
}

/** The rows of a source that is alone in its event are repeats and no cluster, so they are labelled as background. */
function withoutLoneSources({ sources, background, partition: { sizes } }: State, labels: Int32Array): Int32Array {
  if (!sources || background.mass === 0) return labels;
  return labels.map((slot) => (slot >= 0 && sizes[slot] === 1 ? BACKGROUND : slot));
}

export class Recorder {
  readonly trace: Record<string, number[]>;
  /** The points, from the first up to the second, whose labels a draw needs for anything but the tally. */
  readonly labelRange: readonly [number, number] | undefined;
  private readonly plan: ModelPlan;
  private tally: LabelTally;
  private readonly coOccupancy: CoOccupancyCounter | undefined;
  private readonly heldOut: HeldOutScorer | undefined;
  private readonly independence: IndependenceCounter | undefined;
  private wholeDraws: PosteriorDraw[];
  private stride: number;
  private readonly labels: Int32Array[];
  private heads: Int32Array | undefined;
  private rowLabels: Int32Array = new Int32Array(0);
  private features: Float64Array = new Float64Array(0);

  constructor(
    definition: ModelDefinition,
    private readonly job: Job,
    featureCount: number,
    saved?: ChainRecord,
  ) {
    this.trace = structuredClone(saved?.trace ?? {});
    this.tally = saved ? LabelTally.restore(saved.tally) : new LabelTally(job.dataset.count, 1 + featureCount);
    if (saved?.coOccupancy) this.coOccupancy = CoOccupancyCounter.restore(saved.coOccupancy);
    else {
      const points = comparedPoints({ ...job, definition });
      if (job.config.coOccupancy || points.length > 0) this.coOccupancy = new CoOccupancyCounter(points);
    }
    const compared = this.coOccupancy?.snapshot().points ?? [];
    this.plan = definition.plan(job.dataset);
    const { firstBy } = this.plan;
    if (firstBy !== undefined) this.independence = new IndependenceCounter(job.dataset, firstBy, saved?.independence);
    if (job.config.saveDraws || this.independence) this.labelRange = [0, job.dataset.count];
    else if (compared.length > 0) this.labelRange = [Math.min(...compared), Math.max(...compared) + 1];
    if (job.dataset.domain.poissonScore !== undefined) this.heldOut = new HeldOutScorer(job.dataset, saved?.heldOut);
    this.wholeDraws = [...(saved?.wholeDraws ?? [])];
    this.heads = saved?.heads;
    this.stride = saved?.stride ?? 1;
    this.labels = [...(saved?.labels ?? [])];
  }

  /** The draws in the host's tally. */
  get countedDraws(): number {
    return this.tally.drawCount;
  }

  /** Whether some events may count as background. A device cannot tell which, so the host then keeps the tally. */
  get hasDullEvents(): boolean {
    return this.plan.leastSize > 1 || this.plan.isCluster !== undefined;
  }

  get keepsNextWhole(): boolean {
    return (this.trace.clusters?.length ?? 0) % this.stride === 0;
  }

  /** `heldOutMass` estimates the intensity's integral over the held-out region. */
  add(state: State, heldOutMass: number = 0): void {
    const { model, partition, logWeights } = state;
    const { count } = model.tree;
    const width = 1 + model.featureCount;
    const sizes = partition.fittedSizes();
    this.features = withRoom(this.features, sizes.length * width);
    for (let slot = 0; slot < sizes.length; slot++) {
      if (partition.sizes[slot] === 0) continue;
      this.features[slot * width] = logWeights[slot] - Math.log(state.prior.level);
      model.describe(slot, this.features, slot * width + 1);
    }
    const heldOut = this.scoreHeldOut(state, heldOutMass);
    const { sources } = state;
    const { labels, clusters } = this.withoutDull(this.labelsOfPoints(state), sizes, this.features, width);
    this.heads = sources?.heads.slice();
    let [background, total] = [0, 0];
    for (let point = 0; point < count; point++) {
      if (this.heads && this.heads[point] !== point) continue;
      total++;
      if (labels[point] < 0) background++;
    }
    const logLikelihood = sources?.logLikelihood(state) ?? Number.NaN;
    const scalars = { clusters, logLikelihood, ...heldOut, ...scalarsOf(state, background / total) };
    this.tally.add(withoutLoneSources(state, labels), partition.slotCount, this.features);
    this.keep(state, scalars, labels, this.keepsNextWhole ? this.occupiedEvents(state, width) : undefined);
  }

  /** `state` holds the parameters, and the events if any points are held out. */
  addFromDevice(state: State, draw: DeviceDraw): void {
    const { logLikelihood, sizes, events } = draw;
    const sorted =
      this.hasDullEvents && events && this.withoutDull(draw.labels, sizes, events.values, 1 + state.model.featureCount);
    const { labels, clusters, dullPoints } = sorted || { labels: draw.labels, clusters: sizes.length, dullPoints: 0 };
    const backgroundShare = draw.backgroundShare + dullPoints / (state.sources?.count ?? this.job.dataset.count);
    const heldOut = this.scoreHeldOut(state, draw.heldOutMass);
    const scalars = { clusters, logLikelihood, ...heldOut, ...scalarsOf(state, backgroundShare) };
    if (!draw.isCounted && events) this.tally.add(withoutLoneSources(state, labels), sizes.length, events.values);
    this.keep(state, scalars, labels, this.keepsNextWhole ? events : undefined);
    // Describing large data is dear, so the draws that thinning is sure to drop again are never described.
    const numbers = this.job.config.samples * (events?.values.length ?? 0);
    while (this.trace.clusters.length === 1 && numbers > 2 * this.stride * WHOLE_DRAWS.mostNumbers) this.stride *= 2;
  }

  /** Takes over what a device has counted. */
  takeTally(counted: TallySnapshot): void {
    this.tally = LabelTally.restore(counted, true);
  }

  /** Takes the sources that a device has been read for. A chain ends on a kept draw, so they are then its last one's. */
  takeHeads({ sources }: State): void {
    if (this.trace.clusters) this.heads = sources?.heads.slice();
  }

  /** Completes the last draw. A sweep knows this only after the draw has been added. */
  setLogLikelihood(logLikelihood: number): void {
    if (!this.heads) this.trace.logLikelihood[this.trace.logLikelihood.length - 1] = logLikelihood;
  }

  snapshot(isBorrowed: boolean): ChainRecord {
    return {
      trace: structuredClone(this.trace),
      tally: this.tally.snapshot(isBorrowed && !(this.hasDullEvents && this.job.config.sampler === "parallel")),
      coOccupancy: this.coOccupancy?.snapshot(),
      heldOut: this.heldOut?.snapshot(),
      ...(this.independence && { independence: this.independence.snapshot() }),
      wholeDraws: [...this.wholeDraws],
      stride: this.stride,
      labels: [...this.labels],
      heads: this.heads,
    };
  }

  private scoreHeldOut(state: State, mass: number): Record<string, number> | undefined {
    return this.heldOut && { heldOutLogLikelihood: this.heldOut.add(state, mass + state.emission.heldOutMass) };
  }

  /** The labels with the points of dull events in the background, and the numbers of those points and of the clusters left. */
  private withoutDull(
    labels: Int32Array,
    sizes: ArrayLike<number>,
    features: Float64Array,
    width: number,
  ): { labels: Int32Array; clusters: number; dullPoints: number } {
    const { leastSize, isCluster } = this.plan;
    const isDull = new Uint8Array(sizes.length);
    let [clusters, dullPoints] = [0, 0];
    for (let slot = 0; slot < sizes.length; slot++) {
      if (sizes[slot] === 0) continue;
      isDull[slot] = sizes[slot] < leastSize || isCluster?.(features, slot * width + 1) === false ? 1 : 0;
      if (isDull[slot]) dullPoints += sizes[slot];
      else clusters++;
    }
    const kept = dullPoints > 0 ? labels.slice() : labels;
    for (let point = 0; dullPoints > 0 && point < kept.length; point++) {
      if (kept[point] >= 0 && isDull[kept[point]]) kept[point] = BACKGROUND;
    }
    return { labels: kept, clusters, dullPoints };
  }

  /** A point that repeats another takes the label of its source. */
  private labelsOfPoints({ model, sources, partition, emission }: State): Int32Array {
    if (!sources) return emission.inherit(partition.labels);
    this.rowLabels = withRoom(this.rowLabels, model.tree.count);
    return labelsOfRows(sources, partition.labels, this.rowLabels);
  }

  private occupiedEvents(state: State, width: number): KeptEvents {
    const { sizes, slotCount, clusterCount } = state.partition;
    const events = new Float64Array(clusterCount * width);
    for (let slot = 0, at = 0; slot < slotCount; slot++) {
      for (let i = 0; i < width && sizes[slot] > 0; i++) events[at++] = this.features[slot * width + i];
    }
    return { values: events, patterns: state.homes.subarray(0, slotCount).filter((_, slot) => sizes[slot] > 0) };
  }

  /** With `events`, the draw is kept whole. */
  private keep(state: State, scalars: Record<string, number>, labels: Int32Array, events?: KeptEvents): void {
    for (const [name, value] of Object.entries(scalars)) {
      this.trace[name] ??= [];
      this.trace[name].push(value);
    }
    this.coOccupancy?.add(labels);
    this.independence?.add(labels, state.partition.slotCount);
    if (this.job.config.saveDraws)
      this.labels.push(labels.subarray(0, this.job.dataset.count).map((label) => Math.max(BACKGROUND, label)));
    if (!events) return;
    const { replicates } = this.job.dataset.domain;
    const own = replicates
      ? groupEvents(events.values, events.patterns, replicates.labels.length)
      : { events: events.values };
    const draw = { ...parametersOf(state), ...own };
    const count = this.wholeDraws.push(draw);
    const numbers = count * (draw.events.length + draw.shared.length + draw.background.length);
    if (count > WHOLE_DRAWS.most || (count > 4 && numbers > WHOLE_DRAWS.mostNumbers)) {
      this.wholeDraws = this.wholeDraws.filter((_, i) => i % 2 === 0);
      this.stride *= 2;
    }
  }
}
