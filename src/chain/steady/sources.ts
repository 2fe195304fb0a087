/**
 * A chain's steady sources: a process of their own on the uneven axes, to which the clusters' points are `EXCLUDED`.
 *
 * Between two of their moves they are a fixed background to the clusters. One point of each, picked uniformly, is its
 * keeper, and is `EXCLUDED` to the clusters, so that no source is emptied. Picking it from n fitted points multiplies the
 * joint density by 1 / n, the integral of exp(-u n). Given u ~ Exp(n), every other point so sees the source's weight times
 * exp(-u). Where sequences start at sources, their heads are members too, and a keeper that is a head is
 * pinned.
 */
import { CpuBackend } from "../../backends/cpu/backend.ts";
import { placesOfValues, sum } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { createSteadyKernel } from "../../models/index.ts";
import { ClusterMoves, type ProposalRates, STARTING_PROPOSAL_RATES } from "../../moves/cluster-moves.ts";
import { flipLonePoints } from "../../moves/parallel/sampler.ts";
import { updateRates } from "../../moves/rates.ts";
import { effortFor } from "../../moves/warmup.ts";
import type { SteadyKernel, SteadyPlan } from "../../parts/steady/plan.ts";
import type { MoveOptions } from "../../process/background.ts";
import { type Dataset, patternsOfPoints } from "../../process/dataset.ts";
import type { Heads } from "../../process/heads.ts";
import { BACKGROUND, EXCLUDED, NO_POINT } from "../../process/partition.ts";
import { PartitionPrior, startingRates } from "../../process/partition-prior.ts";
import { pointMask } from "../../process/point-values.ts";
import { ParentBoxes } from "../../process/regions/parent-boxes.ts";
import { windowVolume } from "../../process/regions/window.ts";
import type { Rate } from "../../process/settings.ts";
import { countSizes } from "../../process/size-counts.ts";
import { State } from "../../process/state.ts";
import { EvenPart } from "./even-part.ts";
import { HiddenPoints } from "./hidden.ts";
import { changeKinds, type Kind } from "./kinds.ts";
import { Starts } from "./starts.ts";

/**
 * What `save` writes first. With heads, `OF_HEADS` follows. Then come the shared parameters,
 * and the sources, pattern by pattern.
 */
const HEAD = { evenRate: 0, eventRate: 1, weightShape: 2, weightRate: 3, splitMerge: 4, raise: 5, seed: 6, length: 7 };
/** The weight of the sources that have no fitted point, and the effect of magnitudes. */
const OF_HEADS = { emptyWeight: 7, effect: 8, length: 9 };
/** What it writes of a source before its θ. */
const SOURCE = { logWeight: 0, logDiscount: 1, keeper: 2, pattern: 3, length: 4 };

/** For each of `rows`, its place in `others`. */
function placesIn(rows: Int32Array, others: Int32Array): Int32Array {
  const ofRow = placesOfValues(others);
  return rows.map((row) => ofRow[row]);
}

export class SteadySources {
  readonly kernel: SteadyKernel;
  readonly state: State;
  /** Each source's log weight, without the discount. */
  logWeights: Float64Array = new Float64Array(0);
  /** Where each pattern's sources start, and where the last one's end. */
  readonly starts: Int32Array;
  /** log λ0 at the clusters' fitted points as their moves see it, and at their held-out ones as it is. */
  readonly logRates: Float64Array;
  private readonly moves: ClusterMoves = new ClusterMoves();
  private readonly proposalRates: ProposalRates = { ...STARTING_PROPOSAL_RATES };
  private readonly logSpans: readonly number[];
  private readonly headLength: number;
  private readonly hidden: HiddenPoints | undefined;
  /** The observed region's. */
  private readonly volume: number;
  private readonly toOwn: Int32Array;
  private readonly fromOwn: Int32Array;
  /** For each point: the source that it would be of, were it background. Given the sources, no label has a say in that. */
  private readonly parents: Int32Array;
  private readonly logIntensities: Float64Array;
  private readonly backend: CpuBackend = new CpuBackend();

  /** If `whole` has no rows, the sources can only be loaded. */
  constructor(
    plan: SteadyPlan,
    whole: Dataset,
    private readonly evenPrior: Rate,
    random: Random,
    private readonly heads?: Heads,
  ) {
    const { rows, domain } = whole;
    const dataset = rows.length > 0 ? plan.dataset : { ...plan.dataset, rows, count: 0 };
    const { count, startingSize } = dataset;
    this.headLength = plan.heads ? OF_HEADS.length : HEAD.length;
    this.volume = domain.observedVolume;
    this.logSpans = plan.spans.map(Math.log);
    this.kernel = createSteadyKernel(dataset, random);
    const volume = windowVolume(dataset.domain);
    const rates = startingRates(plan.priors, volume, count / 2, startingSize);
    const logSpans = Float64Array.from(patternsOfPoints(dataset) ?? [0], (pattern) => this.logSpans[pattern]);
    this.state = new State(
      this.kernel.model,
      new PartitionPrior(plan.priors, volume, rates),
      new EvenPart(evenPrior, domain, count / 2, logSpans),
      new ParentBoxes(dataset.domain),
      rows.length - count,
    );
    this.hidden = plan.lostShares && new HiddenPoints(plan, plan.lostShares, domain, this.state);
    this.toOwn = placesIn(rows, dataset.rows);
    this.fromOwn = placesIn(dataset.rows, rows);
    this.starts = new Int32Array(plan.spans.length + 1);
    this.parents = new Int32Array(count);
    this.logIntensities = new Float64Array(rows.length);
    this.logRates = new Float64Array(rows.length);
  }

