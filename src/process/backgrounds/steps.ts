/**
 * A background in time that is constant between change points, whose number and places are sampled.
 *
 * Time is cut into equal cells. Each boundary between two is a change point with a probability that is uniform a priori,
 * and each step's rate is Ga(k, k / μ), where μ has the background rate's prior. A rate that holds steady so costs one
 * parameter, and one that jumps or drifts gets as many steps as the data pay for.
 */

import { withRoom } from "../../math/arrays.ts";
import { fastLog } from "../../math/fast.ts";
import { Walker } from "../../math/metropolis.ts";
import type { Random } from "../../math/random.ts";
import { segmentRates } from "../../math/segments.ts";
import { logGamma } from "../../math/special.ts";
import type { Background, BackgroundField, BackgroundLabels } from "../background.ts";
import type { Domain } from "../dataset.ts";
import { BACKGROUND } from "../partition.ts";
import type { PointValues } from "../point-values.ts";
import { volumeWithin, windowTest } from "../regions/window.ts";
import { logPriorOfLog, type Rate } from "../settings.ts";
import { drawFromCumulative } from "./lattice.ts";
import { Sheets } from "./sheets.ts";

/** k. Steps differ by about 70% a priori, so a change that the data do not need is seldom kept. */
export const STEP_SHAPE = 2;
/** `save` gives the mean rate and μ, then each step's first cell and rate. */
const FIRST_STEP = 2;
/** A peak is brief if the mean rate would give fewer points than this meanwhile. */
const BRIEF_POINTS = 16;

/** Lowers each peak that is observed for less than `least` to the higher of the steps beside it. */
function levelBriefPeaks(rates: Float64Array, exposuresBefore: Float64Array, least: number): void {
  for (let start = 0, end = 1; start < rates.length; start = end++) {
    while (rates[end] === rates[start]) end++;
    const beside = Math.max(rates[start - 1] ?? 0, rates[end] ?? 0);
    const isBrief = exposuresBefore[end] - exposuresBefore[start] < least;
    if (isBrief && beside > 0 && beside < rates[start]) rates.fill(beside, start, end);
  }
}

export class StepsBackground implements Background {
  readonly sheets: Sheets;
  readonly varying = [];
  readonly logRates: PointValues;
  readonly skipsGaps: boolean = true;
  mass = 0;
  highestRate = 0;
  private readonly cellLength: number;
  private readonly cellRates: Float64Array;
  private ownField: BackgroundField | undefined;
  /** μ. */
  private level = 0;
  /** Whether a step starts at each cell. There is one more entry, for the end. */
  private readonly isStart: Uint8Array;
  /** The observed time and the background points before each cell. */
  private readonly exposuresBefore: Float64Array;
  private readonly countsBefore: Float64Array;
  private readonly cumulativeRates: Float64Array;
  private readonly perCell: Float64Array;
  private readonly isInWindow: (position: Float64Array) => boolean;
  private cells: Int32Array;

  /** `times` are those of the fitted points, of which there are `count`, and then of the held-out ones. */
  constructor(
    private readonly prior: Rate,
    private readonly domain: Pick<Domain, "axes" | "box" | "gaps" | "replicates">,
    private readonly cellCount: number,
    times: Float64Array,
    count: number,
  ) {
    const [low, high] = domain.box[0];
    this.sheets = new Sheets(domain, true);
    this.cellLength = (high - low) / cellCount;
    this.cellRates = new Float64Array(cellCount);
    this.cumulativeRates = new Float64Array(cellCount);
    this.perCell = new Float64Array(cellCount);
    this.isStart = new Uint8Array(cellCount + 1).fill(1, cellCount);
    this.exposuresBefore = new Float64Array(cellCount + 1);
    this.countsBefore = new Float64Array(cellCount + 1);
    this.isInWindow = windowTest(domain);
    this.cells = Int32Array.from(times, (time) => this.cellOf(time));
    this.logRates = new Float64Array(times.length);
    const exposures = this.cellRates.map((_, cell) =>
      volumeWithin(domain, [[low + cell * this.cellLength, low + (cell + 1) * this.cellLength]]),
    );
    for (let cell = 0; cell < cellCount; cell++) {
      this.exposuresBefore[cell + 1] = this.exposuresBefore[cell] + exposures[cell];
    }
    // A chain that started even would take every busy stretch for clusters, and be slow to give them up.
    for (let point = 0; point < Math.min(count, times.length); point++) this.perCell[this.cells[point]]++;
    this.cellRates.set(segmentRates(this.perCell, exposures));
    // It would be as slow to find an event under a step that fits it closely.
    levelBriefPeaks(this.cellRates, this.exposuresBefore, (BRIEF_POINTS * this.exposuresBefore[cellCount]) / count);
    for (let cell = 0; cell < cellCount; cell++)
      this.isStart[cell] = +(this.cellRates[cell] !== this.cellRates[cell - 1]);
    this.derive();
    this.level = typeof prior === "number" ? prior : this.meanRate;
  }

