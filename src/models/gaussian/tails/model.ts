/**
 * Clusters with heavy tails, or of points with known errors: each point is Student about its event's centre, with ν
 * degrees of freedom and the scale matrix Σ + E, where E holds its own error variances. Σ has the Gaussian model's prior.
 *
 * Nothing is conjugate, so a cluster's θ is part of the chain's state. From when the events are drawn until the
 * partition is rebuilt, θ belongs to a slot, and points come and go. Between those times it belongs to the set of the
 * slot's points, as one of the `Candidates`. A lone point's θ is summed out.
 */
import { sum } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import type { KernelFactor } from "../../../parts/kernel/factor.ts";
import { type Box, drawUniform } from "../../../process/axes.ts";
import { type ClusterModel, type Marginals, NO_OFFSPRING } from "../../../process/cluster-model.ts";
import { type Emission, SINGLE_ROWS } from "../../../process/emission.ts";
import type { ModelShader } from "../../../process/model-shader.ts";
import type { Term } from "../../../process/outputs.ts";
import type { Partition } from "../../../process/partition.ts";
import type { PointTree } from "../../../process/point-tree.ts";
import type { PointValues } from "../../../process/point-values.ts";
import type { Varying } from "../../../process/pooling/varying.ts";
import { describeEvent } from "../features.ts";
import type { GaussianModel } from "../model.ts";
import type { Space } from "../space.ts";
import { Absent } from "./absent.ts";
import { Candidates } from "./candidates.ts";
import { TailedEvents } from "./events.ts";
import { Guide } from "./guide.ts";
import { Latents } from "./latents.ts";
import { Members } from "./members.ts";
import { Proposal } from "./proposal.ts";
import { Rows } from "./rows.ts";
import { tailedShader } from "./shader.ts";
import { SharedUpdate, TAIL_DOF } from "./shared.ts";
import { Student } from "./student.ts";

/** What `saveShared` writes first. The base model's values follow, and then the clusters' events. */
const HEAD = { dof: 0, random: 1, eventsLength: 5, length: 6 };

export class TailedModel implements ClusterModel, Marginals, KernelFactor {
  readonly marginals: Marginals = this;
  readonly logSingle: PointValues = new Float64Array(1);
  readonly emission: Emission = SINGLE_ROWS;
  readonly logBackgroundMark: PointValues = new Float64Array(1);
  readonly form = {};
  readonly tree: PointTree;
  readonly space: Space;
  readonly varying: readonly Varying[];
  readonly radii: Float64Array;
  readonly featureCount: number;
  readonly events: TailedEvents;
  readonly shader: ModelShader;
  readonly absent: Absent;
  readonly shared: SharedUpdate;

  private readonly learnsDof: boolean;
  private readonly members: Members;
  private readonly guide: Guide;
  private readonly proposal: Proposal;
  private readonly candidates: Candidates;
  private readonly latents: Latents;
  private readonly trial: TailedEvents;
  private readonly position: Float64Array;
  private readonly stored: Float64Array;
  /** Whether any θ may belong to a slot. */
  private hasDrawn = false;

  /** `base` holds the points and the prior of Σ. Unless it `savesEvents`, its owner saves and loads them. */
  constructor(
    readonly base: GaussianModel,
    random: Random,
    private readonly savesEvents: boolean = true,
  ) {
    const { tails } = base.dataset;
    const { dimensions, width } = base.space;
    this.tree = base.tree;
    this.space = base.space;
    this.featureCount = base.featureCount;
    this.radii = new Float64Array(width);
    this.learnsDof = tails !== undefined && tails.dof === undefined;
    const rows = new Rows(base);
    const tail = new Student(dimensions, tails ? (tails.dof ?? TAIL_DOF.start) : Infinity);
    this.events = new TailedEvents(rows, tail);
    this.trial = new TailedEvents(rows, tail);
    this.trial.reserve(1);
    this.members = new Members(rows);
    this.guide = new Guide(this.events, this.members);
    this.proposal = new Proposal(this.events);
    this.candidates = new Candidates(this.events, this.members, this.proposal, random);
    this.latents = new Latents(this.events);
    this.absent = new Absent(this.events);
    this.shared = new SharedUpdate(this.events, this.members, this.absent, this.latents, this.learnsDof);
    this.shader = tailedShader(this.events);
    this.position = new Float64Array(dimensions);
    this.stored = new Float64Array(width);
    this.varying = base.varying.map((widths) => this.pool(widths));
    this.sharedChanged();
  }

  reserve(slotCount: number): void {
    this.events.reserve(slotCount);
    this.members.reserve(slotCount);
    this.guide.reserve(slotCount);
  }

  clear(slot: number): void {
    this.members.clear(slot);
  }

  add(slot: number, point: number): void {
    this.members.add(slot, point);
  }

  remove(slot: number, point: number): void {
    this.members.remove(slot, point);
  }

