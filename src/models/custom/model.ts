/** A user's specification as a cluster model. A slot's only statistic is the list of its points. */

import type { Random } from "../../math/random.ts";
import type { Box } from "../../process/axes.ts";
import { drawUniform } from "../../process/axes.ts";
import type { ClusterModel, Marginals } from "../../process/cluster-model.ts";
import type { Dataset } from "../../process/dataset.ts";
import { type Emission, SINGLE_ROWS } from "../../process/emission.ts";
import { PointTree } from "../../process/point-tree.ts";
import type { PointValues } from "../../process/point-values.ts";
import type { Varying } from "../../process/pooling/varying.ts";
import { type LatentEvent, type ModelSpecification, modelError, type Shape, type Vector } from "./specification.ts";
import { drawAround, updateEvent } from "./update.ts";

const RADIUS_IN_SPREADS = 3;

export class CustomModel implements ClusterModel {
  readonly tree: PointTree;
  readonly varying: readonly Varying[] = [];
  readonly marginals: Marginals | undefined;
  readonly logSingle: PointValues = new Float64Array(1);
  readonly emission: Emission = SINGLE_ROWS;
  readonly logBackgroundMark: PointValues = new Float64Array(1);
  readonly radii: Float64Array;
  readonly featureCount: number;

  private readonly points: Vector[];
  private readonly members: Vector[][] = [];
  private events: LatentEvent[] = [];
  /** Whether a slot's event belongs to its present points, and so can be updated instead of drawn anew. */
  private hasEvent: boolean[] = [];
  /** Each slot's log marginal, or NaN if its points have changed since. */
  private readonly logMarginals: number[] = [];
  private readonly offset: number[];

  constructor(
    private readonly specification: ModelSpecification,
    private readonly shape: Shape,
    private readonly dataset: Dataset,
  ) {
    const { positions, rows } = dataset;
    const dimensions = shape.spreads.length;
    this.tree = PointTree.of(dataset, dimensions);
    this.points = Array.from(rows, (_, i) => [...positions.subarray(i * dimensions, (i + 1) * dimensions)]);
    this.radii = shape.spreads.map((spread) => RADIUS_IN_SPREADS * spread);
    this.featureCount = dimensions + shape.parameterNames.length;
    this.offset = [...shape.spreads];
    const closedForms = specification.marginals;
    if (!closedForms) return;
    const logMarginal = (slot: number): number => {
      if (Number.isNaN(this.logMarginals[slot])) this.logMarginals[slot] = closedForms.logMarginal(this.members[slot]);
      return this.logMarginals[slot];
    };
    this.marginals = {
      logMarginal,
      logPredictive: (slot, point) => {
        const logBefore = logMarginal(slot);
        // A random start can put together points that no event could have made.
        if (logBefore === -Infinity) return logBefore;
        return closedForms.logMarginal([...this.members[slot], this.points[point]]) - logBefore;
      },
    };
  }

  reserve(slotCount: number): void {
    while (this.members.length < slotCount) this.members.push([]);
  }

  clear(slot: number): void {
    this.members[slot].length = 0;
    this.hasEvent[slot] = false;
  }

  add(slot: number, point: number): void {
    this.members[slot].push(this.points[point]);
    this.logMarginals[slot] = Number.NaN;
  }

  remove(slot: number, point: number): void {
    const members = this.members[slot];
    members[members.lastIndexOf(this.points[point])] = members[members.length - 1];
    members.pop();
    this.logMarginals[slot] = Number.NaN;
  }

  renumber(newSlots: Int32Array, oldCount: number): void {
    const events: LatentEvent[] = [];
    for (let slot = 0; slot < oldCount; slot++) if (newSlots[slot] >= 0) events[newSlots[slot]] = this.events[slot];
    this.events = events;
    this.hasEvent = events.map(Boolean);
  }

  /** Without closed forms this is a step from the slot's last event, which the samplers for such models keep. */
  drawParameters(slot: number, random: Random): void {
    const { specification } = this;
    const points = this.members[slot];
    let event = this.events[slot];
    if (specification.marginals) event = specification.marginals.drawPosterior(points, random);
    else if (points.length === 1 || !this.hasEvent[slot]) event = drawAround(specification, points[0], random);
    else event = specification.update?.(event, points, random) ?? updateEvent(specification, event, points, random);
    this.setEvent(slot, event);
  }

  drawFromPrior(slot: number, random: Random, box: Box): void {
    const { axes } = this.dataset.domain;
    const location = new Float64Array(axes.length);
    drawUniform(box, axes, random, location);
    this.setEvent(slot, { location: [...location], parameters: this.specification.drawPrior(random) });
  }

  logLikelihood(slot: number, point: number): number {
    const { offset, specification } = this;
    const { location, parameters } = this.events[slot];
    const position = this.points[point];
    for (let d = 0; d < offset.length; d++) offset[d] = position[d] - location[d];
    const logDensity = specification.logDensity(offset, parameters);
    if (logDensity < Infinity) return logDensity;
    throw modelError(specification, `"logDensity" is ${logDensity} at [${offset}] for ${JSON.stringify(parameters)}`);
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    for (let point = first; point < end; point++) out[point - first] = this.logLikelihood(slot, point);
  }

  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const { location, parameters } = this.events[slot];
    const reach = this.specification.reach?.(parameters, logLevel) ?? Infinity;
    for (let d = 0; d < location.length; d++) {
      const distance = typeof reach === "number" ? reach : reach[d];
      // A formula such as sqrt(peak - logLevel) gives NaN where the density never comes up to the level.
      if (!(distance >= 0)) return false;
      box[2 * d] = location[d] - distance;
      box[2 * d + 1] = location[d] + distance;
    }
    return true;
  }

  locate(slot: number, position: Float64Array): void {
    position.set(this.events[slot].location);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const { location, parameters } = this.events[slot];
    position.set(this.specification.drawOffset(parameters, random).map((value, d) => location[d] + value));
    return 0;
  }

  drawBackgroundMark(): number {
    return 0;
  }

  setImputed(point: number, position: Float64Array): void {
    this.points[point] = [...position];
  }

  /** Clusters share no parameters. */
  updateShared(): void {}

  /** The events, where they must outlast a sweep; NaN for a slot without one. */
  saveShared(): Float64Array {
    const slotCount = this.marginals ? 0 : this.events.length;
    const values = new Float64Array(slotCount * this.featureCount).fill(Number.NaN);
    for (let slot = 0; slot < slotCount; slot++)
      if (this.events[slot]) this.describe(slot, values, slot * this.featureCount);
    return values;
  }

  loadShared(values: Float64Array): void {
    const dimensions = this.offset.length;
    this.events = [];
    for (let slot = 0, at = 0; at < values.length; slot++, at += this.featureCount) {
      if (Number.isNaN(values[at])) continue;
      const entries = this.shape.parameterNames.map((name, i) => [name, values[at + dimensions + i]]);
      const location = [...values.subarray(at, at + dimensions)];
      this.setEvent(slot, { location, parameters: Object.fromEntries(entries) });
    }
  }

  logSharedPrior(): number {
    return 0;
  }

  scalars(): Record<string, number> {
    return {};
  }

  describe(slot: number, out: Float64Array, start: number): void {
    const { location, parameters } = this.events[slot];
    out.set([...location, ...this.shape.parameterNames.map((name) => parameters[name])], start);
  }

  private setEvent(slot: number, event: LatentEvent): void {
    this.events[slot] = event;
    this.hasEvent[slot] = true;
  }
}