  private get meanRate(): number {
    return this.mass / this.exposuresBefore[this.cellCount];
  }

  get field(): BackgroundField {
    this.ownField ??= {
      isSmooth: false,
      strides: [1],
      places: this.logRates.map((_, point) => this.cells[point] + 0.5),
      unit: 1,
      heights: this.cellRates,
      phaseHeights: Float64Array.of(1),
      updateFromCounts: (nodes, _, partition, random) => {
        for (let cell = 0; cell < this.cellCount; cell++) this.perCell[cell] = nodes[cell];
        this.drawSteps(partition, partition.firstImputed, random);
      },
    };
    return this.ownField;
  }

  setImputed(point: number, position: Float64Array): void {
    this.cells = withRoom(this.cells, point + 1);
    this.cells[point] = this.cellOf(position[0]);
  }

  update(partition: BackgroundLabels, random: Random): void {
    this.perCell.fill(0);
    this.drawSteps(partition, 0, random);
    this.derivePoints();
  }

  /** The gaps get the share of the draws that they would at the mean rate, as `skipsGaps` promises. */
  drawPosition(random: Random, position: Float64Array): number {
    const [low, high] = this.domain.box[0];
    position[0] = low + random.uniform() * (high - low);
    if (this.isInWindow(position)) {
      do position[0] = low + (drawFromCumulative(this.cumulativeRates, random) + random.uniform()) * this.cellLength;
      while (!this.isInWindow(position));
    }
    return this.sheets.toModel(position, 0);
  }

  rateAt(position: Float64Array): number {
    return this.cellRates[this.cellOf(position[0])];
  }

  scalars(): Record<string, number> {
    return {};
  }

  save(): Float64Array {
    const values = [this.meanRate, this.level];
    for (let cell = 0; cell < this.cellCount; cell = this.endOfStep(cell)) values.push(cell, this.cellRates[cell]);
    return Float64Array.from(values);
  }

  /** A mean rate alone makes the background even. */
  load(values: Float64Array): void {
    const { cellCount } = this;
    this.level = values[1] ?? values[0];
    this.cellRates.fill(values[0]);
    this.isStart.fill(0, 1, cellCount);
    for (let at = FIRST_STEP; at < values.length; at += 2) {
      this.isStart[values[at]] = 1;
      this.cellRates.fill(values[at + 1], values[at], values[at + 2] ?? cellCount);
    }
    this.derive();
  }

  private cellOf(time: number): number {
    return Math.max(0, Math.min(this.cellCount - 1, Math.floor((time - this.domain.box[0][0]) / this.cellLength)));
  }

  /** The first cell of the next step after `cell`. */
  private endOfStep(cell: number): number {
    return this.isStart.indexOf(1, cell + 1);
  }

  /** The log marginal likelihood of one step's points, less the terms of `logStepFactor`. */
  private logEvidence(start: number, end: number): number {
    const shape = STEP_SHAPE + this.countsBefore[end] - this.countsBefore[start];
    const rate = STEP_SHAPE / this.level + this.exposuresBefore[end] - this.exposuresBefore[start];
    return logGamma(shape) - shape * Math.log(rate);
  }

  private get logStepFactor(): number {
    return STEP_SHAPE * Math.log(STEP_SHAPE / this.level) - logGamma(STEP_SHAPE);
  }

