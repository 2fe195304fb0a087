/** Population bursts on top of another background, the base, as the rest of a chain and the predictions see them. */
import { cumulativeSums, withRoom } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { type Background, type BackgroundField, fixedField, type MoveOptions } from "../../../process/background.ts";
import { drawFromCumulative } from "../../../process/backgrounds/lattice.ts";
import { Sheets } from "../../../process/backgrounds/sheets.ts";
import type { Dataset } from "../../../process/dataset.ts";
import { BACKGROUND, EXCLUDED } from "../../../process/partition.ts";
import { pointMask } from "../../../process/point-values.ts";
import { WindowTest } from "../../../process/regions/window.ts";
import type { State } from "../../../process/state.ts";
import type { SequenceModel } from "../model.ts";
import { firstFrom } from "../search/raster.ts";
import { type Burst, loadBursts, saveBursts } from "./burst.ts";
import { birthsAndDeaths, walkBursts } from "./jumps.ts";
import { changeKinds } from "./kinds.ts";
import { BurstLaw } from "./law.ts";
import type { PopulationPlan } from "./plan.ts";
import { Timeline } from "./timeline.ts";

export class PopulationBackground implements Background {
  readonly sheets: Sheets;
  readonly varying = [];
  readonly skipsGaps: boolean | undefined;
  readonly logRates: Float64Array;
  readonly field: BackgroundField;
  readonly law: BurstLaw;
  /** In order of time, except during a move. */
  bursts: Burst[] = [];
  mass = 0;
  highestRate = 0;
  private readonly timeline: Timeline;
  private readonly heldOutTimes: Float64Array;
  private readonly window: WindowTest;
  /** The whole recording, on which each time belongs to one pattern. */
  private readonly clock: Sheets;
  /** The masses of the bursts and then of the base, summed up. */
  private cumulative: Float64Array = new Float64Array(0);
  /** The latest end of the bursts up to each, and the earliest start of those from it on. */
  private ends: Float64Array = new Float64Array(0);
  private starts: Float64Array = new Float64Array(0);
  /** During a move: the base's rate at each spike of the timeline, and the labels that it is shown. */
  private baseRates: Float64Array = new Float64Array(0);
  private baseLabels: Int32Array = new Int32Array(0);

  constructor(
    private readonly plan: PopulationPlan,
    { domain, positions, rows, count }: Dataset,
    private readonly base: Background,
  ) {
    this.sheets = base.sheets;
    this.skipsGaps = base.skipsGaps;
    this.logRates = new Float64Array(rows.length);
    this.field = fixedField(this.logRates);
    this.law = new BurstLaw(plan);
    this.timeline = new Timeline(positions.subarray(0, Math.min(count, rows.length)));
    this.heldOutTimes = positions.subarray(count, rows.length);
    this.window = new WindowTest(domain);
    this.clock = new Sheets(domain, true);
    this.derive();
  }

  /** All that it samples is drawn in `move`. */
  update(): void {}

  /** Who follows is drawn first, and then stays as it is. */
  move(state: State, random: Random, { holdsParameters }: MoveOptions): void {
    const scene = { bursts: this.bursts, law: this.law, timeline: this.timeline, random };
    this.lay(state, random);
    changeKinds(state, scene);
    for (let round = 0; round < this.plan.rounds; round++) {
      birthsAndDeaths(scene);
      walkBursts(scene);
      this.law.update(this.bursts, random);
    }
    if (!holdsParameters) this.updateBase(state.partition.pointCount, random);
    this.derive();
    state.refreshFloor();
  }

  /** Where the base skips the gaps, it has given them their share of the draws. */
  drawPosition(random: Random, position: Float64Array): number {
    const pattern = this.base.drawPosition(random, position);
    if (this.skipsGaps && !this.window.contains(position)) return pattern;
    const burst = this.bursts[drawFromCumulative(this.cumulative, random)];
    if (!burst) return pattern;
    const { time, width, low, high } = burst;
    // Within a short stretch, few normal draws would fall.
    const isFlat = high - low < width;
    let own: number;
    do own = isFlat ? low + (high - low) * random.uniform() : time + width * random.normal();
    while (!burst.holds(own) || (isFlat && random.uniform() * burst.peak > burst.rateAt(own)));
    position[0] = this.plan.origin + own;
    return this.clock.toModel(position, 0);
  }

  rateAt(position: Float64Array, pattern: number): number {
    return this.base.rateAt(position, pattern) + this.rateOfBursts(position[0] - this.plan.origin);
  }

  setImputed(point: number, position: Float64Array, pattern: number): void {
    this.base.setImputed(point, position, pattern);
  }

