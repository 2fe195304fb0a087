/** Heavy tails and known errors for the parallel sampler's device. They take the prior of Σ from Gaussian clusters. */
import clusters from "../../../../shaders/parallel/models/tails/clusters.wgsl?raw";
import flat from "../../../../shaders/parallel/models/tails/flat.wgsl?raw";
import globe from "../../../../shaders/parallel/models/tails/globe.wgsl?raw";
import proposals from "../../../../shaders/parallel/models/tails/proposals.wgsl?raw";
import student from "../../../../shaders/parallel/models/tails/student.wgsl?raw";
import type { Random } from "../../../math/random.ts";
import { LOG_TWO_PI } from "../../../math/special.ts";
import { USUAL_CUTOFFS } from "../../../process/cutoffs.ts";
import type { Allocate, Records } from "../../../process/model-shader.ts";
import {
  FARTHEST_STEP,
  type FeatureMoments,
  type Grid,
  type LastingEvents,
  NO_NOTES,
  type Notes,
  type ParallelModel,
  readPlace,
  type Scales,
} from "../../../process/parallel-model.ts";
import type { Partition } from "../../../process/partition.ts";
import type { TailedModel } from "./model.ts";
import { TAIL_DOF } from "./shared.ts";
import { Student } from "./student.ts";

