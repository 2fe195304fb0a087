/** The Omori factor for the parallel sampler's device. It adds a last coordinate to a model of places. */
import omori from "../../../../shaders/parallel/models/omori.wgsl?raw";
import type { Random } from "../../../math/random.ts";
import type { Allocate, Records } from "../../../process/model-shader.ts";
import {
  type FeatureMoments,
  type Grid,
  type LastingEvents,
  momentsOf,
  type Notes,
  type ParallelModel,
  type Scales,
} from "../../../process/parallel-model.ts";
import type { Partition } from "../../../process/partition.ts";
import type { ParallelFactor } from "../factor.ts";
import type { ProductModel } from "../product.ts";
import { END } from "./decay.ts";
import type { OmoriFactor } from "./factor.ts";
import { omoriKind } from "./index.ts";

/** The names that the factor's source takes over from that of the places. */
const WRAPPED =
  /\b(WIDTH|FEATURES|Stats|statsOf|combine|statsOfSums|logMarginal|logCorrection|Guide|guideOf|logGuide|drawTheta|isResolved|Density|densityOf|(?<!\.)logDensity(?=\()|reachOf|describe)\b/g;
/** Lags are counted in bins of their logarithm. Taking a bin's points at their mean errs by under 5e-6 p nats a point. */
const BINS = { anOctave: 32, octaves: 33, parts: 256 };

class ParallelOmori implements ParallelModel {
  readonly source: string;
  readonly grid: Grid;
  readonly memberSteps: number;
  readonly featureCount: number;
  readonly notes: Notes;
  readonly lasting: LastingEvents;
  readonly sharedWords = 2 * BINS.anOctave * BINS.octaves;
  readonly readsClusters = true;
  private readonly last: number;
  /** The features of the places, on the device and in the model. */
  private readonly placed: FeatureMoments;
  private readonly restored: FeatureMoments;

  constructor(
    private readonly places: ParallelModel,
    private readonly factor: OmoriFactor,
    private readonly model: ProductModel,
  ) {
    this.grid = places.grid;
    this.last = this.grid.origin.length - 1;
    this.memberSteps = places.memberSteps;
    this.notes = places.notes;
    this.lasting = places.lasting;
    this.featureCount = places.featureCount + 1;
    this.placed = momentsOf(places.featureCount);
    this.restored = momentsOf(model.featureCount - 1);
    this.source = [
      `const WIDTH_0 = ${this.last}u;`,
      `const BINS_AN_OCTAVE = ${BINS.anOctave}.0;`,
      `const START_VECTORS = ${Math.ceil((factor.starts?.length ?? 1) / 4)}u;`,
      `const HAS_STARTS = ${factor.starts !== undefined};`,
      `const PARTS_A_BIN = ${BINS.parts}.0;`,
      places.source.replace(WRAPPED, "$&_0").replaceAll("cluster.stats", "$&.places"),
      omori,
    ].join("\n");
  }

  drawHeld(slot: number, random: Random): number {
    return Math.ceil(this.stepsTo(this.factor.clusters[slot].draw(random)));
  }

  writePoint(point: number, out: Float64Array): void {
    this.places.writePoint(point, out);
    out[this.last] = this.factor.valueAt(point);
  }

  pack(allocate: Allocate, logLevel: number, random: Random): Scales {
    const { decay } = this.factor.prior;
    const { step } = this.grid;
    const record = allocate("decay", 1);
    const numbers = { delay: decay.delay, exponent: decay.exponent, step };
    for (const [field, value] of Object.entries(numbers)) record.floats[record.offsetOf(field)] = value;
    record.integers[record.offsetOf("start")] = Math.ceil(this.stepsTo(decay.start));
    const starts = this.factor.starts?.map((start) => Math.ceil(this.stepsTo(start)));
    record.integers.set(starts ?? [], record.offsetOf("starts"));
    record.integers[record.offsetOf("end")] = Math.ceil(this.stepsTo(END));
    const { logVolume, widths, logMarkOdds, ...rest } = this.places.pack(allocate, logLevel, random);
    const logMostAlone = Math.log(decay.mass(1 - decay.start)) + decay.logPeak(1);
    return {
      ...rest,
      logVolume: logVolume + Math.log(this.factor.span),
      widths: [...widths, decay.delay / step],
      logMarkOdds: [logMarkOdds[0] - logMostAlone, Infinity],
    };
  }

  /** The onsets come with the clusters. */
  loadEvents(events: Records, count: number, slots?: Int32Array): void {
    this.places.loadEvents(events, count, slots);
  }

  /** A slot's list of times is left empty, for its imputed points to join. */
  loadClusters(clusters: Records, count: number, slots?: Int32Array): void {
    const { factor, grid, last } = this;
    const { stride, floats, integers, words } = clusters;
    const offsetOf = (field: string): number => clusters.offsetOf(field.replace("stats.", "stats.places."));
    this.places.loadClusters({ stride, floats, integers, words, offsetOf }, count, slots);
    for (let k = 0, at = offsetOf("origin") + last; k < count; k++, at += stride) {
      const slot = slots ? slots[k] : k;
      factor.clear(slot);
      factor.setLocation(slot, grid.origin[last] + grid.step * (integers[at] - 0.5));
    }
  }

  updateShared(partition: Partition, totals: Uint32Array, random: Random): void {
    const bins: { count: number; lag: number }[] = [];
    for (let at = 0; at < this.sharedWords; at += 2) {
      if (totals[at] === 0) continue;
      const place = at / 2 + totals[at + 1] / totals[at] / BINS.parts;
      bins.push({ count: totals[at], lag: this.grid.step * 2 ** (place / BINS.anOctave - 1) });
    }
    this.places.updateShared(partition, totals, random);
    const logsOf = (delay: number): number =>
      bins.reduce((sum, { count, lag }) => sum + count * Math.log1p(lag / delay), 0);
    this.factor.updateGivenOnsets(partition, logsOf, random);
    this.model.gatherRadii();
  }

  restoreFeatures(reference: Float64Array, device: FeatureMoments, out: FeatureMoments): void {
    const { factor, grid, last } = this;
    const from = device.means.length - 1;
    const to = out.means.length - 1;
    const { placed, restored } = this;
    for (let i = 0; i < from; i++) {
      placed.means[i] = device.means[i];
      placed.variances[i] = device.variances[i];
    }
    this.places.restoreFeatures(reference, placed, restored);
    for (let i = 0; i < to; i++) {
      out.means[i] = restored.means[i];
      out.variances[i] = restored.variances[i];
    }
    out.means[to] = factor.origin + factor.span * (reference[last] + grid.step * device.means[from]);
    out.variances[to] = device.variances[from] * (factor.span * grid.step) ** 2;
  }

  private stepsTo(time: number): number {
    return (time - this.grid.origin[this.last]) / this.grid.step;
  }
}

export const omoriParallel: ParallelFactor = {
  kind: omoriKind.name,
  specimen: {
    name: "aftershocks",
    settings: { timeShape: "omori", time: "time", omoriDelay: 1e-3, omoriExponent: 1.1 },
  },
  open: (places, model) => new ParallelOmori(places, model.factors[1] as OmoriFactor, model),
};
