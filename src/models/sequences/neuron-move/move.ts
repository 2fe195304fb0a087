/**
 * Moves one neuron's parameters at a time with its spikes' labels summed out, and then draws those labels anew.
 *
 * Given the events and their weights, a spike's options are the background, following, and each event, so the sum over
 * labels is a product of intensities. Metropolis steps under it followed by a Gibbs draw of the labels are one valid
 * block update. Some spikes are held to their labels, by rules that the move cannot change: imputed ones, those of a
 * cluster that has no other neuron, which must not be left empty, and those further from their event than it looks.
 */
import { indices, sum, withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { Background } from "../../../process/background.ts";
import type { ClusterModel } from "../../../process/cluster-model.ts";
import { BACKGROUND, EXCLUDED, type Partition } from "../../../process/partition.ts";
import type { PartitionPrior } from "../../../process/partition-prior.ts";
import { pointMask } from "../../../process/point-values.ts";
import type { BurstFollowers } from "../bursts/followers.ts";
import type { SequenceDataset } from "../dataset.ts";
import type { Events, Spikes } from "../statistics.ts";
import { TemplateCounts } from "../template-update.ts";
import { OFFSET_PSEUDO_COUNT, type Templates, WIDTH_SCALE } from "../templates.ts";
import { NeuronProposals, type Share } from "./proposals.ts";
import { Train } from "./train.ts";

export interface Surroundings {
  priorOf(pattern: number): PartitionPrior;
  readonly background: Background;
}

/** The parts of the sequence model that the move reads and changes. */
interface Parts extends ClusterModel {
  readonly dataset: SequenceDataset;
  readonly templates: Templates;
  readonly events: Events;
  readonly spikes: Spikes;
  readonly followers: BurstFollowers | undefined;
}

/** A term's label if it stands for following. */
const FOLLOWING = -4;
/** Lags are looked at up to this many standard deviations of their prior, and at most this many sequence lengths. */
const REACH = { deviations: 3.5, lengths: 4 };
/** A sweep visits neurons with about this many spikes in all, and at least this share of them. */
const VISITS = { spikes: 10_000, leastShare: 0.05 };

export class NeuronMove {
  private readonly train: Train = new Train();
  private readonly held: TemplateCounts;
  private readonly proposals: NeuronProposals;
  /** The fitted spikes by neuron and then by time, and where each neuron's begin. */
  private readonly ordered: Int32Array;
  private readonly starts: Int32Array;
  private readonly longestWarp: number;
  /** For each type and then for the background: its share of the neuron in hand, its spikes, and its weights' sum. */
  private readonly shares: Share[];
  private readonly sizes: Float64Array;
  private readonly masses: Float64Array;
  private readonly vectors: Float64Array[];
  /** For each type, its occupied slots in order of time. */
  private slotsOfType: Int32Array[] = [];
  /** For each slot: its event's weight and pattern, and its number of spikes from the neuron in hand. */
  private weights: Float64Array = new Float64Array(0);
  private homes: Int32Array = new Int32Array(0);
  private ownSizes: Int32Array = new Int32Array(0);
  private chosen: Int32Array = new Int32Array(0);
  private reach = 0;

  constructor(private readonly model: Parts) {
    const { dataset, templates } = model;
    const { count, neurons, positions, warps, prior } = dataset;
    this.held = new TemplateCounts(templates);
    this.proposals = new NeuronProposals(this.train, templates, prior, this.held);
    this.ordered = indices(count).sort((a, b) => neurons[a] - neurons[b] || positions[a] - positions[b]);
    this.starts = new Int32Array(templates.neuronCount + 1);
    for (let point = 0; point < count; point++) this.starts[neurons[point] + 1]++;
    for (let neuron = 0; neuron < templates.neuronCount; neuron++) this.starts[neuron + 1] += this.starts[neuron];
    this.longestWarp = Math.max(...warps.values.map(Math.abs));
    this.vectors = [...dataset.typeLabels.map((_, type) => templates.of(type).weights), templates.backgroundWeights];
    this.shares = this.vectors.map(() => ({ odds: 0, first: 0, end: 0, others: 0 }));
    this.sizes = new Float64Array(this.shares.length);
    this.masses = new Float64Array(this.shares.length);
  }

  /** Every occupied slot's event must be drawn, and so must who follows. The slots' statistics are stale afterwards. */
  run(partition: Partition, around: Surroundings, random: Random): void {
    const { background } = around;
    const { dataset, templates } = this.model;
    if (templates.neuronCount < 2 || background.mass === 0) return;
    this.begin(partition, around, random);
    const share = Math.max(VISITS.leastShare, VISITS.spikes / dataset.count);
    for (let neuron = 0; neuron < templates.neuronCount; neuron++) {
      if (random.uniform() < share) this.moveNeuron(neuron, partition, background, random);
    }
    for (const vector of this.vectors) {
      const mass = sum(vector);
      for (let neuron = 0; neuron < vector.length; neuron++) vector[neuron] /= mass;
    }
  }

  private begin(partition: Partition, around: Surroundings, random: Random): void {
    const { dataset, templates, events, followers } = this.model;
    const { scales, typeCount } = templates;
    const { sizes, slotCount, labels } = partition;
    const [[low, high]] = dataset.domain.patternBox ?? [[0, Infinity]];
    this.reach = Math.min(
      REACH.deviations * scales[WIDTH_SCALE] * Math.sqrt(1 + 1 / scales[OFFSET_PSEUDO_COUNT]),
      REACH.lengths * dataset.sequenceLength,
      (high - low) / this.longestWarp,
    );
    this.weights = withRoom(this.weights, slotCount);
    this.homes = withRoom(this.homes, slotCount);
    this.ownSizes = withRoom(this.ownSizes, slotCount);
    const occupied = indices(slotCount).filter((slot) => sizes[slot] > 0);
    this.sizes.fill(0);
    for (const slot of occupied) {
      this.homes[slot] = partition.patternOf(partition.first[slot]);
      const { shape, rate } = around.priorOf(this.homes[slot]);
      this.weights[slot] = random.gamma(shape + sizes[slot], rate + 1);
      this.sizes[events.types[slot]] += sizes[slot];
    }
    this.sizes[typeCount] = partition.backgroundCount - (followers ? dataset.count - followers.sourceCount : 0);
    occupied.sort((a, b) => events.times[a] - events.times[b]);
    this.slotsOfType = dataset.typeLabels.map((_, type) => occupied.filter((slot) => events.types[slot] === type));
    this.masses.set(this.vectors.map(sum));
    this.held.clear();
    for (let point = partition.firstImputed; point < partition.pointCount; point++) this.hold(point, labels[point]);
  }

  private moveNeuron(neuron: number, partition: Partition, background: Background, random: Random): void {
    const { train, shares, sizes, masses, vectors, proposals, held } = this;
    const { templates, followers } = this.model;
    const { typeCount, neuronCount, offsets, widths } = templates;
    // The odds of a neuron that has all but the whole of a vector would be lost to rounding.
    if (vectors.some((vector, part) => !(masses[part] - vector[neuron] > 1e-12 * masses[part]))) return;
    this.release(neuron, partition);
    for (let part = 0; part <= typeCount; part++) {
      const share = shares[part];
      const cell = part * neuronCount + neuron;
      const weight = vectors[part][neuron] / masses[part];
      masses[part] -= vectors[part][neuron];
      share.odds = vectors[part][neuron] / masses[part];
      share.others = sizes[part] - (part < typeCount ? held.spikes[cell] : held.background[neuron]);
      share.first = train.termCount;
      if (part < typeCount) this.addEventTerms(part, partition);
      else this.addBackgroundTerms(background);
      share.end = train.termCount;
      if (part < typeCount) train.proposeResponse(share.first, share.end, weight, offsets[cell], widths[cell]);
      else train.proposeScale(share.first, share.end, weight);
      train.accept(share.first, share.end);
    }
    if (followers) this.moveBurstiness(neuron, followers, random);
    for (let type = 0; type < typeCount; type++)
      proposals.moveResponse(type * neuronCount + neuron, shares[type], random);
    proposals.moveBackground(neuron, shares[typeCount], random);
    for (let part = 0; part <= typeCount; part++) {
      vectors[part][neuron] = shares[part].odds * masses[part];
      masses[part] += vectors[part][neuron];
    }
    this.relabel(neuron, partition, random);
  }

  /** Puts the neuron's free spikes in the train, taking them out of `sizes`, and sums up the others in `held`. */
  private release(neuron: number, { labels, sizes }: Partition): void {
    const { train, ordered, ownSizes } = this;
    const { events, followers, templates } = this.model;
    const [first, end] = [this.starts[neuron], this.starts[neuron + 1]];
    train.clear(end - first);
    for (let i = first; i < end; i++) if (labels[ordered[i]] >= 0) ownSizes[labels[ordered[i]]]++;
    for (let i = first; i < end; i++) {
      const point = ordered[i];
      const slot = labels[point];
      if (slot === EXCLUDED) continue;
      if (slot >= 0 && (ownSizes[slot] === sizes[slot] || Math.abs(this.lagOf(point, slot)) > this.reach)) {
        this.hold(point, slot);
        continue;
      }
      train.points[train.count++] = point;
      if (slot >= 0) this.sizes[events.types[slot]]--;
      else if (!followers?.follows[point]) this.sizes[templates.typeCount]--;
    }
  }

  private lagOf(point: number, slot: number): number {
    const { spikes, events } = this.model;
    return (spikes.times[point] - events.times[slot]) / events.warps[slot];
  }

  private hold(point: number, slot: number): void {
    const { spikes, events, templates } = this.model;
    const neuron = spikes.neurons[point];
    if (slot === BACKGROUND) this.held.background[neuron]++;
    else if (slot >= 0) this.held.add(events.types[slot] * templates.neuronCount + neuron, this.lagOf(point, slot));
  }

  private addEventTerms(type: number, { sizes }: Partition): void {
    const { train, reach, weights, ownSizes } = this;
    const { events, spikes } = this.model;
    const slots = this.slotsOfType[type];
    const { patterns } = this.model.tree;
    // A little more than needed, so that rounding leaves the choice to the test of the lag.
    const span = 1.001 * reach * this.longestWarp;
    for (let spike = 0, first = 0; spike < train.count; spike++) {
      const point = train.points[spike];
      const time = spikes.times[point];
      while (first < slots.length && events.times[slots[first]] < time - span) first++;
      for (let i = first; i < slots.length && events.times[slots[i]] <= time + span; i++) {
        const slot = slots[i];
        const lag = this.lagOf(point, slot);
        if (Math.abs(lag) > reach || ownSizes[slot] === sizes[slot]) continue;
        if (patterns && patterns[point] !== this.homes[slot]) continue;
        train.addTerm(spike, slot, lag, weights[slot] / Math.abs(events.warps[slot]));
      }
    }
  }

  private addBackgroundTerms({ logRates }: Background): void {
    const { train } = this;
    const mask = pointMask(logRates);
    let logRate = Number.NaN;
    let rate = 0;
    for (let spike = 0; spike < train.count; spike++) {
      if (logRates[train.points[spike] & mask] !== logRate) {
        logRate = logRates[train.points[spike] & mask];
        rate = Math.exp(logRate);
      }
      train.addTerm(spike, BACKGROUND, 0, rate);
    }
  }

  private moveBurstiness(neuron: number, followers: BurstFollowers, random: Random): void {
    const { train } = this;
    const { burstiness } = followers.parameters;
    const first = train.termCount;
    for (let spike = 0; spike < train.count; spike++) {
      const hazard = followers.hazardAt(train.points[spike]);
      if (hazard > 0) train.addTerm(spike, FOLLOWING, 0, hazard);
    }
    const end = train.termCount;
    train.proposeScale(first, end, burstiness[neuron]);
    train.accept(first, end);
    burstiness[neuron] = this.proposals.moveBurstiness(
      burstiness[neuron],
      followers.exposureOf(neuron),
      first,
      end,
      random,
    );
  }

  /** Each spike takes the first term at which its running sum passes a uniform share of its total. */
  private relabel(neuron: number, partition: Partition, random: Random): void {
    const { train, ordered, ownSizes, sizes } = this;
    const { events, followers, templates } = this.model;
    const { totals, spikes, values, points } = train;
    const { labels } = partition;
    for (let i = this.starts[neuron]; i < this.starts[neuron + 1]; i++) {
      if (labels[ordered[i]] >= 0) ownSizes[labels[ordered[i]]] = 0;
    }
    this.chosen = withRoom(this.chosen, train.count).fill(BACKGROUND, 0, train.count);
    const { chosen } = this;
    for (let spike = 0; spike < train.count; spike++) totals[spike] *= random.uniform();
    for (let term = 0; term < train.termCount; term++) {
      const spike = spikes[term];
      if (totals[spike] >= 0 && totals[spike] < values[term]) chosen[spike] = train.labels[term];
      totals[spike] -= values[term];
    }
    for (let spike = 0; spike < train.count; spike++) {
      const label = chosen[spike];
      partition.move(points[spike], Math.max(BACKGROUND, label));
      followers?.set(points[spike], label === FOLLOWING);
      if (label !== FOLLOWING) sizes[label >= 0 ? events.types[label] : templates.typeCount]++;
    }
  }
}