/** The names that this source takes over from that of Gaussian clusters. */
const WRAPPED =
  /\b(SUMS|Stats|statsOf|combine|termsOf|statsOfSums|logMarginal|logCorrection|Guide|guideOf|logGuide|drawTheta|isResolved|Density|densityOf|(?<!\.)logDensity(?=\()|reachOf)\b/g;
const RUNGS = 6;
/** About this many events at most reach every point in one sweep. */
const MOST_OPEN = 64;

export class ParallelTails implements ParallelModel, LastingEvents {
  readonly source: string;
  readonly grid: Grid;
  readonly featureCount: number;
  readonly notes: Notes;
  readonly lasting: LastingEvents = this;
  readonly lasts = true;
  readonly sharedWords = 0;
  readonly readsClusters = true;
  /** A split or a merge goes through its points up to seven times for each of its three clusters. */
  readonly memberSteps: number;
  private readonly place: Float64Array;
  private readonly matrix: Float64Array;

  constructor(
    private readonly gaussians: ParallelModel,
    private readonly model: TailedModel,
  ) {
    const { rows, tail, triangle } = model.events;
    const { step, origin } = gaussians.grid;
    this.grid = gaussians.grid;
    this.featureCount = gaussians.featureCount;
    this.memberSteps = gaussians.memberSteps + 3 * 7;
    this.place = new Float64Array(origin.length);
    this.matrix = new Float64Array(triangle);
    const varianceOf = (point: number, d: number): number => rows.variances[rows.variancesOf(point) + d] / step ** 2;
    this.notes = rows.hasErrors ? { length: tail.dimensions, of: varianceOf } : NO_NOTES;
    const constants = {
      HAS_TAILS: tail.dof < Infinity,
      HAS_ERRORS: rows.hasErrors,
      RUNGS: `${RUNGS}u`,
      LOG_MOST_CUTOFF: Math.log(USUAL_CUTOFFS.most),
      CUTOFF_POWER: USUAL_CUTOFFS.power,
      OPEN_CHANCE: USUAL_CUTOFFS.openChance,
      MOST_OPEN,
    };
    this.source = [
      ...Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`),
      gaussians.source.replace(WRAPPED, "$&_1"),
      ...[student, model.space.radius > 0 ? globe : flat, clusters, proposals],
    ].join("\n");
  }

  get spoilsStatistics(): boolean {
    return this.model.absent.ladder.length > 0;
  }

  /** An imputed point beyond the grid is drawn in along its direction, which is all that so far a point says of its event. */
  writePoint(point: number, out: Float64Array): void {
    const { origin, step } = this.grid;
    const { width } = this.model.space;
    this.gaussians.writePoint(point, out);
    let excess = 1;
    for (let d = 0; d < width; d++) excess = Math.max(excess, Math.abs(out[d] - origin[d]) / (step * FARTHEST_STEP));
    for (let d = 0; excess > 1 && d < width; d++) out[d] = origin[d] + (out[d] - origin[d]) / excess;
  }

  pack(allocate: Allocate, logLevel: number, random: Random): Scales {
    const { absent, shared, events } = this.model;
    const { dimensions, dof } = events.tail;
    const record = allocate("tails", 1);
    const set = (field: string, values: ArrayLike<number>, rung: number = 0): void =>
      record.floats.set(values, record.offsetOf(field) + rung * record.offsetOf("rungs[]"));
    const tailOf = (own: number): number[] =>
      own < Infinity ? [own, new Student(dimensions, own).logPeak + (dimensions / 2) * LOG_TWO_PI] : [1, 0];
    const inSteps = (variances: Float64Array): Float64Array => variances.map((each) => each / this.grid.step ** 2);
    set("typical", inSteps(events.rows.typical));
    set("greatest", inSteps(events.rows.greatest));
    set("tail", tailOf(dof));
    absent.ladder = shared.drawLadder(RUNGS, random);
    record.words[record.offsetOf("hasRungs")] = Number(absent.ladder.length > 0);
    absent.ladder.forEach((rung, k) => {
      // The prior rules out a rung below the least ν, and it is only kept from overflowing.
      const shrink = rung.logStretches.map((log) => Math.exp(-Math.max(-12, Math.min(12, log))));
      set("rungs.shrink", shrink, k);
      set("rungs.tail", tailOf(Math.max(TAIL_DOF.least, rung.dof)), k);
    });
    return this.gaussians.pack(allocate, logLevel, random);
  }

  /** A cluster of one point is not absent: `loadEvents` adds that point. */
  loadClusters(records: Records, count: number): void {
    const { absent, space, events } = this.model;
    const { floats, integers, stride, offsetOf } = records;
    const { step } = this.grid;
    const [size, pattern] = [offsetOf("size"), offsetOf("pattern")];
    const fields = ["weight", "moments.mean", "moments.scatter", "logRatios"];
    const [weight, mean, scatter, logRatios] = fields.map((name) => offsetOf(`stats.${name}`));
    absent.reset(count);
    for (let slot = 0, at = 0; slot < count; slot++, at += stride) {
      this.model.clear(slot);
      absent.sizes[slot] = integers[at + size] > 1 ? integers[at + size] : 0;
      absent.patterns[slot] = integers[at + pattern];
      let to = slot * absent.stride;
      absent.moments[to++] = floats[at + weight];
      for (let d = 0; d < space.dimensions; d++) absent.moments[to++] = floats[at + mean + d] * step;
      for (let i = 0; i < events.triangle; i++) absent.moments[to++] = floats[at + scatter + i] * step * step;
      for (let k = 0; k < absent.ladder.length; k++) absent.logRatios[k] += floats[at + logRatios + k];
    }
  }

  loadEvents({ floats, integers, stride, offsetOf }: Records, count: number): void {
    const { grid, place, matrix, model } = this;
    const [centre, whitening, keeper] = ["centre", "theta.whitening", "keeper"].map(offsetOf);
    for (let slot = 0, at = 0; slot < count; slot++, at += stride) {
      readPlace(grid, integers, at + centre, place);
      model.events.chart.lift(place, 0);
      model.events.setCentre(slot, place, 0);
      for (let i = 0; i < matrix.length; i++) matrix[i] = floats[at + whitening + i] / grid.step;
      model.events.setWhitening(slot, matrix);
      if (model.absent.sizes[slot] === 0) model.add(slot, integers[at + keeper]);
    }
    model.outline(count);
  }

  store({ floats, integers, stride, offsetOf }: Records, count: number): void {
    const { origin, step } = this.grid;
    const { events, space, shared } = this.model;
    const [centre, whitening] = [offsetOf("centre"), offsetOf("theta.whitening")];
    this.model.reveal(count);
    for (let slot = 0, at = 0; slot < count; slot++, at += stride) {
      if (shared.sizeOf(slot) < 2) continue;
      for (let d = 0; d < space.width; d++) {
        const steps = Math.round((events.values[events.centreOf(slot) + d] - origin[d]) / step);
        integers[at + centre + d] = Math.max(-FARTHEST_STEP, Math.min(FARTHEST_STEP, steps));
      }
      for (let i = 0, from = slot * events.stride + events.at.whitening; i < events.triangle; i++)
        floats[at + whitening + i] = events.values[from + i] * step;
    }
  }

  reclaim(count: number): void {
    this.model.outline(count);
  }

  updateShared(partition: Partition, _totals: Uint32Array, random: Random): void {
    this.model.updateShared(partition, random);
  }

  restoreFeatures(reference: Float64Array, device: FeatureMoments, out: FeatureMoments): void {
    this.gaussians.restoreFeatures(reference, device, out);
  }
}
