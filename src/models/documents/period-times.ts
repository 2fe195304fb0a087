/** The baseline's times: an event's documents are spread evenly over the period that its centre lies in. */
import { InputError } from "../../data/errors.ts";
import { firstAtLeast, withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Periods } from "../../process/dataset.ts";
import { Learned } from "./learned.ts";
import type { EventTime, Times } from "./times.ts";

const MOST_PERIODS = 100_000;

function periodAt(edges: Float64Array, time: number): number {
  const next = firstAtLeast(edges, 1, edges.length - 1, time);
  return edges[next] === time && next < edges.length - 1 ? next : next - 1;
}

/** Periods of a given length from the start of the window. The last one ends with it. `times` count from there. */
export function dividePeriods(length: number, [low, high]: readonly [number, number], times: Float64Array): Periods {
  const count = Math.max(1, Math.ceil((high - low) / length - 1e-9));
  if (count > MOST_PERIODS) {
    throw new InputError(`"period" is ${length}, which makes ${count} periods; the limit is ${MOST_PERIODS}.`);
  }
  const edges = Float64Array.from({ length: count + 1 }, (_, i) => (i < count ? low + i * length : high));
  const fromLow = edges.map((edge) => edge - low);
  return { edges, ofPoint: Int32Array.from(times, (time) => periodAt(fromLow, time)) };
}

export class PeriodTimes implements Times {
  /** The standard deviation of times within a period. */
  readonly width: Learned;
  private readonly edges: Float64Array;
  private sizes: Int32Array = new Int32Array(0);
  private periods: Int32Array = new Int32Array(0);

  /** `edges` count from the start of the window. */
  constructor(edges: Float64Array, random: Random) {
    const length = edges[1];
    this.edges = edges;
    this.width = new Learned({ prior: length / Math.sqrt(12), least: 0, most: length, guess: length }, random);
  }

  reserve(slotCount: number): void {
    this.sizes = withRoom(this.sizes, slotCount);
    this.periods = withRoom(this.periods, slotCount);
  }

  clear(slot: number): void {
    this.sizes[slot] = 0;
  }

  change(slot: number, time: number, amount: number): void {
    if (this.sizes[slot] === 0) this.periods[slot] = periodAt(this.edges, time);
    this.sizes[slot] += amount;
  }

  logPredictive(slot: number, time: number): number {
    return periodAt(this.edges, time) === this.periods[slot] ? -Math.log(this.lengthOf(this.periods[slot])) : -Infinity;
  }

  logMarginal(slot: number): number {
    return (1 - this.sizes[slot]) * Math.log(this.lengthOf(this.periods[slot]));
  }

  drawCentre(slot: number): number {
    return this.edges[this.periods[slot]] + this.lengthOf(this.periods[slot]) / 2;
  }

  place(centre: number, event: EventTime): void {
    const period = periodAt(this.edges, centre);
    event.start = this.edges[period];
    // The window's last period includes its end.
    event.end = this.edges[period + 1] * (period + 2 === this.edges.length ? 1 + 1e-12 : 1);
    event.centre = event.start + this.lengthOf(period) / 2;
    event.width = Infinity;
    event.logPeak = -Math.log(this.lengthOf(period));
  }

  drawTime({ start, end }: EventTime, random: Random): number {
    return start + random.uniform() * (end - start);
  }

  updateWidth(): void {}

  private lengthOf(period: number): number {
    return this.edges[period + 1] - this.edges[period];
  }
}
