/** A background in proportion to a fixed shape. Only its level is sampled, just as a uniform background's is. */
import type { Random } from "../../math/random.ts";
import type { Background, BackgroundField, BackgroundLabels } from "../background.ts";
import { fixedField } from "../background.ts";
import type { PointValues } from "../point-values.ts";
import type { Sheets } from "./sheets.ts";

/** Stands in for zero at a point, so that a chain that starts with the point in the background can leave that state. */
const LEAST_HEIGHT = 1e-100;

/** Positions are as the model sees them. */
export interface FixedShape {
  readonly highest: number;
  /** As a background's. */
  readonly skipsGaps?: boolean;
  heightAt(position: Float64Array, pattern: number): number;
  /** Returns the position's pattern. */
  draw(random: Random, position: Float64Array): number;
}

export class ProportionalBackground implements Background {
  readonly logRates: PointValues;
  private readonly logHeights: Float64Array;

  readonly sheets: Sheets;
  readonly varying = [];
  readonly skipsGaps: boolean | undefined;

  /** `level` is the uniform background with the same mass. `writePosition` gives the first `count` points, and returns their patterns. */
  constructor(
    private readonly level: Background,
    private readonly shape: FixedShape,
    count: number,
    writePosition: (point: number, position: Float64Array) => number,
  ) {
    this.sheets = level.sheets;
    this.skipsGaps = shape.skipsGaps;
    const position = new Float64Array(level.sheets.axes.length);
    this.logRates = new Float64Array(count);
    this.logHeights = this.logRates.map((_, point) =>
      Math.log(Math.max(this.shape.heightAt(position, writePosition(point, position)), LEAST_HEIGHT)),
    );
    this.derive();
  }

  get field(): BackgroundField {
    return {
      ...fixedField(this.logHeights),
      unit: this.level.highestRate,
      updateFromCounts: (_nodes, _phases, partition, random) => this.level.update(partition, random),
    };
  }

  get mass(): number {
    return this.level.mass;
  }

  get highestRate(): number {
    return this.level.highestRate * this.shape.highest;
  }

  update(partition: BackgroundLabels, random: Random): void {
    this.level.update(partition, random);
    this.derive();
  }

  drawPosition(random: Random, position: Float64Array): number {
    return this.shape.draw(random, position);
  }

  rateAt(position: Float64Array, pattern: number): number {
    return this.level.rateAt(position, pattern) * this.shape.heightAt(position, pattern);
  }

  setImputed(): void {}

  scalars(): Record<string, number> {
    return {};
  }

  save(): Float64Array {
    return this.level.save();
  }

  load(values: Float64Array): void {
    this.level.load(values);
    this.derive();
  }

  private derive(): void {
    const { logRates, logHeights } = this;
    const [logRate] = this.level.logRates;
    for (let point = 0; point < logRates.length; point++) logRates[point] = logRate + logHeights[point];
  }
}
