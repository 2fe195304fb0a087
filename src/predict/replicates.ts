/** Draws new data sets from a fit: new events and points, under the rates and shared parameters of a posterior draw. */

import { InputError } from "../data/errors.ts";
import { indices } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import type { Problem } from "../problem/problem.ts";
import { type Box, drawUniform, volumeOf } from "../process/axes.ts";
import type { Background } from "../process/background.ts";
import type { ClusterModel } from "../process/cluster-model.ts";
import { type Domain, type DullKind, patternsOf } from "../process/dataset.ts";
import { type Exposure, exposureOf, meanExposure } from "../process/maps/exposure.ts";
import type { PosteriorDraw } from "../process/model-definition.ts";
import { type Block, loadBlocks } from "../process/parameters.ts";
import { ratesOfPattern } from "../process/pooling/priors.ts";
import { isWithin } from "../process/regions/box.ts";
import { measureMargins, widen } from "../process/regions/margin.ts";
import type { ProcessSettings } from "../process/settings.ts";
import { drawOccupiedSizes, type SimulatedPoints, simulatePoints } from "../process/simulate.ts";
import { moveOntoBackground, startsOnBackground } from "./starts.ts";
import { emptyBackground } from "./stored-fit.ts";

/** The part of a data set that is drawn. */
export interface Extract {
  readonly pattern: number;
  /** Within the window's box. */
  readonly box: Box;
  /** Where the events lie. */
  readonly parentBox: Box;
  /** The probability with which each point is kept. */
  readonly keptShare: number;
  accepts(position: Float64Array, mark: number): boolean;
}

const MOST_BACKGROUND = 50_000_000;

export class Replicator {
  readonly model: ClusterModel;
  private readonly blocks: readonly Block[];
  private readonly domain: Domain;
  private readonly background: Background;
  private readonly exposure: Exposure | undefined;
  private readonly starts: DullKind | undefined;
  /** A background that was fitted on part of the box keeps its mass, spread over all of it. */
  private readonly filledShare: number;

  constructor(
    { definition, dataset }: Problem,
    private readonly random: Random,
  ) {
    const { box, axes } = dataset.domain;
    this.domain = dataset.domain;
    this.model = definition.create(dataset, random);
    this.model.reserve(1);
    this.blocks = [this.model, definition.createSources(dataset, this.model) ?? []].flat();
    this.background = emptyBackground(dataset);
    this.exposure = exposureOf(dataset);
    this.starts = startsOnBackground(dataset);
    this.filledShare = volumeOf(dataset.filledBox ?? box, axes) / volumeOf(box, axes);
  }

  /** How far offspring stray from their parents along each axis, up to the length of `box`. */
  margins(draw: PosteriorDraw, box: Box): number[] {
    const { axes, replicates } = this.domain;
    this.load(draw);
    return measureMargins(this.model, 0, { axes, box, replicates }, this.random);
  }

  /** Where the parents of the points in `box` lie: around it, but within their window's box if edges are ignored. */
  parentBoxOf(box: Box, margins: readonly number[], windowBox: Box): Box {
    const { axes, correction } = this.domain;
    const allowed = widen(windowBox, axes, correction?.margins ?? margins.map((margin) => (correction ? margin : 0)));
    return widen(box, axes, margins).map(([low, high], d) =>
      allowed[d][1] - allowed[d][0] >= 360 && axes[d].kind === "longitude"
        ? [low, high]
        : [Math.max(low, allowed[d][0]), Math.min(high, allowed[d][1])],
    );
  }