  /**
   * The change points take Gibbs steps and μ Metropolis steps, all with the steps' rates integrated out. The rates are
   * then drawn from their gamma conditionals, so the whole is one valid block update. `perCell` must hold the
   * counts of the background points before `first`.
   */
  private drawSteps({ labels, pointCount }: BackgroundLabels, first: number, random: Random): void {
    const { countsBefore, exposuresBefore, cellCount, cells, perCell: counts } = this;
    for (let point = first; point < pointCount; point++) if (labels[point] === BACKGROUND) counts[cells[point]]++;
    for (let cell = 0; cell < cellCount; cell++) countsBefore[cell + 1] = countsBefore[cell] + counts[cell];
    this.drawChanges(random);
    this.moveChanges(random);
    this.drawLevel(random);
    for (let start = 0, end = 0; start < cellCount; start = end) {
      end = this.endOfStep(start);
      const shape = STEP_SHAPE + countsBefore[end] - countsBefore[start];
      const rate = STEP_SHAPE / this.level + exposuresBefore[end] - exposuresBefore[start];
      this.cellRates.fill(random.gamma(shape, rate), start, end);
    }
    this.deriveCells();
  }

  /** Draws for each boundary in turn whether it is a change point. */
  private drawChanges(random: Random): void {
    const { isStart, cellCount, logStepFactor } = this;
    let changes = isStart.reduce((total, value) => total + value, -2);
    let start = 0;
    let end = 0;
    let logJoined = Number.NaN;
    for (let cell = 1; cell < cellCount; cell++) {
      if (end <= cell) end = this.endOfStep(cell);
      if (isStart[cell] === 1 || isStart[cell - 1] === 1) logJoined = this.logEvidence(start, end);
      changes -= isStart[cell];
      const logPriorOdds = fastLog((changes + 1) / (cellCount - 1 - changes));
      const logApart = this.logEvidence(start, cell) + this.logEvidence(cell, end) + logStepFactor;
      isStart[cell] = +(random.uniform() * (1 + Math.exp(logJoined - logApart - logPriorOdds)) < 1);
      changes += isStart[cell];
      if (isStart[cell] === 1) start = cell;
    }
  }

  /** Draws each change point anew among all places between its two neighbours. */
  private moveChanges(random: Random): void {
    const { isStart, cellCount, perCell } = this;
    for (let start = 0, change = this.endOfStep(0); change < cellCount; ) {
      const end = this.endOfStep(change);
      for (let cell = start + 1; cell < end; cell++) {
        perCell[cell - start - 1] = this.logEvidence(start, cell) + this.logEvidence(cell, end);
      }
      isStart[change] = 0;
      start += 1 + random.categoricalFromLogs(perCell, end - start - 1);
      isStart[start] = 1;
      change = end;
    }
  }

  private drawLevel(random: Random): void {
    const { prior, cellCount } = this;
    if (typeof prior === "number") return;
    const logs = Float64Array.of(Math.log(this.level));
    const evaluate = (): number => {
      this.level = Math.exp(logs[0]);
      const { logStepFactor } = this;
      let total = logPriorOfLog(prior, this.level);
      for (let start = 0, end = 0; start < cellCount; start = end) {
        end = this.endOfStep(start);
        total += logStepFactor + this.logEvidence(start, end);
      }
      return total;
    };
    const steps = this.isStart.reduce((total, value) => total + value, -1);
    const walker = new Walker(logs, evaluate, random);
    for (let round = 0; round < 2; round++) walker.step([0], 2 / Math.sqrt(prior.shape + STEP_SHAPE * steps));
    this.level = Math.exp(logs[0]);
  }

  private derive(): void {
    this.deriveCells();
    this.derivePoints();
  }

  private deriveCells(): void {
    const { cellRates, exposuresBefore } = this;
    this.mass = this.highestRate = 0;
    for (let cell = 0, total = 0; cell < cellRates.length; cell++) {
      total += cellRates[cell];
      this.cumulativeRates[cell] = total;
      this.mass += cellRates[cell] * (exposuresBefore[cell + 1] - exposuresBefore[cell]);
      this.highestRate = Math.max(this.highestRate, cellRates[cell]);
    }
  }

  private derivePoints(): void {
    const { cellRates, logRates, cells, perCell } = this;
    for (let cell = 0; cell < cellRates.length; cell++) {
      perCell[cell] = cellRates[cell] === cellRates[cell - 1] ? perCell[cell - 1] : Math.log(cellRates[cell]);
    }
    for (let point = 0; point < logRates.length; point++) logRates[point] = perCell[cells[point]];
  }
}
