/**
 * The posterior mean intensity: the background, each event's weight times its density, and the expected share of the
 * events that have no offspring so far, which is the weight of a new cluster.
 */

import { evaluateMixture, type Mixture } from "../../analysis/intensity/mixture.ts";
import { termsOnGrid } from "../../analysis/intensity/terms.ts";
import { GpuFailure } from "../../backends/gpu/device.ts";
import { openBackend } from "../../backends/open.ts";
import { InputError } from "../../data/errors.ts";
import { indices, mean, sum } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import type { Problem } from "../../problem/problem.ts";
import { type Box, volumeOf } from "../../process/axes.ts";
import type { Background } from "../../process/background.ts";
import { atShare } from "../../process/backgrounds/lattice.ts";
import type { Domain } from "../../process/dataset.ts";
import { OMITTED_SHARE } from "../../process/floor.ts";
import { exposureOf } from "../../process/maps/exposure.ts";
import type { PosteriorDraw } from "../../process/model-definition.ts";
import type { Term } from "../../process/outputs.ts";
import { emptyIntensity } from "../../process/partition-prior.ts";
import { drawOfPattern } from "../../process/patterns/draws.ts";
import { windowTest } from "../../process/regions/window.ts";
import type { Site } from "../site.ts";
import { startsOnBackground } from "../starts.ts";
import { checkCount, emptyBackground, type Fitted, hasOneRate, spreadDraws } from "../stored-fit.ts";
import { underExposure } from "./exposed.ts";
import { sumProfiled } from "./profiled.ts";

export interface IntensityOptions {
  /** The most draws to average over; by default all that the fit kept whole. */
  readonly draws?: number;
  /** By default the sum of both. */
  readonly part?: "background" | "clusters";
  /** For a fit with replicates: the one that is meant. Points may instead have the column that names theirs. */
  readonly replicate?: string | number;
  /** `auto` takes a hardware GPU for 100,000 points or more. */
  readonly backend?: "auto" | "gpu" | "cpu";
}

/** The places at which the intensity is wanted: points, or the cells of a grid on some of the axes. */
export interface Places {
  readonly kept: readonly number[];
  readonly coordinates: readonly Float64Array[];
  readonly lengths?: readonly number[];
  readonly pattern: number;
  /** Holds the places, and bounds the integral over the other axes. */
  readonly box: Box;
}

/** An uneven background is averaged over as many draws as this many evaluations allow, within limits. */
const BACKGROUND_DRAWS = { evaluations: 2e6, least: 16, most: 1000 };

/** Averages over draws and, for a grid, over positions in each cell and along the other axes, by Latin hypercube. */
function meanBackground(
  { dataset }: Problem,
  background: Background,
  draws: readonly PosteriorDraw[],
  { kept, coordinates, lengths, box, pattern }: Places,
): Float64Array {
  const values = new Float64Array(coordinates[0].length);
  if (hasOneRate(dataset)) return values.fill(mean(draws.map(({ background }) => background[0])));
  const { axes } = dataset.domain;
  const { evaluations, least, most } = BACKGROUND_DRAWS;
  const affordable = Math.max(least, Math.min(most, Math.floor(evaluations / values.length)));
  const count = lengths ? affordable : Math.min(draws.length, affordable);
  const random = new Random();
  const strata = axes.map(() => indices(count));
  for (const order of strata) random.shuffle(order);
  const position = new Float64Array(axes.length);
  spreadDraws(draws, count).forEach((draw, sample) => {
    background.load(draw.background);
    const shares = strata.map((order) => (order[sample] + random.uniform()) / count);
    for (let d = 0; d < axes.length; d++) position[d] = atShare(shares[d], box[d], axes[d]);
    const shifts = kept.map((d, i) => (lengths?.[i] ?? 0) * (shares[d] - 0.5));
    for (let place = 0; place < values.length; place++) {
      for (let i = 0; i < kept.length; i++) position[kept[i]] = coordinates[i][place] + shifts[i];
      values[place] += background.rateAt(position, pattern) / count;
    }
  });
  return values;
}

async function evaluate(
  mixture: Mixture,
  { coordinates }: Places,
  backend: IntensityOptions["backend"] = "auto",
): Promise<Float64Array> {
  const workload = { pointCount: coordinates[0].length, suitsGpu: true };
  const pool = await openBackend(backend, workload, { notes: [], warnings: [] });
  try {
    return await evaluateMixture(mixture, coordinates, pool.gpu);
  } catch (error) {
    if (error instanceof GpuFailure) return evaluateMixture(mixture, coordinates);
    throw error;
  } finally {
    await pool.close();
  }
}