  /** The values of an even background with no source. */
  none(evenRate: number = this.state.background.highestRate): Float64Array {
    const values = this.saveHead(0, 0);
    values[HEAD.evenRate] = evenRate;
    return values;
  }

  /** Moves the sources, and points and events between them and `clusters`. Returns what must then be loaded. */
  move(clusters: State, random: Random, { isWarmingUp, holdsParameters }: MoveOptions): Float64Array {
    const { state, parents, fromOwn, heads } = this;
    const labels = state.partition.labels.subarray(0, state.partition.firstImputed);
    const starts = heads && new Starts(heads, clusters.partition, state, this.toOwn, random);
    const stretch = starts?.stretch ?? 1;
    this.stretchBy(stretch);
    for (let point = 0; point < parents.length; point++) {
      const isClustered = clusters.partition.labels[fromOwn[point]] >= 0;
      labels[point] = isClustered && !starts?.has(fromOwn[point]) ? EXCLUDED : parents[point];
      if (!isClustered) clusters.partition.move(fromOwn[point], BACKGROUND);
    }
    if (this.hidden) this.hidden.loadWith(labels, this.logWeights, stretch, random);
    else state.partition.load(labels, this.logWeights.length);
    if (state.background.mass > 0) flipLonePoints(state, random);
    const effort = {
      splitMerge: effortFor(parents.length, 0.5, 4, 10_000),
      raiseCluster: effortFor(parents.length, 0.3, 1.5, 4000),
    };
    this.moves.run(state, this.proposalRates, random, isWarmingUp ? effort : undefined);
    // A change that brings imputed points seldom passes where a mask's border is near, so the plain one is tried too.
    const hidden = this.hidden && !state.model.renumber && random.uniform() < 0.5 ? this.hidden : undefined;
    // Clusters that stand in for a source beside a mask nearly always have points in it.
    const forgets = isWarmingUp && hidden !== undefined;
    const kinds: [Kind, Kind] = [
      { state: clusters, across: this.toOwn, elsewhere: BACKGROUND, logRest: this.logSpans.map(() => 0), forgets },
      { state, across: fromOwn, elsewhere: EXCLUDED, logRest: this.logSpans.map((logSpan) => -logSpan), hidden },
    ];
    changeKinds(...kinds, starts, random);
    if (!holdsParameters) this.updateParameters(stretch, random);
    const values = this.draw(clusters, stretch, random);
    if (heads) values[OF_HEADS.effect] = holdsParameters ? heads.effect : heads.drawEffect(clusters.partition, random);
    return values;
  }

  load(values: Float64Array): void {
    const { state, kernel, starts } = this;
    const first = this.headLength + state.model.saveShared().length;
    const stride = SOURCE.length + kernel.eventLength;
    const count = (values.length - first) / stride;
    const [evenRate, eventRate, weightShape, weightRate, splitMerge, raiseCluster, seed] = values;
    state.background.load(Float64Array.of(evenRate));
    state.prior.rates = { eventRate, weightShape, weightRate };
    this.proposalRates.splitMerge = splitMerge;
    this.proposalRates.raiseCluster = raiseCluster;
    state.model.loadShared(values.subarray(this.headLength, first));
    state.model.reserve(count);
    state.refreshFloor();
    this.logWeights = new Float64Array(count);
    starts.fill(0);
    for (let slot = 0, at = first; slot < count; slot++, at += stride) {
      this.logWeights[slot] = values[at + SOURCE.logWeight];
      state.setLogWeight(slot, values[at + SOURCE.logWeight] + values[at + SOURCE.logDiscount]);
      state.setHome(slot, values[at + SOURCE.pattern]);
      starts[state.homes[slot] + 1]++;
      kernel.loadEvent(slot, values, at + SOURCE.length);
    }
    for (let pattern = 1; pattern < starts.length; pattern++) starts[pattern] += starts[pattern - 1];
    if (this.parents.length === 0) return;
    this.evaluate(new Random(seed));
    const keepers = Array.from({ length: count }, (_, slot) => values[first + slot * stride + SOURCE.keeper]);
    for (let slot = 0; slot < count; slot++) this.parents[keepers[slot]] = slot;
    this.heads?.load(
      this.logRates,
      evenRate * this.volume + sum(this.logWeights.map(Math.exp)) + values[OF_HEADS.emptyWeight],
      values[OF_HEADS.effect],
      keepers.map((keeper) => this.fromOwn[keeper]),
    );
  }

