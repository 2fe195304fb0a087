/** A background that is even within each pattern, at the shared rate times that pattern's factor. */
import { cumulativeSums, sum, withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { drawUniform } from "../axes.ts";
import type { Background, BackgroundField, BackgroundLabels } from "../background.ts";
import { drawFromCumulative } from "../backgrounds/lattice.ts";
import { Sheets } from "../backgrounds/sheets.ts";
import { type Domain, patternsOf } from "../dataset.ts";
import { BACKGROUND } from "../partition.ts";
import { volumeWithin, WindowTest } from "../regions/window.ts";
import { type GammaPrior, logPriorOfLog, startingValue } from "../settings.ts";
import { OF_RATES, type Varying } from "./varying.ts";

export class PatternBackground implements Background {
  readonly sheets: Sheets;
  readonly logRates: Float64Array;
  readonly skipsGaps: boolean = true;
  readonly varying: readonly Varying[];
  mass = 0;
  highestRate = 0;
  private rate = 0;
  private readonly factors: Float64Array;
  /** Each pattern's background points, as of the last update. */
  private readonly counts: Float64Array;
  private readonly windows: readonly WindowTest[];
  private cumulative: Float64Array = new Float64Array(0);
  private imputedPatterns: Int32Array = new Int32Array(0);

  /** `patterns` has one for each fitted and held-out point. `volumes` are the windows', or their exposures. */
  constructor(
    private readonly prior: GammaPrior,
    domain: Domain,
    private readonly patterns: Int32Array,
    startingCount: number,
    private readonly volumes: Float64Array = Float64Array.from(patternsOf(domain), (pattern) => volumeWithin(pattern)),
  ) {
    this.sheets = new Sheets(domain);
    this.windows = patternsOf(domain).map((pattern) => new WindowTest(pattern));
    this.logRates = new Float64Array(patterns.length);
    this.factors = new Float64Array(volumes.length);
    this.counts = new Float64Array(volumes.length);
    this.varying = [this.rates(prior)];
    this.load(Float64Array.of(startingValue(prior, startingCount / sum(volumes))));
  }

  get field(): BackgroundField {
    return {
      isSmooth: false,
      strides: [],
      places: new Float64Array(0),
      firstNodes: this.patterns,
      unit: this.rate,
      heights: this.factors,
      phaseHeights: Float64Array.of(1),
      updateFromCounts: (nodes, _phases, partition, random) => {
        this.counts.set(nodes);
        this.draw(partition, partition.firstImputed, random);
      },
    };
  }

  update(partition: BackgroundLabels, random: Random): void {
    this.counts.fill(0);
    this.draw(partition, 0, random);
  }

  /** The gaps get the share of the draws that they would at the mean rate. */
  drawPosition(random: Random, position: Float64Array): number {
    const { sheets } = this;
    const isInWindow = (pattern: number): boolean => {
      drawUniform(sheets.boxes[pattern], sheets.axes, random, position);
      return this.windows[sheets.toModel(position, pattern)].contains(position);
    };
    const first = sheets.draw(random);
    if (!isInWindow(first)) return first;
    const pattern = drawFromCumulative(this.cumulative, random);
    while (!isInWindow(pattern));
    return pattern;
  }

  rateAt(_position: Float64Array, pattern: number): number {
    return this.rate * this.factors[pattern];
  }

  setImputed(point: number, _position: Float64Array, pattern: number): void {
    const place = point - this.patterns.length;
    this.imputedPatterns = withRoom(this.imputedPatterns, place + 1);
    this.imputedPatterns[place] = pattern;
  }

  scalars(): Record<string, number> {
    return {};
  }

  /** After the mean rate come the shared rate and the factors. */
  save(): Float64Array {
    const values = new Float64Array(2 + this.factors.length);
    values.set([this.mass / sum(this.volumes), this.rate]);
    values.set(this.factors, 2);
    return values;
  }

  /** A mean rate alone is every pattern's. */
  load(values: Float64Array): void {
    this.rate = values[1] ?? values[0];
    if (values.length > 1) this.factors.set(values.subarray(2));
    else this.factors.fill(1);
    this.derive();
  }

  private get exposure(): number {
    return this.volumes.reduce((total, volume, pattern) => total + volume * this.factors[pattern], 0);
  }

  /** Adds the background points from `first` on to the counts, and draws the shared rate. */
  private draw({ labels, pointCount }: BackgroundLabels, first: number, random: Random): void {
    const { counts, patterns, prior } = this;
    for (let point = first; point < pointCount; point++) {
      if (labels[point] !== BACKGROUND) continue;
      counts[point < patterns.length ? patterns[point] : this.imputedPatterns[point - patterns.length]]++;
    }
    this.rate = random.gamma(prior.shape + sum(counts), prior.rate + this.exposure);
    this.derive();
  }

  private derive(): void {
    const { rate, factors, patterns, logRates } = this;
    const logs = factors.map((factor) => Math.log(rate * factor));
    for (let point = 0; point < logRates.length; point++) logRates[point] = logs[patterns[point]];
    this.mass = rate * this.exposure;
    this.highestRate = rate * factors.reduce((a, b) => Math.max(a, b));
    this.cumulative = cumulativeSums(factors.map((factor, pattern) => factor * this.volumes[pattern]));
  }

  private rates(prior: GammaPrior): Varying {
    const { counts, volumes } = this;
    return {
      name: "backgroundRate",
      latitude: OF_RATES,
      shared: () => this.rate,
      leastLog: () => -Infinity,
      weigh: () => ({
        logLikelihood: (pattern, log) => counts[pattern] * log - this.rate * volumes[pattern] * Math.exp(log),
        information: (pattern) => counts[pattern],
      }),
      logPrior: (shift) => logPriorOfLog(prior, this.rate * Math.exp(shift)),
      take: (logFactors, shift) => {
        this.rate *= Math.exp(shift);
        this.factors.set(logFactors.map(Math.exp));
        this.derive();
      },
    };
  }
}
