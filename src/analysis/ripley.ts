/**
 * Ripley's L in any window. Pairs are found through the point tree, and each is weighted by the inverse of the chance
 * that a point of the window stays in it when moved that far in a random direction (the isotropised set covariance).
 */
import { indices, quantileOfSorted } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import {
  type Axis,
  type Box,
  drawUniform,
  isGeographic,
  RADIANS_PER_DEGREE,
  sphereOf,
  volumeOf,
} from "../process/axes.ts";
import { PointTree, TILE_SIZE } from "../process/point-tree.ts";
import { arrangeRows } from "../process/tile-order.ts";

export interface RipleyWindow {
  readonly axes: readonly Axis[];
  /** Holds the window. */
  readonly box: Box;
  contains(position: Float64Array): boolean;
  /** Distances are measured along this many axes, the first ones: 1 to 3, and 2 on the globe. */
  readonly dimensions: number;
}

const RADIUS_COUNT = 32;
const PROBES = { wanted: 1000, mostTried: 20_000 };
const UNIT_BALL = [1, 2, Math.PI, (4 * Math.PI) / 3];

/** Moves a position by a distance in a uniformly random direction. */
function displace(position: Float64Array, distance: number, { axes, dimensions }: RipleyWindow, random: Random): void {
  if (isGeographic(axes)) {
    const bearing = 2 * Math.PI * random.uniform();
    const angle = distance / sphereOf(axes[0]).radius;
    const latitude = position[1] * RADIANS_PER_DEGREE;
    const sine = Math.sin(latitude) * Math.cos(angle) + Math.cos(latitude) * Math.sin(angle) * Math.cos(bearing);
    const across = Math.sin(bearing) * Math.sin(angle) * Math.cos(latitude);
    position[0] += Math.atan2(across, Math.cos(angle) - Math.sin(latitude) * sine) / RADIANS_PER_DEGREE;
    position[1] = Math.asin(sine) / RADIANS_PER_DEGREE;
    return;
  }
  const x = random.normal();
  const y = dimensions > 1 ? random.normal() : 0;
  const z = dimensions > 2 ? random.normal() : 0;
  const scale = distance / Math.sqrt(x * x + y * y + z * z);
  for (let d = 0; d < dimensions; d++) position[d] += scale * (d === 0 ? x : d === 1 ? y : z);
}

export class RipleyEstimator {
  /** Evenly spaced, up to the reach. */
  readonly radii: Float64Array;
  /** The share of all pairs that a Poisson process would have within the reach, or a little more. */
  readonly nearShare: number;
  /** For each ring between two radii: the window's volume over the chance of staying in it. */
  private readonly ringWeights: Float64Array;

  /** The window's volume and set covariance are measured with random probes, to about 1%. */
  constructor(
    private readonly window: RipleyWindow,
    private readonly reach: number,
    random: Random,
  ) {
    const { axes, box, dimensions } = window;
    this.radii = Float64Array.from({ length: RADIUS_COUNT }, (_, ring) => ((ring + 1) * reach) / RADIUS_COUNT);
    const probe = new Float64Array(axes.length);
    const moved = new Float64Array(axes.length);
    const stayed = new Float64Array(RADIUS_COUNT);
    let inside = 0;
    for (let tried = 0; tried < PROBES.mostTried; tried++) {
      drawUniform(box, axes, random, probe);
      if (!window.contains(probe) || ++inside > PROBES.wanted) continue;
      for (let ring = 0; ring < RADIUS_COUNT; ring++) {
        moved.set(probe);
        displace(moved, ((ring + 0.5) * reach) / RADIUS_COUNT, window, random);
        if (window.contains(moved)) stayed[ring]++;
      }
    }
    const volume = (volumeOf(box.slice(0, dimensions), axes) * Math.max(1, inside)) / PROBES.mostTried;
    this.ringWeights = stayed.map((count) => (volume * (Math.min(inside, PROBES.wanted) + 1)) / (count + 1));
    this.nearShare = Math.min(1, (UNIT_BALL[dimensions] * reach ** dimensions) / volume);
  }

