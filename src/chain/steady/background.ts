/** A background of steady sources on top of an even part, as the rest of a chain and the predictions see it. */
import { cumulativeSums } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { PopulationBackground, type PopulationDataset } from "../../models/index.ts";
import { type SteadyDataset, type SteadyPlan, type SteadySum, unevenPart } from "../../parts/steady/plan.ts";
import { drawUniform } from "../../process/axes.ts";
import { type Background, type BackgroundField, fixedField, type MoveOptions } from "../../process/background.ts";
import { drawFromCumulative } from "../../process/backgrounds/lattice.ts";
import { createBackground } from "../../process/backgrounds/plan.ts";
import { Sheets } from "../../process/backgrounds/sheets.ts";
import { NO_OFFSPRING } from "../../process/cluster-model.ts";
import { type Dataset, type Domain, patternsOf } from "../../process/dataset.ts";
import { Heads } from "../../process/heads.ts";
import { volumeWithin, WindowTest, windowVolume } from "../../process/regions/window.ts";
import type { Rate } from "../../process/settings.ts";
import type { State } from "../../process/state.ts";
import { SteadySources } from "./sources.ts";

/** In a prediction, a source is left out where it adds less than this share to the least intensity. */
const MAPPED_SHARE = 1e-4;

export class SteadyBackground implements Background {
  readonly sheets: Sheets;
  readonly varying = [];
  readonly skipsGaps: boolean = true;
  readonly logRates: Float64Array;
  readonly field: BackgroundField;
  readonly sources: SteadySources;
  mass = 0;
  highestRate = 0;
  private values: Float64Array = new Float64Array(0);
  /** The masses of the sources and then of the even part, summed up. */
  private cumulative: Float64Array = new Float64Array(0);
  private sum: SteadySum | undefined;
  private readonly patterns: readonly Domain[];
  private readonly windows: readonly WindowTest[];
  private readonly volume: number;
  /** In each pattern: the mass in the window of a source of weight 1. It exceeds 1 by what the masks hide. */
  private readonly unitMasses: readonly number[];
  private readonly place: Float64Array;

  constructor(
    private readonly plan: SteadyPlan,
    dataset: Dataset,
    prior: Rate,
    random: Random,
    heads?: Heads,
  ) {
    const { domain } = dataset;
    this.sheets = new Sheets(domain);
    this.sources = new SteadySources(plan, dataset, prior, random, heads);
    this.logRates = this.sources.logRates;
    this.patterns = patternsOf(domain);
    this.windows = this.patterns.map((pattern) => new WindowTest(pattern));
    this.volume = windowVolume(domain);
    this.unitMasses = this.patterns.map(
      (pattern, k) => volumeWithin(pattern) / volumeWithin(unevenPart(pattern, plan.unevenAxes)) / plan.spans[k],
    );
    this.place = new Float64Array(plan.unevenAxes.length);
    this.field = fixedField(this.logRates);
    this.take(this.sources.none());
  }

  /** All that it samples is drawn in `move`. */
  update(): void {}

  move(state: State, random: Random, options: MoveOptions): void {
    this.take(this.sources.move(state, random, options));
    state.refreshFloor();
  }

  /** The gaps get the share of the draws that they would at the mean rate. A source's point may fall outside too. */
  drawPosition(random: Random, position: Float64Array): number {
    const { sheets, place, sources } = this;
    const sheet = sheets.draw(random);
    drawUniform(sheets.boxes[sheet], sheets.axes, random, position);
    const own = sheets.toModel(position, sheet);
    if (!this.windows[own].contains(position)) return own;
    const slot = drawFromCumulative(this.cumulative, random);
    if (slot === sources.logWeights.length) return own;
    const pattern = sources.state.homes[slot];
    do drawUniform(this.patterns[pattern].box, sheets.axes, random, position);
    while (!this.windows[pattern].contains(position));
    while (sources.state.model.drawOffspring(slot, random, place) === NO_OFFSPRING);
    this.plan.unevenAxes.forEach((axis, d) => {
      position[axis] = place[d];
    });
    return pattern;
  }

  rateAt(position: Float64Array, pattern: number): number {
    const { place, plan } = this;
    const { kernel, logWeights, starts, state } = this.sources;
    for (let d = 0; d < place.length; d++) place[d] = position[plan.unevenAxes[d]];
    this.sum ??= kernel.sumOf(logWeights, state.floor.logLeast + Math.log(MAPPED_SHARE));
    const steady = this.sum(place, starts[pattern], starts[pattern + 1]);
    return state.background.highestRate + steady / plan.spans[pattern];
  }

  setImputed(): void {}

  scalars(): Record<string, number> {
    return {};
  }

  save(): Float64Array {
    const saved = new Float64Array(1 + this.values.length);
    saved[0] = this.mass / this.volume;
    saved.set(this.values, 1);
    return saved;
  }

  /** A mean rate alone makes the background even. */
  load(saved: Float64Array): void {
    const values = saved.length > 1 ? saved.slice(1) : this.sources.none(saved[0]);
    const isSame = values.length === this.values.length && values.every((value, i) => value === this.values[i]);
    if (!isSame) this.take(values);
  }

  private take(values: Float64Array): void {
    const { sources } = this;
    this.values = values;
    this.sum = undefined;
    sources.load(values);
    const { logWeights, kernel, state } = sources;
    const masses = new Float64Array(logWeights.length + 1).fill(state.background.highestRate * this.volume);
    this.highestRate = state.background.highestRate;
    logWeights.forEach((logWeight, slot) => {
      masses[slot] = Math.exp(logWeight) * this.unitMasses[state.homes[slot]];
      this.highestRate += Math.exp(logWeight + kernel.logPeak(slot)) / this.plan.spans[state.homes[slot]];
    });
    this.cumulative = cumulativeSums(masses);
    this.mass = this.cumulative[logWeights.length];
  }
}

/** One chain's heads, if the dataset's sequences start where its background is. */
export function headsOf({ steady, rows, count, domain }: SteadyDataset): Heads | undefined {
  return steady?.heads && new Heads(steady.heads, rows.subarray(0, count), domain.observedVolume);
}

/** A dataset's background, for one chain or for predictions. */
export function backgroundOf(
  dataset: SteadyDataset & PopulationDataset,
  prior: Rate,
  random: Random,
  heads?: Heads,
  exposures?: Float64Array,
): Background {
  if (dataset.steady) return new SteadyBackground(dataset.steady, dataset, prior, random, heads);
  const base = createBackground(dataset, prior, exposures);
  return dataset.population ? new PopulationBackground(dataset.population, dataset, base) : base;
}
