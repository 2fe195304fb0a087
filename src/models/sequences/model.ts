/**
 * The sequence model: an event has a time τ, a type s and a warp ω, and fires neuron y at time t with density
 * a(s, y) N(t | τ + ω b(s, y), ω² σ(s, y)²).
 */

import { withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Box } from "../../process/axes.ts";
import type { ClusterModel } from "../../process/cluster-model.ts";
import { type Emission, SINGLE_ROWS } from "../../process/emission.ts";
import type { ModelShader } from "../../process/model-shader.ts";
import { BACKGROUND, type Partition } from "../../process/partition.ts";
import { PointTree } from "../../process/point-tree.ts";
import type { Varying } from "../../process/pooling/varying.ts";
import { BurstFollowers } from "./bursts/followers.ts";
import type { SequenceDataset } from "./dataset.ts";
import { DIRECTION, FIRST_TYPE, LOG_WARP, TIME } from "./features.ts";
import { NeuronMove, type Surroundings } from "./neuron-move/move.ts";
import { LOG_PEAK, OFFSET, PRECISION, RESPONSE_LENGTH, Responses } from "./responses.ts";
import { sequenceShader } from "./shader.ts";
import { type Events, SequenceStatistics, type Spikes } from "./statistics.ts";
import {
  drawBackgroundShares,
  drawTemplates,
  drawTypeShares,
  logTemplatePrior,
  TemplateCounts,
} from "./template-update.ts";
import { lengthOf, type Templates } from "./templates.ts";
import { TypeShares } from "./type-shares.ts";

export class SequenceModel implements ClusterModel {
  readonly tree: PointTree;
  readonly marginals: SequenceStatistics;
  readonly shader: ModelShader;
  readonly logBackgroundMark: Float64Array;
  readonly radii: Float64Array = new Float64Array(1);
  readonly featureCount: number;
  readonly events: Events = { types: new Int32Array(0), times: new Float64Array(0), warps: new Float64Array(0) };
  readonly responses: Responses;
  readonly followers: BurstFollowers | undefined;
  /** The dataset's own arrays, until an imputed spike needs longer ones. */
  readonly spikes: Spikes;
  /** Present if each replicate has its own shares of the types. The shared ones then move with those. */
  readonly shares: TypeShares | undefined;
  private readonly singles: Float64Array;
  private areSinglesCurrent = false;
  private readonly counts: TemplateCounts;
  private readonly warpPriors: Float64Array;
  private readonly meanWarp: number;
  private neuronMove: NeuronMove | undefined;

  constructor(
    readonly dataset: SequenceDataset,
    readonly templates: Templates,
  ) {
    const { positions, neurons, warps } = dataset;
    this.tree = PointTree.of(dataset, 1);
    this.spikes = { times: positions, neurons };
    this.responses = new Responses(templates);
    const patternCount = templates.typeCount > 1 ? dataset.pooling?.conditionOf.length : undefined;
    this.shares = patternCount === undefined ? undefined : new TypeShares(templates, patternCount);
    const own = this.shares && { shares: this.shares, patternOf: (point: number) => this.tree.patternOf(point) };
    this.marginals = new SequenceStatistics(this.spikes, this.responses, warps, own);
    this.shader = sequenceShader(dataset, this.events, this.responses);
    this.followers = dataset.bursts && new BurstFollowers(dataset, dataset.bursts);
    this.counts = new TemplateCounts(templates);
    this.singles = new Float64Array(neurons.length);
    this.logBackgroundMark = new Float64Array(neurons.length);
    this.featureCount = FIRST_TYPE + templates.typeCount;
    this.warpPriors = warps.logPriors.map(Math.exp);
    this.meanWarp = warps.values.reduce((total, warp, i) => total + Math.abs(warp) * this.warpPriors[i], 0);
    this.refresh();
  }

  get emission(): Emission {
    return this.followers ?? SINGLE_ROWS;
  }

  get logSingle(): Float64Array {
    if (!this.areSinglesCurrent) this.refreshSingles();
    return this.singles;
  }

  get varying(): readonly Varying[] {
    const { typeLabels, prior } = this.dataset;
    const onChange = (): void => {
      this.refreshResponses();
      this.marginals.forget();
      this.areSinglesCurrent = false;
    };
    return this.shares?.varying(typeLabels, prior.typeConcentration, this.events, onChange) ?? [];
  }