  /** L at each radius: the radius of the ball in which a Poisson process would have as many neighbours. */
  estimate(coordinates: readonly Float64Array[]): Float64Array {
    const count = coordinates[0].length;
    const { dimensions } = this.window;
    let total = 0;
    return this.countPairs(coordinates).map((pairs, ring) => {
      total += (2 * pairs * this.ringWeights[ring]) / Math.max(1, count * (count - 1));
      return (total / UNIT_BALL[dimensions]) ** (1 / dimensions);
    });
  }

  /** The unordered pairs in each ring. */
  private countPairs(coordinates: readonly Float64Array[]): Float64Array {
    const { axes, dimensions, box } = this.window;
    const onGlobe = isGeographic(axes);
    const { radius } = sphereOf(axes[0]);
    const rows = { rows: indices(coordinates[0].length), heldOutRows: new Int32Array(0) };
    const { positions, count } = arrangeRows(rows, 3, (row, out, start) => {
      if (!onGlobe) {
        for (let d = 0; d < dimensions; d++) out[start + d] = coordinates[d][row] - box[d][0];
        return;
      }
      const longitude = coordinates[0][row] * RADIANS_PER_DEGREE;
      const latitude = coordinates[1][row] * RADIANS_PER_DEGREE;
      out[start] = radius * Math.cos(latitude) * Math.cos(longitude);
      out[start + 1] = radius * Math.cos(latitude) * Math.sin(longitude);
      out[start + 2] = radius * Math.sin(latitude);
    });
    const tree = new PointTree(positions, 3, count);
    const reaches = new Float64Array(3).fill(this.reach);
    const mostSquare = this.reach ** 2;
    const ringsPerLength = RADIUS_COUNT / this.reach;
    const pairs = new Float64Array(RADIUS_COUNT);
    for (let tile = 0; tile < tree.tileCount; tile++) {
      for (let i = tree.findTilesAroundTile(tile, reaches, 1) - 1; i >= 0 && tree.found[i] >= tile; i--) {
        const first = tree.found[i] * TILE_SIZE;
        const end = tree.tileEnd(tree.found[i]);
        for (let point = tile * TILE_SIZE, last = tree.tileEnd(tile); point < last; point++) {
          for (let other = Math.max(first, point + 1); other < end; other++) {
            const x = positions[3 * point] - positions[3 * other];
            const y = positions[3 * point + 1] - positions[3 * other + 1];
            const z = positions[3 * point + 2] - positions[3 * other + 2];
            const square = x * x + y * y + z * z;
            if (square >= mostSquare) continue;
            const chord = Math.sqrt(square);
            const distance = onGlobe ? 2 * radius * Math.asin(chord / (2 * radius)) : chord;
            const ring = Math.floor(distance * ringsPerLength);
            if (ring < RADIUS_COUNT) pairs[ring]++;
          }
        }
      }
    }
    return pairs;
  }
}

export interface Envelope {
  /** The pointwise 2.5%, 50% and 97.5% quantiles of the replicates. */
  readonly low: Float64Array;
  readonly median: Float64Array;
  readonly high: Float64Array;
  /** The share of all curves whose largest studentised deviation, over the radii, is at least the observed one's. */
  readonly pValue: number;
}

export function envelopeOf(observed: Float64Array, replicates: readonly Float64Array[]): Envelope {
  const columns = Array.from(observed, (_, ring) => Float64Array.from(replicates, (curve) => curve[ring]).sort());
  const quantile = (probability: number): Float64Array =>
    Float64Array.from(columns, (column) => quantileOfSorted(column, probability));
  // All curves take part in the centring and scaling, so that they stay exchangeable.
  const curves = [observed, ...replicates];
  const means = observed.map((_, ring) => curves.reduce((sum, curve) => sum + curve[ring], 0) / curves.length);
  const spreads = means.map((mean, ring) => Math.hypot(...curves.map((curve) => curve[ring] - mean)));
  const deviations = curves.map((curve) =>
    Math.max(...curve.map((value, ring) => (spreads[ring] > 0 ? Math.abs(value - means[ring]) / spreads[ring] : 0))),
  );
  const pValue = deviations.filter((deviation) => deviation >= deviations[0]).length / curves.length;
  return { low: quantile(0.025), median: quantile(0.5), high: quantile(0.975), pValue };
}