  scalars(): Record<string, number> {
    return { ...this.base.scalars(), populationBursts: this.bursts.length };
  }

  save(): Float64Array {
    const rest = this.base.save();
    const meanRate = rest[0] * (this.mass / this.base.mass);
    return saveBursts(meanRate, { law: this.law.values, bursts: this.bursts, rest });
  }

  /** A mean rate alone makes the background even. */
  load(values: Float64Array): void {
    const saved = values.length > 1 ? loadBursts(this.plan, values) : { law: [], bursts: [], rest: values };
    this.law.values.set(saved.law);
    this.bursts = saved.bursts;
    this.base.load(saved.rest);
    this.derive();
  }

  private rateOfBursts(time: number): number {
    const { bursts, starts, ends } = this;
    let rate = 0;
    for (let k = firstFrom({ times: ends }, time); k < bursts.length && starts[k] <= time; k++) {
      if (bursts[k].holds(time)) rate += bursts[k].rateAt(time);
    }
    return rate;
  }

  /** Fills the timeline. */
  private lay(state: State, random: Random): void {
    const { timeline, base } = this;
    const { labels, pointCount } = state.drawRepeats(random);
    timeline.arrange((state.model as SequenceModel).spikes.times, this.logRates.length, pointCount);
    const { count, points, times, isFree, rates } = timeline;
    this.baseRates = withRoom(this.baseRates, count);
    const { logRates } = base;
    const mask = pointMask(logRates);
    const position = new Float64Array(1);
    let [logRate, rate] = [Number.NaN, 0];
    for (let i = 0; i < count; i++) {
      const point = points[i];
      isFree[i] = +(labels[point] === BACKGROUND);
      if (point >= this.logRates.length) {
        position[0] = this.plan.origin + times[i];
        rates[i] = base.rateAt(position, state.partition.patternOf(point));
        continue;
      }
      if (logRates[point & mask] !== logRate) {
        logRate = logRates[point & mask];
        rate = Math.exp(logRate);
      }
      rates[i] = rate;
    }
    this.baseRates.set(rates.subarray(0, count));
    for (const burst of this.bursts) timeline.change(burst, 1);
  }

  /** Draws which of the background's spikes are the base's, and then the base given those. */
  private updateBase(pointCount: number, random: Random): void {
    const { count, points, isFree, rates } = this.timeline;
    this.baseLabels = withRoom(this.baseLabels, pointCount).fill(EXCLUDED);
    const { baseRates, baseLabels: labels } = this;
    let backgroundCount = 0;
    for (let i = 0; i < count; i++) {
      // Rounding must not decide whether a random number is drawn.
      const isBare = rates[i] < baseRates[i] * (1 + 1e-9);
      const isOwn = isFree[i] === 1 && (isBare || random.uniform() * rates[i] < baseRates[i]);
      labels[points[i]] = isOwn ? BACKGROUND : EXCLUDED;
      backgroundCount += +isOwn;
    }
    this.base.update({ labels, pointCount, backgroundCount }, random);
  }

  private derive(): void {
    const { bursts, base, logRates, timeline } = this;
    const { points, rates, count } = timeline;
    bursts.sort((a, b) => a.time - b.time);
    this.cumulative = cumulativeSums(Float64Array.from([...bursts, base], ({ mass }) => mass));
    this.mass = this.cumulative[bursts.length];
    this.highestRate = bursts.reduce((total, { peak }) => total + peak, base.highestRate);
    this.starts = Float64Array.from(bursts, ({ low }) => low);
    this.ends = Float64Array.from(bursts, ({ high }) => high);
    for (let k = 1, last = bursts.length - 1; k <= last; k++) {
      this.ends[k] = Math.max(this.ends[k], this.ends[k - 1]);
      this.starts[last - k] = Math.min(this.starts[last - k], this.starts[last - k + 1]);
    }
    if (base.logRates.length === logRates.length) logRates.set(base.logRates);
    else logRates.fill(base.logRates[0]);
    if (bursts.length === 0) return;
    const add = (point: number, rate: number): void => {
      logRates[point] = Math.log(Math.exp(logRates[point]) + rate);
    };
    rates.fill(0);
    for (const burst of bursts) timeline.change(burst, 1);
    for (let i = 0; i < count; i++) if (rates[i] > 0 && points[i] < logRates.length) add(points[i], rates[i]);
    const firstHeldOut = logRates.length - this.heldOutTimes.length;
    for (const [i, time] of this.heldOutTimes.entries()) add(firstHeldOut + i, this.rateOfBursts(time));
  }
}
