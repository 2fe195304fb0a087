/** When an event's documents are written. Times count from the start of the window. */
import { withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { LOG_TWO_PI } from "../../math/special.ts";
import type { Partition } from "../../process/partition.ts";
import { Learned, type LearnedSettings } from "./learned.ts";

/** An event's density is exp(logPeak - ((t - centre) / width)² / 2) from `start` up to `end`, and 0 beyond. */
export interface EventTime {
  centre: number;
  width: number;
  start: number;
  end: number;
  logPeak: number;
}

export function logTimeDensity({ centre, width, start, end, logPeak }: EventTime, time: number): number {
  const gap = time - centre;
  return time < start || time >= end ? -Infinity : logPeak - (0.5 * gap * gap) / (width * width);
}

/** The clusters' times, with a flat prior on their centres. */
export interface Times {
  readonly width: Learned;
  reserve(slotCount: number): void;
  clear(slot: number): void;
  change(slot: number, time: number, amount: number): void;
  logPredictive(slot: number, time: number): number;
  logMarginal(slot: number): number;
  drawCentre(slot: number, random: Random): number;
  /** Fills in the event at a centre. */
  place(centre: number, event: EventTime): void;
  drawTime(event: EventTime, random: Random): number;
  updateWidth(partition: Partition, random: Random): void;
}

/** Where a slot holds its size, its first time, the sums of offsets from that and of their squares, and log (1 + 1/n). */
const [SIZE, ANCHOR, SUM, SQUARES, LOG_SPREAD, STRIDE] = [0, 1, 2, 3, 4, 5];

/** Gaussian times with one standard deviation σ for all events. */
export class GaussianTimes implements Times {
  readonly width: Learned;
  private moments: Float64Array = new Float64Array(0);
  private logPeakWidth = 0;
  private knownLogPeak = 0;

  constructor(width: LearnedSettings, random: Random) {
    this.width = new Learned(width, random);
  }

  reserve(slotCount: number): void {
    this.moments = withRoom(this.moments, slotCount * STRIDE);
  }

  clear(slot: number): void {
    this.moments.fill(0, slot * STRIDE, (slot + 1) * STRIDE);
  }

  change(slot: number, time: number, amount: number): void {
    const { moments } = this;
    const at = slot * STRIDE;
    if (moments[at + SIZE] === 0) moments[at + ANCHOR] = time;
    const offset = time - moments[at + ANCHOR];
    moments[at + SIZE] += amount;
    moments[at + SUM] += amount * offset;
    moments[at + SQUARES] += amount * offset * offset;
    moments[at + LOG_SPREAD] = Math.log1p(1 / moments[at + SIZE]);
  }

  logPredictive(slot: number, time: number): number {
    const size = this.moments[slot * STRIDE + SIZE];
    const z = (time - this.mean(slot)) / this.width.value;
    return this.logPeak() - 0.5 * (this.moments[slot * STRIDE + LOG_SPREAD] + (z * z * size) / (size + 1));
  }

  logMarginal(slot: number): number {
    const size = this.moments[slot * STRIDE + SIZE];
    return (size - 1) * this.logPeak() - 0.5 * (Math.log(size) + this.scatter(slot) / this.width.value ** 2);
  }

  drawCentre(slot: number, random: Random): number {
    return this.mean(slot) + (this.width.value * random.normal()) / Math.sqrt(this.moments[slot * STRIDE + SIZE]);
  }

  place(centre: number, event: EventTime): void {
    event.centre = centre;
    event.width = this.width.value;
    event.logPeak = this.logPeak();
  }

  drawTime({ centre, width }: EventTime, random: Random): number {
    return centre + width * random.normal();
  }

  updateWidth({ sizes, slotCount }: Partition, random: Random): void {
    let freedom = 0;
    let scatter = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] < 2) continue;
      freedom += sizes[slot] - 1;
      scatter += this.scatter(slot);
    }
    this.width.update((width) => -freedom * Math.log(width) - (0.5 * scatter) / width ** 2, freedom, random);
  }

  private logPeak(): number {
    if (this.logPeakWidth !== this.width.value) {
      this.logPeakWidth = this.width.value;
      this.knownLogPeak = -0.5 * LOG_TWO_PI - Math.log(this.logPeakWidth);
    }
    return this.knownLogPeak;
  }

  private mean(slot: number): number {
    const at = slot * STRIDE;
    return this.moments[at + ANCHOR] + this.moments[at + SUM] / this.moments[at + SIZE];
  }

  private scatter(slot: number): number {
    const at = slot * STRIDE;
    return Math.max(0, this.moments[at + SQUARES] - this.moments[at + SUM] ** 2 / this.moments[at + SIZE]);
  }
}
