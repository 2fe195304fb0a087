/**
 * Gaussian clusters on the globe. A cluster's points are projected onto the plane that touches the sphere at its
 * centre, where the flat formulas apply. Lengths there are true to a relative (r / R)² / 6 at a distance r from the
 * centre: 0.004% at 100 km and 0.4% at 1,000 km.
 *
 * The far side of the globe projects onto the same plane. A Gaussian factor in the depth below the plane shuts it out.
 */
import { withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { factorise, invert, packedIndex, packedLength } from "../../math/triangular.ts";
import type { Halves } from "../../process/cluster-model.ts";
import type { GaussianDataset } from "./dataset.ts";
import { GaussianEvents } from "./events.ts";
import { Frame } from "./frame.ts";
import { GaussianModel, SUMMARY } from "./model.ts";
import { PlanarHalves, type Plane } from "./planar-halves.ts";
import type { Space } from "./space.ts";

/** The standard deviation of the factor in depth, in radii: e^-128 at the antipode, and 0.5% at 1,000 km. */
const DEPTH = 1 / 8;

/** An event is stored as a Gaussian in the stored coordinates, depth included, so one likelihood serves both spaces. */
class SphericalEvents extends GaussianEvents {
  private readonly frame: Frame;
  private readonly matrix: Float64Array;

  constructor(space: Space) {
    super(space);
    this.frame = new Frame(space.width);
    this.matrix = new Float64Array(packedLength(space.width));
  }

  protected override halfWidth(slot: number, axis: number, square: number): number {
    if (axis > 2) return super.halfWidth(slot, axis - 1, square);
    const { radius } = this.space;
    const along = Math.sqrt(square * (this.covariance(slot, 0, 0) + this.covariance(slot, 1, 1)));
    const reachesFarSide = along > radius / 2 || Math.sqrt(square) * DEPTH > 1.8;
    return reachesFarSide ? 2 * radius : along * (1 + along / radius);
  }

  protected override storeWhitening(slot: number): void {
    const { matrix, frame, values, factors, factorLength } = this;
    const { dimensions, width, radius } = this.space;
    for (let i = 0; i < dimensions; i++) {
      for (let j = 0; j <= i; j++) matrix[packedIndex(i, j)] = this.covariance(slot, i, j);
    }
    const centre = slot * this.stride + 1;
    // Σ was drawn on the axes at the mean, where the frame still aims. Near a pole those at the centre are turned.
    frame.carry(matrix, values, centre);
    for (let i = 0; i < factorLength; i++) factors[slot * factorLength + i] = matrix[i];
    factorise(factors, slot * factorLength, dimensions);
    matrix.fill(0, factorLength);
    matrix[matrix.length - 1] = (DEPTH * radius) ** 2;
    frame.turnMatrix(matrix, false);
    factorise(matrix, 0, width);
    invert(matrix, 0, width);
    values.set(matrix, centre + width);
  }

  protected override displace(
    slot: number,
    from: Float64Array,
    start: number,
    spread: number,
    random: Random,
    out: Float64Array,
    at: number,
  ): void {
    const { vector, frame } = this;
    const { width, radius } = this.space;
    this.drawOffset(slot, spread, random);
    const along = Math.sqrt(vector[0] ** 2 + vector[1] ** 2);
    const angle = along / radius;
    if (along > 0) for (let d = 0; d < 2; d++) vector[d] *= Math.sin(angle) / angle;
    vector[width - 1] = radius * Math.cos(angle);
    frame.aim(from, start);
    frame.turn(vector, false);
    for (let d = 0; d < width; d++) out[at + d] = vector[d] + (d > 2 ? from[start + d] : 0);
  }
}

export class SphericalModel extends GaussianModel implements Plane {
  readonly halves: Halves | undefined;
  /** One plane serves both halves of a split, which is close enough for a proposal. */
  private readonly planeOfHalves: Frame;
  private readonly frame: Frame;
  private readonly mean: Float64Array;
  /** The scatter last written, on its cluster's axes. */
  private readonly scatter: Float64Array;
  /** Each summarised slot's scatter in depth. */
  private depths: Float64Array = new Float64Array(0);

  constructor(dataset: GaussianDataset, random: Random) {
    super(dataset, random, (space) => new SphericalEvents(space));
    this.frame = new Frame(this.space.width);
    this.mean = new Float64Array(this.space.width);
    this.scatter = new Float64Array(packedLength(this.space.width));
    this.planeOfHalves = new Frame(this.space.width);
    const isPlain = this.space.dimensions === 2 && dataset.covariance.type === "full";
    this.halves = isPlain ? new PlanarHalves(this, this.prior) : undefined;
  }

  aimAt(point: number): void {
    this.planeOfHalves.aim(this.arrayOf(point), this.startOf(point));
  }

  project(point: number, out: Float64Array): void {
    this.planeOfHalves.project(this.arrayOf(point), this.startOf(point), out);
  }

  override logMarginal(slot: number): number {
    const flat = super.logMarginal(slot);
    return flat - (0.5 * this.depths[slot]) / (DEPTH * this.space.radius) ** 2;
  }

  protected override summarise(slot: number, at: number): void {
    super.summarise(slot, at);
    this.depths = withRoom(this.depths, slot + 1);
    this.depths[slot] = this.scatter[this.scatter.length - 1];
  }

  protected override logPredictiveOfOffset(slot: number, at: number): number {
    const size = this.moments.size(slot);
    this.frame.aim(this.summaries, at + SUMMARY.mean);
    this.frame.turn(this.vector, true);
    const depth = this.vector[this.vector.length - 1] / (DEPTH * this.space.radius);
    return super.logPredictiveOfOffset(slot, at) - (0.5 * depth * depth * size) / (size + 1);
  }

  protected override writeScatter(slot: number, out: Float64Array, start: number): void {
    this.moments.writeMean(slot, this.mean, 0);
    this.moments.writeScatter(slot, this.scatter, 0);
    this.frame.aim(this.mean, 0);
    this.frame.turnMatrix(this.scatter, true);
    for (let i = packedLength(this.space.dimensions) - 1; i >= 0; i--) out[start + i] = this.scatter[i];
  }
}