  renumber(newSlots: Int32Array, oldCount: number): void {
    if (!this.hasDrawn && this.savesEvents) return;
    this.candidates.forget();
    this.handOver((slot) => (slot < oldCount ? newSlots[slot] : -1));
  }

  logPredictive(slot: number, point: number): number {
    this.settle();
    return this.guide.logPredictive(slot, point);
  }

  logMarginal(slot: number): number {
    this.settle();
    return this.members.sizes[slot] === 1 ? this.logSingle[0] : this.candidates.logRatio(slot);
  }

  /** `logMarginal` needs none, but `logPredictive` only guides. */
  logCorrection(): number {
    return 0;
  }

  logExcess(): number {
    return 0;
  }

  /** Exact for a lone point. For more it takes two Metropolis steps from the present θ: to a draw from q, and of the centre. */
  drawParameters(slot: number, random: Random): void {
    const { events, trial, proposal } = this;
    const [points, count] = [this.members.lists[slot], this.members.sizes[slot]];
    if (this.absent.sizeOf(slot) > 0) this.absent.drawCentre(slot, random);
    else if (count === 1) this.latents.drawLone(slot, points[0], random);
    else {
      if (!this.isDrawn(slot)) this.candidates.take(slot, this.events);
      proposal.fit(points, count);
      let logLikelihood = events.logLikelihoodOf(slot, points, count);
      if (proposal.draw(trial, 0, random)) {
        const logProposed = trial.logLikelihoodOf(0, points, count);
        const logRatio = proposal.logPriorRatio(trial, 0) - proposal.logPriorRatio(events, slot);
        if (Math.log(random.uniform()) < logProposed - logLikelihood + logRatio) {
          events.copy(slot, trial, 0);
          logLikelihood = logProposed;
        }
      }
      trial.copy(0, events, slot);
      const logLeast = logLikelihood + Math.log(random.uniform());
      if (proposal.step(trial, 0, random) && trial.logLikelihoodOf(0, points, count) > logLeast)
        events.copy(slot, trial, 0);
    }
    this.markDrawn(slot);
  }

  drawFromPrior(slot: number, random: Random, box: Box, pattern?: number): void {
    this.events.rows.shapes.choose(pattern);
    this.latents.drawShape(slot, random);
    drawUniform(box, this.base.dataset.domain.axes, random, this.position);
    this.space.embed(this.position, this.stored, 0);
    this.events.setCentre(slot, this.stored, 0);
    this.markDrawn(slot);
  }

