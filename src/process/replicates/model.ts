/**
 * Keeps every cluster within one replicate.
 *
 * Distance alone would not, as a predictive's tails are heavy. So each event belongs to a replicate, and gives no density
 * to the points of another. The posterior is then exactly that of independent patterns with shared parameters.
 */
import { withRoom } from "../../math/arrays.ts";
import type { ClusterModel, Marginals } from "../cluster-model.ts";
import type { Dataset, Replicates } from "../dataset.ts";
import { replicateAt, SLACK, UNITS_A_STRIP } from "./layout.ts";

const MIXED = -1;

/** The replicate of each point, of each slot's points, and of each slot's event. */
class Membership {
  ofPoint: Int32Array;
  ofEvent: Int32Array = new Int32Array(0);
  /** For each slot: its size, its first point's replicate, and the sum and the sum of squares of the others' offsets from that. */
  private moments: Float64Array = new Float64Array(0);

  constructor({ rows }: Dataset, { ofRow }: Replicates) {
    this.ofPoint = rows.map((row) => ofRow[row]);
  }

  reserve(slotCount: number): void {
    this.moments = withRoom(this.moments, 4 * slotCount);
    this.ofEvent = withRoom(this.ofEvent, slotCount);
  }

  clear(slot: number): void {
    this.moments.fill(0, 4 * slot, 4 * slot + 4);
  }

  change(slot: number, point: number, amount: number): void {
    const { moments } = this;
    const at = 4 * slot;
    if (moments[at] === 0) moments[at + 1] = this.ofPoint[point];
    const offset = this.ofPoint[point] - moments[at + 1];
    moments[at] += amount;
    moments[at + 2] += amount * offset;
    moments[at + 3] += amount * offset * offset;
  }

  ofSlot(slot: number): number {
    const { moments } = this;
    const at = 4 * slot;
    if (moments[at + 3] === 0) return moments[at + 1];
    return moments[at] * moments[at + 3] === moments[at + 2] ** 2
      ? moments[at + 1] + moments[at + 2] / moments[at]
      : MIXED;
  }
}

/**
 * An offspring that falls beyond its strip is unobserved, whatever window lies there. So the axis beyond the rims of a
 * strip is folded into those rims, where nothing is observed, and unfolded again before the model sees the point.
 */
class Rims {
  private readonly depth: number;
  /** From a strip's middle to its rim. */
  private readonly reach: number;

  constructor(private readonly replicates: Replicates) {
    this.depth = ((1 - 1 / SLACK) * replicates.pitch) / UNITS_A_STRIP;
    this.reach = replicates.pitch / 2 - this.depth;
  }

  fold(position: Float64Array, replicate: number): void {
    this.move(position, replicate, true);
  }

  unfold(position: Float64Array, replicate: number): void {
    this.move(position, replicate, false);
  }

  private move(position: Float64Array, replicate: number, isInward: boolean): void {
    const { axis, low, pitch } = this.replicates;
    const middle = low + (replicate + 0.5) * pitch;
    const beyond = Math.abs(position[axis] - middle) - this.reach;
    if (beyond <= 0) return;
    const moved = isInward
      ? (this.depth * beyond) / (beyond + pitch)
      : (pitch * beyond) / Math.max(this.depth - beyond, 1e-6 * this.depth);
    position[axis] = middle + Math.sign(position[axis] - middle) * (this.reach + moved);
  }
}

const memberships = new WeakMap<ClusterModel, Membership>();

/** The replicates of a model's points and events, if `keepClustersApart` has seen to it. */
export function membershipOf(model: ClusterModel): Pick<Membership, "ofPoint" | "ofEvent"> | undefined {
  return memberships.get(model);
}

