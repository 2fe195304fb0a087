/** Draws the points of a process from any cluster model. */

import { InputError } from "../data/errors.ts";
import { indices } from "../math/arrays.ts";
import { Random } from "../math/random.ts";
import { drawUniform, volumeOf } from "./axes.ts";
import { type ClusterModel, NO_OFFSPRING } from "./cluster-model.ts";
import type { Domain } from "./dataset.ts";
import type { Exposure } from "./maps/exposure.ts";
import { drawSize } from "./partition-prior.ts";
import { windowTest } from "./regions/window.ts";
import type { ProcessSettings, Rate } from "./settings.ts";

/** A simulation expected to be larger than this is refused. */
const MOST_POINTS = 50_000_000;

export interface SimulationDefaults {
  eventRate: number;
  backgroundRate: number;
  weightShape: number;
  weightRate: number;
}

export interface SimulatedPoints {
  coordinates: Float64Array[];
  marks: Int32Array;
  /** 0 for the background. */
  clusters: Int32Array;
}

export function drawRate(rate: Rate, random: Random): number {
  return typeof rate === "number" ? rate : random.gamma(rate.shape, rate.rate);
}

function refuseIfHuge(expected: number): void {
  if (expected <= MOST_POINTS) return;
  throw new InputError(`These settings give about ${expected.toPrecision(2)} points; the limit is ${MOST_POINTS}.`);
}

export function drawBackgroundRate(settings: ProcessSettings, defaults: SimulationDefaults, random: Random): number {
  return (
    drawRate(settings.backgroundRate ?? defaults.backgroundRate, random) * (settings.own?.factors.backgroundRate ?? 1)
  );
}

/**
 * The numbers of offspring of the events on `volume`, empty ones included, at the exposure `level`. A prior is drawn
 * from first. A study's replicates share all that is drawn up to there, and then `random` takes a course of its own in each.
 */
export function drawClusterSizes(
  settings: ProcessSettings,
  defaults: SimulationDefaults,
  volume: number,
  random: Random,
  level: number = 1,
): number[] {
  const shape = drawRate(settings.weightShape ?? defaults.weightShape, random);
  const unit = typeof settings.weightRate === "object" && settings.weightRate.relative ? shape : 1;
  const { own, prior } = settings;
  const sharedRate =
    (unit / level) * drawRate(settings.weightRate ?? (defaults.weightRate * shape) / defaults.weightShape, random);
  const sharedEvents =
    prior === "dirichlet-process"
      ? drawRate(settings.concentration ?? defaults.eventRate * volume, random)
      : drawRate(settings.eventRate ?? defaults.eventRate, random) * volume;
  const [rate, events] = [sharedRate / (own?.factors.meanWeight ?? 1), sharedEvents * (own?.factors.eventRate ?? 1)];
  if (own) random.words.set(new Random(random.bits(), own.index).words);
  if (prior !== "dirichlet-process") {
    refuseIfHuge(events * Math.max(1, shape / rate));
    return Array.from({ length: random.poisson(events) }, () => random.poisson(random.gamma(shape, rate)));
  }
  const concentration = events;
  refuseIfHuge(concentration / rate);
  const sizes: number[] = [];
  // Stick breaking, point by point: each cluster takes a Beta(1, γ) share of the points that are left.
  for (let left = random.poisson(random.gamma(concentration, rate)); left > 0; left -= sizes[sizes.length - 1]) {
    const share = 1 - random.uniform() ** (1 / concentration);
    let size = 1;
    for (let i = 1; i < left; i++) if (random.uniform() < share) size++;
    sizes.push(size);
  }
  return sizes;
}

/**
 * As `drawClusterSizes` under known rates, without the empty events, by inverting the negative binomial distribution of the
 * rest. Undefined unless most events are empty.
 */
export function drawOccupiedSizes(
  { eventRate, weightShape: shape, weightRate: rate }: Omit<SimulationDefaults, "backgroundRate">,
  volume: number,
  random: Random,
): number[] | undefined {
  const logEmptyProbability = -shape * Math.log1p(1 / rate);
  const occupied = -Math.expm1(logEmptyProbability);
  if (!(occupied > 0 && occupied < 0.5)) return undefined;
  refuseIfHuge(eventRate * volume * Math.max(occupied, shape / rate));
  const length = random.poisson(eventRate * volume * occupied);
  return Array.from({ length }, () => drawSize({ shape, rate, logEmptyProbability }, random));
}

/** Events on the domain's `parentBox` with their offspring, and background: those that fall in its window, shuffled. */
export function simulatePoints(
  model: ClusterModel,
  { axes, box, parentBox, gaps }: Domain,
  settings: ProcessSettings,
  defaults: SimulationDefaults,
  random: Random,
  exposure?: Exposure,
  pattern?: number,
  givenSizes?: readonly number[],
): SimulatedPoints {
  const level = exposure?.level ?? 1;
  const sizes = givenSizes ?? drawClusterSizes(settings, defaults, volumeOf(parentBox, axes), random, level);
  const backgroundMass = drawBackgroundRate(settings, defaults, random) * volumeOf(box, axes) * level;
  refuseIfHuge(backgroundMass);
  const backgroundCount = random.poisson(backgroundMass);
  const places = indices(sizes.reduce((a, b) => a + b, backgroundCount));
  random.shuffle(places);
  const coordinates = axes.map(() => new Float64Array(places.length));
  const marks = new Int32Array(places.length);
  const clusters = new Int32Array(places.length).fill(-1);
  const position = new Float64Array(axes.length);
  const isInWindow = windowTest({ axes, box, gaps });
  let count = 0;
  const keep = (cluster: number, mark: number): boolean => {
    const place = places[count++];
    if (mark === NO_OFFSPRING || !isInWindow(position) || exposure?.keeps(position, 0, random) === false) return false;
    for (let d = 0; d < axes.length; d++) coordinates[d][place] = position[d];
    marks[place] = mark;
    clusters[place] = cluster;
    return true;
  };
  model.reserve(1);
  let cluster = 1;
  for (const size of sizes) {
    model.drawFromPrior(0, random, parentBox, pattern);
    let isSeen = false;
    for (let i = 0; i < size; i++) isSeen = keep(cluster, model.drawOffspring(0, random, position)) || isSeen;
    if (isSeen) cluster++;
  }
  for (let i = 0; i < backgroundCount; i++) {
    drawUniform(box, axes, random, position);
    keep(0, model.drawBackgroundMark(random));
  }
  const isKept = (_: number, place: number): boolean => clusters[place] >= 0;
  return {
    coordinates: coordinates.map((values) => values.filter(isKept)),
    marks: marks.filter(isKept),
    clusters: clusters.filter(isKept),
  };
}
