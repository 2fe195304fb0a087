/** The even part b of a background with steady sources, as the sources' own state sees it: b S on the uneven axes. */
import { UniformBackground } from "../../process/background.ts";
import { Sheets } from "../../process/backgrounds/sheets.ts";
import type { Domain } from "../../process/dataset.ts";
import type { Rate } from "../../process/settings.ts";

export class EvenPart extends UniformBackground {
  override readonly logRates: Float64Array;
  private readonly logSpans: Float64Array | undefined;

  /** `logSpans` has log S for each point, or one for all. No imputed point is counted. */
  constructor(prior: Rate, domain: Domain, startingCount: number, logSpans: Float64Array) {
    super(prior, new Sheets(domain), startingCount, domain.observedVolume);
    this.logSpans = logSpans;
    this.logRates = new Float64Array(logSpans.length);
    this.load(this.save());
  }

  override load(values: ArrayLike<number>): void {
    super.load(values);
    const logRate = Math.log(values[0]);
    this.logSpans?.forEach((logSpan, point) => {
      this.logRates[point] = logRate + logSpan;
    });
  }
}