function guardMarginals(marginals: Marginals, membership: Membership): void {
  const logPredictive = marginals.logPredictive.bind(marginals);
  const logPredictives = marginals.logPredictives?.bind(marginals);
  const logMarginal = marginals.logMarginal.bind(marginals);
  marginals.logPredictive = (slot, point) =>
    membership.ofSlot(slot) === membership.ofPoint[point] ? logPredictive(slot, point) : -Infinity;
  marginals.logMarginal = (slot) => (membership.ofSlot(slot) === MIXED ? -Infinity : logMarginal(slot));
  if (!logPredictives) return;
  marginals.logPredictives = (slots, first, end, point, out) => {
    logPredictives(slots, first, end, point, out);
    for (let i = first; i < end; i++) if (membership.ofSlot(slots[i]) !== membership.ofPoint[point]) out[i] = -Infinity;
  };
}

function followSlots(model: ClusterModel, membership: Membership): void {
  const reserve = model.reserve.bind(model);
  const clear = model.clear.bind(model);
  const add = model.add.bind(model);
  const remove = model.remove.bind(model);
  const renumber = model.renumber?.bind(model);
  model.reserve = (slotCount) => {
    membership.reserve(slotCount);
    reserve(slotCount);
  };
  model.clear = (slot) => {
    membership.clear(slot);
    clear(slot);
  };
  model.add = (slot, point) => {
    membership.change(slot, point, 1);
    add(slot, point);
  };
  model.remove = (slot, point) => {
    membership.change(slot, point, -1);
    remove(slot, point);
  };
  if (!renumber) return;
  model.renumber = (newSlots, oldCount) => {
    const before = membership.ofEvent.slice(0, oldCount);
    for (let slot = 0; slot < oldCount; slot++)
      if (newSlots[slot] >= 0) membership.ofEvent[newSlots[slot]] = before[slot];
    renumber(newSlots, oldCount);
  };
}

function guardEvents(model: ClusterModel, membership: Membership, replicates: Replicates): void {
  const drawParameters = model.drawParameters.bind(model);
  const drawFromPrior = model.drawFromPrior.bind(model);
  const logLikelihood = model.logLikelihood.bind(model);
  const logLikelihoods = model.logLikelihoods.bind(model);
  const centre = new Float64Array(replicates.regions[0].axes.length);
  model.drawParameters = (slot, random) => {
    membership.ofEvent[slot] = membership.ofSlot(slot);
    drawParameters(slot, random);
  };
  model.drawFromPrior = (slot, random, box) => {
    drawFromPrior(slot, random, box);
    model.locate(slot, centre);
    membership.ofEvent[slot] = replicateAt(replicates, centre);
  };
  model.logLikelihood = (slot, point) =>
    membership.ofEvent[slot] === membership.ofPoint[point] ? logLikelihood(slot, point) : -Infinity;
  model.logLikelihoods = (slot, first, end, out) => {
    logLikelihoods(slot, first, end, out);
    const { ofPoint, ofEvent } = membership;
    for (let point = first; point < end; point++) if (ofPoint[point] !== ofEvent[slot]) out[point - first] = -Infinity;
  };
}

function guardOffspring(model: ClusterModel, membership: Membership, replicates: Replicates): void {
  const drawOffspring = model.drawOffspring.bind(model);
  const setImputed = model.setImputed.bind(model);
  const rims = new Rims(replicates);
  const unfolded = new Float64Array(replicates.regions[0].axes.length);
  model.drawOffspring = (slot, random, position) => {
    const mark = drawOffspring(slot, random, position);
    rims.fold(position, membership.ofEvent[slot]);
    return mark;
  };
  model.setImputed = (point, position, mark) => {
    membership.ofPoint = withRoom(membership.ofPoint, point + 1);
    membership.ofPoint[point] = replicateAt(replicates, position);
    unfolded.set(position);
    rims.unfold(unfolded, membership.ofPoint[point]);
    setImputed(point, unfolded, mark);
  };
}

/** Overrides the methods of a new model in place, so that its calls to itself are guarded too, and returns it. */
export function keepClustersApart(model: ClusterModel, dataset: Dataset): ClusterModel {
  const { replicates } = dataset.domain;
  if (!replicates) return model;
  const membership = new Membership(dataset, replicates);
  memberships.set(model, membership);
  followSlots(model, membership);
  guardEvents(model, membership, replicates);
  guardOffspring(model, membership, replicates);
  if (model.marginals) guardMarginals(model.marginals, membership);
  return model;
}