  reserve(slotCount: number): void {
    const { events } = this;
    this.marginals.reserve(slotCount);
    events.types = withRoom(events.types, slotCount);
    events.times = withRoom(events.times, slotCount);
    events.warps = withRoom(events.warps, slotCount);
  }

  clear(slot: number): void {
    this.marginals.clear(slot);
  }

  add(slot: number, point: number): void {
    this.marginals.change(slot, point, 1);
  }

  remove(slot: number, point: number): void {
    this.marginals.change(slot, point, -1);
  }

  drawParameters(slot: number, random: Random): void {
    this.marginals.draw(slot, this.events, random);
  }

  drawFromPrior(slot: number, random: Random, [[low, high]]: Box, pattern?: number): void {
    const { origin, warps } = this.dataset;
    const own = pattern === undefined ? undefined : this.shares?.probabilitiesIn(pattern);
    this.events.types[slot] = random.categorical(own ?? this.templates.typeProbabilities);
    this.events.warps[slot] = warps.values[random.categorical(this.warpPriors)];
    this.events.times[slot] = low - origin + random.uniform() * (high - low);
  }

  logLikelihood(slot: number, point: number): number {
    const { table } = this.responses;
    const { events, spikes } = this;
    const warp = events.warps[slot];
    const at = (spikes.neurons[point] * this.templates.typeCount + events.types[slot]) * RESPONSE_LENGTH;
    const gap = (spikes.times[point] - events.times[slot]) / warp - table[at + OFFSET];
    const logWarp = warp === 1 ? 0 : Math.log(Math.abs(warp));
    return table[at + LOG_PEAK] - logWarp - 0.5 * table[at + PRECISION] * gap * gap;
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    const { table } = this.responses;
    const { times, neurons } = this.spikes;
    const { typeCount } = this.templates;
    const type = this.events.types[slot];
    const time = this.events.times[slot];
    const speed = 1 / this.events.warps[slot];
    const logSpeed = speed === 1 ? 0 : Math.log(Math.abs(speed));
    for (let point = first; point < end; point++) {
      const at = (neurons[point] * typeCount + type) * RESPONSE_LENGTH;
      const gap = (times[point] - time) * speed - table[at + OFFSET];
      out[point - first] = table[at + LOG_PEAK] + logSpeed - 0.5 * table[at + PRECISION] * gap * gap;
    }
  }

  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const warp = this.events.warps[slot];
    const logShift = this.shares?.range[0] ?? 0;
    const span = this.responses.span(this.events.types[slot], logLevel + logShift + Math.log(Math.abs(warp)));
    if (span[0] > span[1]) return false;
    box[0] = this.events.times[slot] + warp * span[warp > 0 ? 0 : 1];
    box[1] = this.events.times[slot] + warp * span[warp > 0 ? 1 : 0];
    return true;
  }

  locate(slot: number, position: Float64Array): void {
    position[0] = this.dataset.origin + this.events.times[slot];
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const { offsets, widths, neuronCount } = this.templates;
    const { types, times, warps } = this.events;
    const neuron = this.responses.drawNeuron(types[slot], random.uniform());
    const cell = types[slot] * neuronCount + neuron;
    position[0] = this.dataset.origin + times[slot] + warps[slot] * (offsets[cell] + widths[cell] * random.normal());
    return neuron;
  }

  drawBackgroundMark(random: Random): number {
    return this.responses.drawBackgroundNeuron(random.uniform());
  }

  setImputed(point: number, position: Float64Array, mark: number): void {
    const { spikes } = this;
    spikes.times = withRoom(spikes.times, point + 1);
    spikes.neurons = withRoom(spikes.neurons, point + 1);
    spikes.times[point] = position[0] - this.dataset.origin;
    spikes.neurons[point] = mark;
  }

  /** Draws each cluster's event, then the shared parameters given those, and forgets the events again. */
  updateShared(partition: Partition, random: Random, around?: Surroundings): void {
    const { labels, sizes, slotCount, pointCount } = partition;
    const { counts, events, templates, followers } = this;
    const { times, neurons } = this.spikes;
    counts.clear();
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] === 0) continue;
      this.drawParameters(slot, random);
      counts.events[events.types[slot]]++;
    }
    if (around && !this.dataset.fixed) {
      this.neuronMove ??= new NeuronMove(this);
      this.neuronMove.run(partition, around, random);
    }
    for (let slot = 0; slot < slotCount; slot++) this.clear(slot);
    for (let point = 0; point < pointCount; point++) {
      const slot = labels[point];
      if (slot === BACKGROUND && !(followers && followers.follows[point] === 1)) counts.background[neurons[point]]++;
      if (slot < 0) continue;
      const lag = (times[point] - events.times[slot]) / events.warps[slot];
      counts.add(events.types[slot] * templates.neuronCount + neurons[point], lag);
    }
    this.updateFromCounts(counts, random);
    this.refreshPoints();
    for (let point = 0; point < pointCount; point++) if (labels[point] >= 0) this.add(labels[point], point);
  }

  /** Draws the shared parameters from their sums alone. It leaves the arrays over points and the slots' statistics out of date. */
  updateFromCounts(counts: TemplateCounts, random: Random): void {
    const { prior, fixed } = this.dataset;
    this.followers?.update(random);
    if (!this.shares) drawTypeShares(this.templates, counts, prior, random);
    drawBackgroundShares(this.templates, counts, prior, random);
    if (!fixed) drawTemplates(this.templates, counts, prior, random);
    this.refreshResponses();
  }

  /** The templates, then the parameters of bursts. */
  saveShared(): Float64Array {
    const { values } = this.templates;
    const ofBursts = this.followers?.parameters.values ?? [];
    const shared = new Float64Array(values.length + ofBursts.length);
    shared.set(values);
    shared.set(ofBursts, values.length);
    return shared;
  }

  loadShared(values: Float64Array): void {
    this.templates.values.set(values.subarray(0, this.templates.values.length));
    this.followers?.load(values);
    this.refresh();
  }

  logSharedPrior(): number {
    const { prior, fixed } = this.dataset;
    return logTemplatePrior(this.templates, prior, fixed !== undefined) + (this.followers?.logPrior() ?? 0);
  }

  /** Averages over the types, which do not depend on their order. */
  scalars(): Record<string, number> {
    const ofBursts: Record<string, number> = this.followers ? { sources: this.followers.sourceCount } : {};
    if (this.dataset.fixed) return ofBursts;
    const { shapes } = this.responses;
    return {
      sequenceLength: this.typical(shapes.map(lengthOf)),
      responseWidth: this.typical(shapes.map(({ width }) => width)),
      ...ofBursts,
    };
  }

  /** A learned template can shift against its events' times, so the time given is that of the template's centre. */
  describe(slot: number, out: Float64Array, start: number): void {
    const type = this.events.types[slot];
    const warp = this.events.warps[slot];
    const centre = this.dataset.fixed ? 0 : this.responses.shapes[type].centre;
    out[start + TIME] = this.events.times[slot] + warp * centre;
    out[start + LOG_WARP] = Math.log(Math.abs(warp));
    out[start + DIRECTION] = Math.sign(warp);
    for (let other = 0; other < this.templates.typeCount; other++) out[start + FIRST_TYPE + other] = +(other === type);
  }

  /** The geometric mean over the types of a length, at the mean warp. */
  private typical(lengths: readonly number[]): number {
    const { typeProbabilities } = this.templates;
    return lengths.reduce((product, length, type) => product * length ** typeProbabilities[type], this.meanWarp);
  }

  private refresh(): void {
    this.refreshResponses();
    this.refreshPoints();
  }

  private refreshResponses(): void {
    this.responses.refresh();
    this.shares?.refresh();
    this.radii[0] = 0.6 * this.typical(this.responses.shapes.map(lengthOf));
  }

  private refreshPoints(): void {
    const { responses, logBackgroundMark } = this;
    const { neurons } = this.dataset;
    this.followers?.refreshPoints();
    for (let point = 0; point < neurons.length; point++)
      logBackgroundMark[point] = responses.logBackground[neurons[point]];
    this.refreshSingles();
  }

  private refreshSingles(): void {
    const { responses, singles, shares, tree } = this;
    const { neurons } = this.dataset;
    this.areSinglesCurrent = true;
    let [pattern, types] = [-1, this.templates.typeProbabilities];
    for (let point = 0; point < neurons.length; point++) {
      if (shares && tree.patternOf(point) !== pattern) {
        pattern = tree.patternOf(point);
        types = shares.probabilitiesIn(pattern);
      }
      singles[point] = shares ? responses.logSingleUnder(types, neurons[point]) : responses.logSingle[neurons[point]];
    }
  }
}
