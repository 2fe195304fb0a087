/**
 * The exposure e(x) = E(x) exp(γ · z(x)) / Z(γ), which multiplies the whole intensity.
 *
 * Z keeps the integral of e over the windows as the known map E has it. So the rates are averages over the windows, and
 * neither they nor their priors favour any effects γ.
 *
 * A chain samples the process at the highest exposure, of which the data are a thinning. Its floor, its weights and its
 * prior's `rate` are at that `level`. All that is saved or reported is at e = 1.
 */
import { sum } from "../../math/arrays.ts";
import { fastExp, fastLog } from "../../math/fast.ts";
import type { Random } from "../../math/random.ts";
import { isGeographic } from "../axes.ts";
import { type Dataset, type Domain, patternsOf } from "../dataset.ts";
import { CellFinder } from "./cells.ts";
import { type MapPlan, UNSEEN } from "./plan.ts";

/** A chain imputes about as many points for each one in the data as the highest exposure is times the mean. */
const PEAK = { least: 100, most: 1000, points: 20e6 };

export function meanExposure({ volume, volumes }: MapPlan): number {
  return volume / sum(volumes);
}

/** The highest exposure that a chain on `count` points can bear. */
export function mostLevel(plan: MapPlan, count: number): number {
  return meanExposure(plan) * Math.max(PEAK.least, Math.min(PEAK.most, PEAK.points / count));
}

/** No cell with data has less than e to this power of the highest exposure. */
const LEAST_LOG_SHARE = -60;

/** e under some effects. */
export class Surface {
  readonly effects: Float64Array;
  /** In each sort of cell. */
  readonly heights: Float64Array;
  /** The mean of each term over the windows, weighted by e. */
  readonly means: Float64Array;
  /** For each of the plan's `windows`: the integral of e, and then its gradient in the effects. */
  readonly integrals: readonly Float64Array[];
  highest = 1;
  /** log Z. */
  logScale = 0;

  constructor(private readonly plan: MapPlan) {
    this.effects = new Float64Array(plan.terms.length);
    this.means = new Float64Array(plan.terms.length);
    this.heights = new Float64Array(plan.volumes.length);
    this.integrals = plan.windows.map(() => new Float64Array(1 + plan.terms.length));
    this.set(this.effects);
  }

  set(effects: Float64Array): void {
    const { heights, means } = this;
    const { covariates, logOffsets, volumes, volume } = this.plan;
    const { length } = effects;
    this.effects.set(effects);
    let most = -Infinity;
    for (let sort = 0; sort < heights.length; sort++) {
      let log = logOffsets[sort];
      for (let i = 0; i < length; i++) log += effects[i] * covariates[sort * length + i];
      heights[sort] = log;
      if (log > most) most = log;
    }
    let total = 0;
    means.fill(0);
    for (let sort = 0; sort < heights.length; sort++) {
      heights[sort] = fastExp(Math.max(LEAST_LOG_SHARE, heights[sort] - most));
      const mass = heights[sort] * volumes[sort];
      total += mass;
      for (let i = 0; i < length; i++) means[i] += mass * covariates[sort * length + i];
    }
    this.highest = volume / total;
    this.logScale = most - Math.log(this.highest);
    for (let i = 0; i < length; i++) means[i] /= total;
    for (let sort = 0; sort < heights.length; sort++) heights[sort] *= this.highest;
    this.plan.windows.forEach(({ sorts, volumes }, w) => {
      const integrals = this.integrals[w].fill(0);
      for (let at = 0; at < sorts.length; at++) {
        const mass = heights[sorts[at]] * volumes[at];
        integrals[0] += mass;
        for (let i = 0; i < length; i++) integrals[1 + i] += mass * (covariates[sorts[at] * length + i] - means[i]);
      }
    });
  }
}

export class Exposure {
  surface: Surface;
  /** The integral of e over each pattern's window. A background may keep this array, which follows the surface. */
  readonly volumes: Float64Array;
  private readonly finder: CellFinder;
  /** Each pattern's coordinates as the model sees them, less the data's. */
  private readonly shifts: readonly Float64Array[];

  /** `sortOfPoint` covers the fitted and the held-out points. */
  constructor(
    readonly plan: MapPlan,
    domain: Domain,
    readonly sortOfPoint: Int32Array = new Int32Array(0),
  ) {
    this.surface = new Surface(plan);
    const { length } = patternsOf(domain);
    this.volumes = new Float64Array(length).fill(plan.volume / length);
    this.take(this.surface);
    this.finder = new CellFinder(plan, isGeographic(domain.axes));
    this.shifts = (domain.replicates?.shifts ?? [domain.axes.map(() => 0)]).map((shift) => Float64Array.from(shift));
  }

  get level(): number {
    return this.surface.highest;
  }

  /** For a position as the model sees it. Beyond the windows, the maps go on as they end. */
  sortAt(position: Float64Array, pattern: number): number {
    return this.plan.sortOfCell[this.finder.cellAt(position, this.shifts[pattern])];
  }

  heightAt(position: Float64Array, pattern: number): number {
    const sort = this.sortAt(position, pattern);
    return sort === UNSEEN ? 0 : this.surface.heights[sort];
  }

  /** Draws whether a point of the process at the `level` outlasts the thinning. */
  keeps(position: Float64Array, pattern: number, random: Random): boolean {
    return random.uniform() * this.level < this.heightAt(position, pattern);
  }

  /** The logarithm of that chance at a fitted or held-out point. */
  logShareOf(point: number): number {
    return fastLog(this.surface.heights[this.sortOfPoint[point]] / this.level);
  }

  take(surface: Surface): void {
    this.surface = surface;
    for (const [w, { patterns }] of this.plan.windows.entries()) {
      for (const pattern of patterns) this.volumes[pattern] = surface.integrals[w][0];
    }
  }

  /** Takes the effects of a draw or a checkpoint, if it has any. */
  load(effects: Float64Array | undefined): void {
    if (!effects?.some((effect, i) => effect !== this.surface.effects[i])) return;
    this.surface.set(effects);
    this.take(this.surface);
  }

  /** In the covariates' own units. */
  scalars(): Record<string, number> {
    const { effects } = this.surface;
    return Object.fromEntries(this.plan.terms.map(({ name, scale }, i) => [`effect_${name}`, effects[i] / scale]));
  }
}

/** For one chain or for predictions. Undefined without maps. */
export function exposureOf({ maps, domain }: Pick<Dataset, "maps" | "domain">): Exposure | undefined {
  return maps && new Exposure(maps, domain, maps.sortOfPoint);
}
