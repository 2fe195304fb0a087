/**
 * A factor on one axis, whose events have a location and no other parameter. Its law sees the axis run from 0 to 1
 * across the window. A subclass may give it shared parameters.
 */
import likelihood from "../../../shaders/axis.wgsl?raw";
import { InputError } from "../../data/errors.ts";
import { extent, withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { packedIndex } from "../../math/triangular.ts";
import { type Box, showCoordinates } from "../../process/axes.ts";
import type { GaussianForm } from "../../process/cluster-model.ts";
import { intervalColumns } from "../../process/model-definition.ts";
import { finiteLog, type ModelShader, writeCoordinate } from "../../process/model-shader.ts";
import type { Term } from "../../process/outputs.ts";
import type { Partition } from "../../process/partition.ts";
import type { PointTree } from "../../process/point-tree.ts";
import type { PointValues } from "../../process/point-values.ts";
import { arrangeRows } from "../../process/tile-order.ts";
import type { FactorKind, FactorSpec, KernelDataset, KernelFactor } from "./factor.ts";

/** One cluster's statistics. Its location has a flat prior. */
export interface AxisCluster {
  clear(): void;
  add(value: number): void;
  remove(value: number): void;
  logMarginal(): number;
  /** Roughly that, and roughly the log density of one more value. They guide the moves, which correct for them. */
  guessLogMarginal(): number;
  guessLogPredictive(value: number): number;
  /** Draws the location from its posterior. */
  draw(random: Random): number;
}

/** An offspring at `location + lag` has the log density `logPeak(location) + logKernel(lag)`, where `logKernel` ≤ 0. */
export interface AxisLaw<Cluster extends AxisCluster = AxisCluster> {
  cluster(): Cluster;
  logPeak(location: number): number;
  logKernel(lag: number): number;
  /** The share of an event's offspring that lie below a value, and the lag below which a share of them lie. */
  shareBefore(location: number, value: number): number;
  quantile(location: number, share: number): number;
  /** The source of `fn logKernel(lag: f32, shape: vec2f) -> f32`, and the numbers that it is given. */
  readonly wgsl: string;
  readonly shape: readonly [number, number];
}

/** Proposals look as far as holds this share of the offspring of an event in the middle of the window. */
const RADIUS_SHARE = 0.85;
/** A term's centre and spread are those of a Gaussian with these quantiles at one standard deviation. */
const SUMMARY_SHARES = [0.16, 0.84];

export class AxisFactor<Cluster extends AxisCluster = AxisCluster> implements KernelFactor {
  readonly logSingle: PointValues;
  readonly varying: readonly never[] = [];
  readonly radii: Float64Array = new Float64Array(1);
  readonly shader: ModelShader;
  readonly clusters: Cluster[] = [];
  /** The window's start and length, in the data's units. */
  readonly origin: number;
  readonly span: number;
  /** Each slot's location, and its `logPeak` as the law has it. */
  locations: Float64Array = new Float64Array(0);
  logPeaks: Float64Array = new Float64Array(0);
  protected readonly logSpan: number;
  private readonly stored: number;
  private sizes: Int32Array = new Int32Array(0);
  private imputed: Float64Array = new Float64Array(0);
  private logLeastSingle = 0;

  /** `singleCount` is 1 if a lone point has the marginal 1 wherever it lies, as under any law of the lag alone. */
  constructor(
    private readonly law: AxisLaw<Cluster>,
    private readonly spec: FactorSpec,
    dataset: KernelDataset,
    private readonly tree: PointTree,
    singleCount: number = 1,
  ) {
    [this.origin] = dataset.domain.box[0];
    this.span = dataset.domain.box[0][1] - this.origin;
    this.logSpan = Math.log(this.span);
    this.stored = dataset.rows.length;
    this.logSingle = new Float64Array(singleCount);
    this.shader = axisShader(this, law);
    this.lawChanged();
  }

  get form(): Partial<GaussianForm> {
    return {};
  }

  valueAt(point: number): number {
    const { tree, stored } = this;
    return point < stored ? tree.positions[point * tree.dimensions + this.spec.offset] : this.imputed[point - stored];
  }

  reserve(slotCount: number): void {
    while (this.clusters.length < slotCount) this.clusters.push(this.law.cluster());
    this.sizes = withRoom(this.sizes, slotCount);
    this.locations = withRoom(this.locations, slotCount);
    this.logPeaks = withRoom(this.logPeaks, slotCount);
  }

  clear(slot: number): void {
    this.sizes[slot] = 0;
    this.clusters[slot].clear();
  }

  add(slot: number, point: number): void {
    this.sizes[slot]++;
    this.clusters[slot].add(this.valueAt(point));
  }

  remove(slot: number, point: number): void {
    this.sizes[slot]--;
    this.clusters[slot].remove(this.valueAt(point));
  }

  setImputed(point: number, position: Float64Array): void {
    this.imputed = withRoom(this.imputed, point - this.stored + 1);
    this.imputed[point - this.stored] = (position[0] - this.origin) / this.span;
  }

  logPredictive(slot: number, point: number): number {
    return this.clusters[slot].guessLogPredictive(this.valueAt(point)) - this.logSpan;
  }

  logMarginal(slot: number): number {
    return this.clusters[slot].guessLogMarginal() - (this.sizes[slot] - 1) * this.logSpan;
  }

  logExcess(slot: number): number {
    return this.clusters[slot].logMarginal() - this.clusters[slot].guessLogMarginal();
  }

  setLocation(slot: number, location: number): void {
    this.locations[slot] = location;
    this.logPeaks[slot] = this.law.logPeak(location);
  }

  drawParameters(slot: number, random: Random): void {
    this.setLocation(slot, this.clusters[slot].draw(random));
  }

  drawFromPrior(slot: number, random: Random, [[low, high]]: Box): void {
    this.setLocation(slot, (low + random.uniform() * (high - low) - this.origin) / this.span);
  }

  drawOffspring(slot: number, random: Random, position: Float64Array): number {
    const location = this.locations[slot];
    position[0] = this.origin + (location + this.law.quantile(location, random.uniform())) * this.span;
    return 0;
  }

  logLikelihood(slot: number, point: number): number {
    return this.logPeaks[slot] - this.logSpan + this.law.logKernel(this.valueAt(point) - this.locations[slot]);
  }

  logLikelihoods(slot: number, first: number, end: number, out: Float64Array): void {
    for (let point = first; point < end; point++) out[point - first] = this.logLikelihood(slot, point);
  }

  logPeak(slot: number): number {
    return this.logPeaks[slot] - this.logSpan - this.logLeastSingle;
  }

  /** As far as there are any offspring at all. */
  reach(slot: number, logLevel: number, box: Float64Array): boolean {
    const location = this.locations[slot];
    for (let end = 0; end < 2; end++) box[end] = location + this.law.quantile(location, end);
    return this.logPeak(slot) > logLevel;
  }

  locate(slot: number, position: Float64Array): void {
    this.describe(slot, position, 0);
  }

  describe(slot: number, out: Float64Array, start: number): void {
    out[start] = this.origin + this.locations[slot] * this.span;
  }

  writeTerm(features: Float64Array, start: number, term: Term): void {
    const { law, origin, span } = this;
    const [axis] = this.spec.axes;
    const location = (features[start] - origin) / span;
    const [early, late] = SUMMARY_SHARES.map((share) => span * law.quantile(location, share));
    const logPeak = law.logPeak(location) - this.logSpan;
    const before = (at: number): number => law.shareBefore(location, (at - origin) / span);
    term.centre[axis] = features[start] + (early + late) / 2;
    term.covariance[packedIndex(axis, axis)] = Math.max((late - early) / 2, 1e-9 * span) ** 2;
    term.profile = {
      axis,
      density: (at) => (before(at) < 1 ? Math.exp(logPeak + law.logKernel((at - origin) / span - location)) : 0),
      share: (low, high) => before(high) - before(low),
    };
  }

  updateShared(_partition: Partition, _random: Random): void {}

  saveShared(): Float64Array {
    return new Float64Array(0);
  }

  loadShared(_values: Float64Array): void {}

  logSharedPrior(): number {
    return 0;
  }

  scalars(): Record<string, number> {
    return {};
  }

  protected singlesChanged(): void {
    [this.logLeastSingle] = extent(this.logSingle);
  }

  protected lawChanged(): void {
    this.radii[0] = this.law.quantile(0.5, RADIUS_SHARE);
  }
}

function axisShader(factor: AxisFactor, law: AxisLaw): ModelShader {
  return {
    source: `${likelihood}\n${law.wgsl}`,
    loopSteps: 1,
    logOffsets: Float64Array.of(-Math.log(factor.span)),

    packPoints(first, end, allocate): void {
      const records = allocate("points", end - first);
      for (let point = first, at = records.offsetOf("value"); point < end; point++, at += records.stride) {
        writeCoordinate(records, at, factor.valueAt(point));
      }
    },

    packEvents(slots, allocate): void {
      const records = allocate("events", slots.length);
      const [location, logPeak, shape] = ["location", "logPeak", "shape"].map(records.offsetOf);
      const numbers = law.shape;
      for (let i = 0, at = 0; i < slots.length; i++, at += records.stride) {
        writeCoordinate(records, at + location, factor.locations[slots[i]]);
        records.floats[at + logPeak] = finiteLog(factor.logPeaks[slots[i]]);
        records.floats.set(numbers, at + shape);
      }
    },
  };
}

/** All but `create` of a kind of factor that is always wanted, and takes the axis which `time` names. */
export function timeKind(name: string): Omit<FactorKind<{ time?: string }>, "create"> {
  return {
    name,
    isProfiled: true,
    isWanted: () => true,
    select: () => ({}),
    takes: (axis, { time }) => axis.name === time,
    prepare({ coordinates: [times] }, observation) {
      const { domain } = observation;
      const [[origin, end]] = domain.box;
      if (domain.patternBox && domain.patternBox[0][1] < end) {
        throw new InputError("With this time shape, replicates cannot lie in strips along the time.");
      }
      const arranged = arrangeRows(observation, 1, (row, positions, start) => {
        positions[start] = (times[row] - origin) / (end - origin);
      });
      const spec = { kind: name, axes: [0], offset: 0, width: 1, featureCount: 1, cost: 2 };
      return { ...arranged, domain, startingSize: 25, factors: [spec] };
    },
    tabulate({ dataset, fitted }) {
      const [axis] = dataset.domain.axes;
      return intervalColumns(axis.name, fitted.clusters, 1, (times) => showCoordinates(times, axis));
    },
    link: () => [],
    names: () => ({}),
    check: () => [],
  };
}