  logLikelihood(slot: number, point: number): number {
    return this.events.logLikelihood(slot, point);
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    this.events.logLikelihoods(slot, first, end, out);
  }

  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    return this.events.reach(slot, logLevel + this.logSingle[0], box);
  }

  logPeak(slot: number): number {
    return this.events.logPeak(slot) - this.logSingle[0];
  }

  locate(slot: number, position: Float64Array): void {
    this.space.locate(this.events.values, this.events.centreOf(slot), position);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const { rows } = this.events;
    const mark = rows.drawMark(random);
    if (!this.events.drawOffspring(slot, rows.variancesOfMark(mark), random, this.stored)) return NO_OFFSPRING;
    this.space.locate(this.stored, 0, position);
    return mark;
  }

  drawBackgroundMark(): number {
    return 0;
  }

  setImputed(point: number, position: Float64Array, mark: number): void {
    this.events.rows.setImputed(point, position, mark);
  }

  /** In flat space a lone point's marginal is the same whatever is shared. On the globe it is not, and so it has a say. */
  updateShared({ sizes, slotCount }: Partition, random: Random): void {
    const slots: number[] = [];
    this.release();
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] > 1) this.take(slot);
      else if (sizes[slot] === 1 && this.space.radius > 0)
        this.latents.drawLone(slot, this.members.lists[slot][0], random);
      else continue;
      slots.push(slot);
    }
    this.shared.run(slots, random);
    this.keepOnly(slots);
  }

  /** Between sweeps it has the clusters' events too. */
  saveShared(): Float64Array {
    const events = this.savesEvents && !this.hasDrawn ? this.candidates.save() : [];
    const head = [this.events.tail.dof, ...this.candidates.random.words, events.length];
    return Float64Array.from([...head, ...this.base.saveShared()].concat(events));
  }

  loadShared(values: Float64Array): void {
    const end = HEAD.length + this.base.saveShared().length;
    this.handOver(() => -1);
    this.events.tail.setDof(values[HEAD.dof]);
    this.candidates.random.words.set(values.subarray(HEAD.random, HEAD.eventsLength));
    this.base.loadShared(values.subarray(HEAD.length, end));
    this.candidates.load(values.subarray(end, end + values[HEAD.eventsLength]));
    this.sharedChanged();
  }

  logSharedPrior(): number {
    return this.base.logSharedPrior();
  }

  scalars(): Record<string, number> {
    return { ...this.base.scalars(), ...(this.learnsDof && { tailDof: this.events.tail.dof }) };
  }

  describe(slot: number, out: Float64Array, start: number): void {
    this.locate(slot, this.position);
    describeEvent(this.events, slot, this.position, this.space, out, start);
  }

  writeTerm(features: Float64Array, start: number, term: Term): void {
    this.base.writeTerm(features, start, term);
    term.tailDof = this.events.tail.dof;
  }

  /** For a partition that is an outline: the first `count` slots have the events that `events` holds, until it is rebuilt. */
  outline(count: number): void {
    for (let slot = 0; slot < count; slot++) this.markDrawn(slot);
    this.hasDrawn = this.absent.isInUse = true;
  }

  /** Makes `events` hold the event of each of the first `count` slots that has more than one point. */
  reveal(count: number): void {
    this.release();
    for (let slot = 0; slot < count && !this.absent.isInUse; slot++) {
      if (this.members.sizes[slot] > 1) this.candidates.copy(slot, this.events);
    }
  }

  /** An outline's slots do not have all their points, so there the events stay with the slots. */
  private release(): void {
    if (!this.absent.isInUse) this.settle();
  }

  private take(slot: number): void {
    if (!this.absent.isInUse) this.candidates.take(slot, this.events);
  }

  /** After the shared parameters have changed, and these slots' events with them. */
  private keepOnly(slots: readonly number[]): void {
    this.sharedChanged();
    if (this.absent.isInUse) return;
    this.candidates.forget();
    for (const slot of slots) if (this.members.sizes[slot] > 1) this.candidates.keep(slot, this.events, slot);
  }

  /** The replicates' widths move as the shared ones do: given the points' u and true offsets, with Σ summed out. */
  private pool(widths: Varying): Varying {
    const { shared, candidates, base } = this;
    let gathered: number[] | undefined;
    return {
      ...widths,
      weigh: ({ slots }) => {
        const telling = slots.map((own) => own.filter((slot) => shared.sizeOf(slot) > 1));
        const { likeness } = base.covarianceLaw();
        const worth = (slot: number): number => (2 * this.space.dimensions) / (1 / shared.sizeOf(slot) + 1 / likeness);
        this.release();
        gathered = telling.flat();
        for (const slot of gathered) this.take(slot);
        shared.gather(gathered, candidates.random);
        return {
          logLikelihood(pattern, log) {
            base.stretches.set(pattern, log);
            return sum(telling[pattern].map((slot) => shared.logMarginal(slot)));
          },
          information: (pattern) => sum(telling[pattern].map(worth)),
        };
      },
      take: (logFactors, shift) => {
        widths.take(logFactors, shift);
        this.sharedChanged();
        if (!gathered) return;
        shared.drawShapes(gathered, candidates.random);
        this.keepOnly(gathered);
        gathered = undefined;
      },
    };
  }

  private isDrawn(slot: number): boolean {
    return this.events.values[slot * this.events.stride + this.events.at.isDrawn] === 1;
  }

  private markDrawn(slot: number, isDrawn: boolean = true): void {
    this.events.values[slot * this.events.stride + this.events.at.isDrawn] = Number(isDrawn);
    this.hasDrawn ||= isDrawn;
  }

  /** To be called before the partition changes by any other way than draws given the events. */
  private settle(): void {
    if (this.hasDrawn) this.handOver((slot) => slot);
  }

  /** Each θ that belongs to a slot goes to the set that is now in `slotOf` that slot, if there is one. */
  private handOver(slotOf: (slot: number) => number): void {
    const { sizes, lists } = this.members;
    for (let slot = 0; slot < lists.length; slot++) {
      if (!this.isDrawn(slot)) continue;
      this.markDrawn(slot, false);
      if (slotOf(slot) >= 0 && sizes[slotOf(slot)] > 1) this.candidates.keep(slotOf(slot), this.events, slot);
    }
    this.hasDrawn = this.absent.isInUse = false;
  }

  /** On the globe a lone point's marginal is the mean share of an event's offspring that do not pass the antipode. */
  private sharedChanged(): void {
    const { dimensions, width, radius } = this.space;
    const { tail, rows } = this.events;
    rows.shapes.refresh();
    const { law } = rows.shapes;
    for (let d = 0; d < width; d++) {
      const error = Math.sqrt(rows.typical[Math.max(0, d - (width - dimensions))]);
      this.radii[d] = Math.hypot(this.base.radii[d], (Math.sqrt(dimensions) + 1.5) * error);
    }
    if (radius === 0) return;
    const square = (4 * radius * radius) / law.scale[0];
    const kept = tail.nodes().reduce((total, { weight, probability }) => {
      return total - probability * Math.expm1(-0.5 * law.likeness * Math.log1p(weight * square));
    }, 0);
    this.logSingle[0] = Math.log(kept);
  }
}