  /** Clusters come first, and are numbered from 1. */
  draw(draw: PosteriorDraw, given: Extract): SimulatedPoints {
    const rates = ratesOfPattern(draw, given.pattern);
    const { model, random } = this;
    this.exposure?.load(draw.effects);
    const extract = this.underExposure(given);
    const { axes } = this.domain;
    const { keptShare } = extract;
    // A cluster that is moved onto the background may come from anywhere in the window.
    const spanned = (own: Box): Box =>
      own.map((range, d) => (this.starts?.unevenAxes.includes(d) ? this.domain.box[d] : range));
    const [box, parentBox] = [spanned(extract.box), spanned(extract.parentBox)];
    this.load(draw);
    this.background.load(draw.background);
    // Thinning a cluster scales its weight.
    const thinned = { ...rates, weightRate: rates.weightRate / keptShare, backgroundRate: 0 };
    const settings: ProcessSettings =
      rates.weightShape > 0
        ? thinned
        : { ...thinned, prior: "dirichlet-process", concentration: rates.eventRate * volumeOf(parentBox, axes) };
    const offspring = simulatePoints(
      model,
      { ...patternsOf(this.domain)[extract.pattern], box, parentBox, ...(this.starts && { gaps: undefined }) },
      settings,
      thinned,
      random,
      undefined,
      extract.pattern,
      drawOccupiedSizes(thinned, volumeOf(parentBox, axes), random),
    );
    if (this.starts) moveOntoBackground(offspring, this.starts, this.domain, this.background, random);
    const others = this.drawBackground(extract);
    const position = new Float64Array(axes.length);
    const kept = indices(offspring.marks.length).filter((point) => {
      for (let d = 0; d < axes.length; d++) position[d] = offspring.coordinates[d][point];
      if (this.starts && !isInBox(position, extract.box, this.domain)) return false;
      return extract.accepts(position, offspring.marks[point]);
    });
    const joined = <Values extends Float64Array | Int32Array>(
      out: Values,
      first: Values,
      rest: readonly number[],
    ): Values => {
      for (let i = 0; i < kept.length; i++) out[i] = first[kept[i]];
      out.set(rest, kept.length);
      return out;
    };
    const count = kept.length + others.marks.length;
    return {
      coordinates: axes.map((_, d) =>
        joined<Float64Array>(new Float64Array(count), offspring.coordinates[d], others.coordinates[d]),
      ),
      marks: joined<Int32Array>(new Int32Array(count), offspring.marks, others.marks),
      clusters: joined<Int32Array>(new Int32Array(count), offspring.clusters, []),
    };
  }

  /** The coordinates of a replicate, thinned at random to about `most` points if it has more. */
  drawAtMost(most: number, draw: PosteriorDraw, extract: Extract): Float64Array[] {
    const { eventRate, weightShape, weightRate } = ratesOfPattern(draw, extract.pattern);
    const offspring =
      (eventRate *
        volumeOf(extract.box, this.domain.axes) *
        (weightShape || 1) *
        (this.exposure ? meanExposure(this.exposure.plan) : 1)) /
      weightRate;
    const { coordinates } = this.draw(draw, { ...extract, keptShare: Math.min(extract.keptShare, most / offspring) });
    const count = coordinates[0].length;
    if (count <= most) return coordinates;
    const kept = indices(count).filter(() => this.random.uniform() * count < most);
    return coordinates.map((values) => Float64Array.from(kept, (point) => values[point]));
  }

  /** Under a map, the process is drawn at the highest exposure and thinned. */
  private underExposure(extract: Extract): Extract {
    const { exposure, random } = this;
    if (!exposure) return extract;
    return {
      ...extract,
      keptShare: extract.keptShare * exposure.level,
      accepts: (position, mark) => extract.accepts(position, mark) && exposure.keeps(position, extract.pattern, random),
    };
  }

  private load({ shared, variation }: PosteriorDraw): void {
    loadBlocks(this.blocks, shared);
    const count = patternsOf(this.domain).length;
    for (const { name, take } of variation ? this.model.varying : []) {
      if (variation?.[name]) take(variation[name].subarray(0, count), 0);
    }
  }

  /** Draws on the window's whole box, or thins a uniform process on the extract's, whichever takes fewer tries. */
  private drawBackground({ pattern, box, keptShare, accepts }: Extract): { coordinates: number[][]; marks: number[] } {
    const { background, random, model } = this;
    const { axes } = this.domain;
    const { highestRate, mass } = background;
    const isThinned = highestRate * volumeOf(box, axes) < mass;
    const expected = keptShare * this.filledShare * (isThinned ? highestRate * volumeOf(box, axes) : mass);
    if (expected > MOST_BACKGROUND) {
      throw new InputError(
        `The fit's background has about ${expected.toPrecision(2)} points; the limit is ${MOST_BACKGROUND}.`,
      );
    }
    const coordinates = axes.map((): number[] => []);
    const marks: number[] = [];
    const position = new Float64Array(axes.length);
    for (let tries = random.poisson(expected); tries > 0; tries--) {
      if (isThinned) drawUniform(box, axes, random, position);
      const isKept = isThinned
        ? random.uniform() * highestRate <= background.rateAt(position, pattern)
        : background.drawPosition(random, position) === pattern && isInBox(position, box, this.domain);
      if (!isKept) continue;
      const mark = model.drawBackgroundMark(random);
      if (!accepts(position, mark)) continue;
      for (let d = 0; d < axes.length; d++) coordinates[d].push(position[d]);
      marks.push(mark);
    }
    return { coordinates, marks };
  }
}

export function isInBox(position: Float64Array, box: Box, { axes }: Pick<Domain, "axes">): boolean {
  for (let d = 0; d < box.length; d++) if (!isWithin(position[d], box[d], axes[d])) return false;
  return true;
}