/** The events of all the draws, added up at each place. What is left out is a tiny share of `floor` for each draw. */
async function sumEvents(
  { definition, dataset }: Problem,
  draws: readonly PosteriorDraw[],
  places: Places,
  floor: number,
  backend: IntensityOptions["backend"],
): Promise<Float64Array> {
  const source = definition.outputs.terms(dataset);
  if (!source)
    throw new InputError(`The ${definition.name} model has no intensity map. Simulate from the fit instead.`);
  const { kept, lengths, box } = places;
  const domain = { axes: dataset.domain.axes, box };
  const count = sum(draws.map(source.count));
  const terms = function* (): Generator<Term> {
    for (const draw of draws) yield* source.terms(draw);
  };
  if (source.isProfiled) {
    return sumProfiled(terms(), domain, places, (OMITTED_SHARE * floor * draws.length) / Math.max(1, count));
  }
  const mixture: Mixture = {
    axes: kept.map((d) => domain.axes[d]),
    box: kept.map((d) => domain.box[d]),
    count,
    floor: floor * draws.length,
    terms: lengths ? () => termsOnGrid(terms(), domain, kept, lengths) : terms,
  };
  return evaluate(mixture, places, backend);
}

async function intensityAt(
  problem: Problem,
  shape: Background,
  whole: readonly PosteriorDraw[],
  places: Places,
  options: IntensityOptions,
  level: number = 1,
): Promise<Float64Array> {
  const draws = whole.map((draw) => drawOfPattern(draw, places.pattern));
  const { axes } = problem.dataset.domain;
  const { box } = places;
  const dropped = axes.flatMap((_, d) => (places.kept.includes(d) ? [] : [d]));
  const depth = volumeOf(
    dropped.map((d) => box[d]),
    dropped.map((d) => axes[d]),
  );
  const background = meanBackground(problem, shape, draws, places).map((rate) => rate * depth);
  if (options.part === "background") return background;
  const unseen = depth * mean(draws.map(({ rates }) => emptyIntensity(problem.config, rates, level)));
  const meanRate = startsOnBackground(problem.dataset) && depth * mean(draws.map((draw) => draw.background[0]));
  const floors = background.map(
    (rate) => (meanRate ? (unseen * rate) / meanRate : unseen) + (options.part === "clusters" ? 0 : rate),
  );
  const least = floors.reduce((a, b) => Math.min(a, b), Infinity);
  const events = await sumEvents(problem, draws, places, least, options.backend);
  return events.map((total, place) => floors[place] + total / draws.length);
}

/** The window as seen along the kept axes. */
export function keptWindow({ axes, box, gaps }: Domain, kept: readonly number[]): Parameters<typeof windowTest>[0] {
  const axis = kept.indexOf(gaps?.intervals?.axis ?? -1);
  return {
    axes: kept.map((d) => axes[d]),
    box: kept.map((d) => box[d]),
    gaps: {
      polygon: kept[1] === 1 ? gaps?.polygon : undefined,
      intervals: gaps?.intervals && axis >= 0 ? { ...gaps.intervals, axis } : undefined,
    },
  };
}

/** As `intensityAt` for places in the data's coordinates, each at its site, and NaN for those outside its window. */
export async function intensityWithin(
  fit: Fitted,
  problem: Problem,
  places: Omit<Places, "box" | "pattern">,
  siteAt: (place: number) => Site,
  options: IntensityOptions,
): Promise<Float64Array> {
  const { kept } = places;
  const values = new Float64Array(places.coordinates[0].length).fill(Number.NaN);
  const position = new Float64Array(kept.length);
  const bySite = new Map<Site, number[]>();
  for (let place = 0; place < values.length; place++) {
    if (!bySite.get(siteAt(place))?.push(place)) bySite.set(siteAt(place), [place]);
  }
  const background = emptyBackground(problem.dataset);
  const exposure = exposureOf(problem.dataset);
  checkCount("draws", options.draws, 1e9);
  const draws = spreadDraws(fit.wholeDraws, Math.min(fit.wholeDraws.length, options.draws ?? Infinity));
  for (const [{ domain, seen, shift, pattern }, own] of bySite) {
    const contains = windowTest(keptWindow(domain, kept));
    const inside = own.filter((place) => {
      for (let i = 0; i < position.length; i++) position[i] = places.coordinates[i][place];
      return contains(position);
    });
    const coordinates = places.coordinates.map((all, i) =>
      Float64Array.from(inside, (place) => all[place] + shift[kept[i]]),
    );
    const wanted = { ...places, coordinates, pattern, box: seen.box };
    const evaluate = (some: readonly PosteriorDraw[], level?: number): Promise<Float64Array> =>
      intensityAt(problem, background, some, wanted, options, level);
    const found = await (exposure ? underExposure(exposure, seen.axes, draws, wanted, evaluate) : evaluate(draws));
    for (let i = 0; i < inside.length; i++) values[inside[i]] = found[i];
  }
  return values;
}