  /** Multiplies the even rate and the prior's weights by a factor. */
  private stretchBy(factor: number): void {
    const { state } = this;
    if (factor === 1) return;
    state.background.load(Float64Array.of(factor * state.background.highestRate));
    state.prior.rates.weightRate /= factor;
    state.refreshFloor();
  }

  /** The priors of the stretched rates are stretched with them. */
  private updateParameters(stretch: number, random: Random): void {
    const { state, evenPrior } = this;
    const { prior, partition, background, model } = state;
    const own = prior.priors.weightRate;
    const weightRate = typeof own === "number" ? own : { ...own, rate: own.rate * stretch };
    const stretched = new PartitionPrior({ ...prior.priors, weightRate }, prior.volume, prior.rates);
    updateRates(stretched, countSizes(partition), random);
    if (typeof evenPrior === "object") {
      const { shape, rate } = evenPrior;
      background.load(Float64Array.of(random.gamma(shape + partition.backgroundCount, rate / stretch + this.volume)));
    }
    model.updateShared(partition, random, state);
  }

  /** The total weight of the sources that have no fitted point. `unseen` has the sizes of those with imputed ones. */
  private drawEmptyWeight(unseen: readonly number[], random: Random): number {
    const { rates, volume, shape, rate, logEmptyProbability } = this.state.prior;
    const count = random.poisson(rates.eventRate * volume * Math.exp(logEmptyProbability)) + unseen.length;
    return count > 0 ? random.gamma(count * shape + sum(unseen), rate + 1) : 0;
  }

  private saveHead(sourceCount: number, seed: number): Float64Array {
    const { background, prior, model } = this.state;
    const { eventRate, weightShape, weightRate } = prior.rates;
    const { splitMerge, raiseCluster } = this.proposalRates;
    const head = [background.highestRate, eventRate, weightShape, weightRate, splitMerge, raiseCluster, seed];
    const shared = model.saveShared();
    const values = new Float64Array(
      this.headLength + shared.length + sourceCount * (SOURCE.length + this.kernel.eventLength),
    );
    values.set(head);
    values.set(shared, this.headLength);
    return values;
  }

  /** Draws each source's θ, weight, keeper and discount. */
  private draw(clusters: State, stretch: number, random: Random): Float64Array {
    const { state, kernel } = this;
    const { partition } = state;
    const { sizes, first, next, firstImputed } = partition;
    const occupied = Array.from({ length: partition.slotCount }, (_, slot) => slot).filter((slot) => sizes[slot] > 0);
    const slots = occupied
      .filter((slot) => partition.hasMoreFitted(slot, 0))
      .sort((a, b) => partition.patternOf(first[a]) - partition.patternOf(first[b]));
    const values = this.saveHead(slots.length, random.bits());
    const stride = SOURCE.length + kernel.eventLength;
    values[HEAD.evenRate] /= stretch;
    values[HEAD.weightRate] *= stretch;
    const unseen = occupied.filter((slot) => !partition.hasMoreFitted(slot, 0)).map((slot) => sizes[slot]);
    if (this.heads) values[OF_HEADS.emptyWeight] = this.drawEmptyWeight(unseen, random) / stretch;
    slots.forEach((slot, rank) => {
      const at = values.length - (slots.length - rank) * stride;
      state.drawEvent(slot, sizes[slot], random);
      const fitted: number[] = [];
      for (let own = first[slot]; own !== NO_POINT; own = next[own]) if (own < firstImputed) fitted.push(own);
      const keeper = fitted[random.integer(fitted.length)];
      const point = this.fromOwn[keeper];
      if (clusters.partition.labels[point] < 0) clusters.partition.move(point, EXCLUDED);
      const logWeight = state.logWeights[slot] - Math.log(stretch);
      values.set([logWeight, Math.log(random.uniform()) / fitted.length, keeper, state.homes[slot]], at);
      kernel.saveEvent(slot, values, at + SOURCE.length);
    });
    return values;
  }

  /** Fills `logRates` and `parents`. */
  private evaluate(random: Random): void {
    const { state, parents, logIntensities, logWeights, starts } = this;
    const { tree } = state.model;
    const { logRates: logEven } = state.background;
    const drawn = this.backend.drawAmong(state, logWeights.length, random, logIntensities);
    for (let point = 0; point < parents.length; point++) parents[point] = Math.max(BACKGROUND, drawn[point]);
    for (let point = parents.length; point < logIntensities.length; point++) {
      const pattern = tree.patternOf(point);
      let intensity = Math.exp(logEven[point & pointMask(logEven)]);
      for (let slot = starts[pattern]; slot < starts[pattern + 1]; slot++) {
        intensity += Math.exp(logWeights[slot] + state.model.logLikelihood(slot, point));
      }
      logIntensities[point] = Math.log(intensity);
    }
    for (let point = 0; point < logIntensities.length; point++) {
      this.logRates[this.fromOwn[point]] = logIntensities[point] - this.logSpans[tree.patternOf(point)];
    }
  }
}
