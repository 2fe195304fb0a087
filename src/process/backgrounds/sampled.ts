/**
 * A background whose shape is sampled: λ0(x) = mean rate × h(x) × Π g(t) / Z, with h on a lattice for each sheet and one g
 * for each rhythm. Z keeps the shape's mean at one, so the mean rate and its prior are just those of a uniform background.
 */

import { concatenated, extent, withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Background, BackgroundField, BackgroundLabels } from "../background.ts";
import { BACKGROUND } from "../partition.ts";
import type { PointValues } from "../point-values.ts";
import { Factor } from "./factor.ts";
import { drawFromCumulative, Lattice } from "./lattice.ts";
import { phaseAt, phaseCountOf, phaseShares, type Rhythm, stepsOfPhases } from "./rhythms.ts";
import type { Sheets } from "./sheets.ts";

export interface SampledShape {
  /** The cells along each axis. */
  readonly cells: readonly number[];
  readonly isSmooth: boolean;
  /** True if only the rhythms are sampled. */
  readonly isEven: boolean;
  readonly rhythms: readonly Rhythm[];
  readonly timeAxis: number;
  readonly concentration: number | undefined;
}

export class SampledBackground implements Background {
  readonly logRates: PointValues;
  readonly sheets: Sheets;
  readonly varying = [];
  /** One for each sheet. They differ in their boxes alone, so the first stands for all in what else they hold. */
  private readonly lattices: readonly Lattice[];
  private readonly lattice: Lattice;
  /** Each node's share of the sheets. */
  private readonly shares: Float64Array;
  private readonly spread: Factor;
  private readonly cycles: Factor[];
  private readonly steps: Int32Array[];
  /** For each node, the share of its integral in each phase. */
  private readonly phaseShares: Float64Array[];
  /** Each point's lattice, by its first node, its place on that, and its phase. */
  private firstNodes: Int32Array = new Int32Array(0);
  private places: Float64Array = new Float64Array(0);
  private phases: Int32Array = new Int32Array(0);
  private readonly place: Float64Array;
  /** Π g in each phase, and its largest value in the window. */
  private readonly phaseHeights: Float64Array;
  private highestPhase = 1;
  private readonly cumulative: Float64Array;
  /** The mean rate over Z. */
  private unit = 0;

  /** `level` is the uniform background with the same mean. `writePosition` gives the first `count` points, and returns their patterns. */
  constructor(
    private readonly level: Background,
    private readonly shape: SampledShape,
    count: number,
    writePosition: (point: number, position: Float64Array) => number,
  ) {
    const { cells, isSmooth, rhythms, timeAxis, concentration } = shape;
    this.sheets = level.sheets;
    const { boxes, axes } = this.sheets;
    this.lattices = boxes.map((box) => new Lattice(box, axes, cells, isSmooth));
    const [lattice] = this.lattices;
    this.lattice = lattice;
    this.shares = Float64Array.from(
      boxes.flatMap((_, sheet) => Array.from(lattice.shares, (share) => share * level.sheets.shares[sheet])),
    );
    this.spread = new Factor(this.shares, concentration);
    this.cycles = rhythms.map(({ cells }) => new Factor(new Float64Array(cells).fill(1 / cells), concentration));
    this.steps = stepsOfPhases(rhythms);
    this.phaseShares = boxes.flatMap((box) => {
      const inTime = phaseShares(rhythms, lattice, timeAxis, box[timeAxis]);
      return Array.from(lattice.shares, (_, node) => inTime[lattice.indexAlong(timeAxis, node)]);
    });
    this.place = new Float64Array(lattice.divided.length);
    this.phaseHeights = new Float64Array(phaseCountOf(rhythms));
    this.cumulative = new Float64Array(this.shares.length);
    this.logRates = new Float64Array(count);
    const position = new Float64Array(axes.length);
    for (let point = count - 1; point >= 0; point--) {
      this.setImputed(point, position, writePosition(point, position));
    }
    this.derive();
  }

  get field(): BackgroundField {
    const { lattice, places, unit, phaseHeights } = this;
    return {
      isSmooth: lattice.isSmooth,
      strides: lattice.divided.map((d) => lattice.strides[d]),
      places,
      firstNodes: this.firstNodes,
      phases: this.cycles.length > 0 ? this.phases : undefined,
      unit,
      heights: this.spread.heights,
      phaseHeights,
      updateFromCounts: (nodes, phases, partition, random) => {
        this.level.update(partition, random);
        const phaseCounts = this.countPoints(partition, partition.firstImputed, random).map(
          (count, phase) => count + (phases[phase] ?? 0),
        );
        for (let node = 0; node < this.shares.length; node++) this.spread.counts[node] += nodes[node];
        this.drawFactors(phaseCounts, random);
        this.normalise();
      },
    };
  }

  get mass(): number {
    return this.level.mass;
  }

  get highestRate(): number {
    return this.unit * this.highestPhase * extent(this.spread.heights)[1];
  }

  setImputed(point: number, seen: Float64Array, pattern: number): void {
    const sheet = this.sheets.locate(seen, pattern);
    const { position } = this.sheets;
    const width = this.place.length;
    this.places = withRoom(this.places, (point + 1) * width);
    this.phases = withRoom(this.phases, point + 1);
    this.firstNodes = withRoom(this.firstNodes, point + 1);
    this.firstNodes[point] = sheet * this.lattice.nodeCount;
    this.lattices[sheet].writePlace(position, this.places, point * width);
    this.phases[point] = phaseAt(this.shape.rhythms, position[this.shape.timeAxis]);
  }

  /** Each point is credited to one of the tents above it, by its conditional; then each factor is drawn in turn. */
  update(partition: BackgroundLabels, random: Random): void {
    this.level.update(partition, random);
    this.drawFactors(this.countPoints(partition, 0, random), random);
    this.derive();
  }

  private drawFactors(phaseCounts: Int32Array, random: Random): void {
    const { spread, cycles, steps } = this;
    if (!this.shape.isEven && this.shares.length > 1) spread.update(random);
    const inPhases = this.spreadOverPhases();
    cycles.forEach((cycle, r) => {
      cycle.counts.fill(0);
      cycle.exposures.fill(0);
      for (let phase = 0; phase < inPhases.length; phase++) {
        cycle.counts[steps[r][phase]] += phaseCounts[phase];
        cycle.exposures[steps[r][phase]] += inPhases[phase] * this.heightOfPhase(phase, r);
      }
      cycle.update(random);
    });
  }

  drawPosition(random: Random, position: Float64Array): number {
    const { rhythms, timeAxis } = this.shape;
    const { nodeCount } = this.lattice;
    for (;;) {
      const node = drawFromCumulative(this.cumulative, random);
      const sheet = Math.floor(node / nodeCount);
      this.lattices[sheet].draw(node % nodeCount, random, position);
      const height = this.phaseHeights[phaseAt(rhythms, position[timeAxis])];
      if (random.uniform() * this.highestPhase <= height) return this.sheets.toModel(position, sheet);
    }
  }

  rateAt(seen: Float64Array, pattern: number): number {
    const sheet = this.sheets.locate(seen, pattern);
    const { position } = this.sheets;
    const { rhythms, timeAxis } = this.shape;
    this.lattices[sheet].writePlace(position, this.place, 0);
    return (
      this.unit *
      this.heightAt(this.place, 0, sheet * this.lattice.nodeCount) *
      this.phaseHeights[phaseAt(rhythms, position[timeAxis])]
    );
  }

  scalars(): Record<string, number> {
    return {};
  }

  save(): Float64Array {
    return concatenated(Float64Array, [this.level.save(), ...this.factorValues()]);
  }

  /** A mean rate alone leaves the shape as it is. */
  load(values: Float64Array): void {
    this.level.load(values);
    let at = 1;
    for (const own of this.factorValues()) {
      own.set(values.subarray(at, at + own.length));
      at += own.length;
    }
    this.derive();
  }

  private factorValues(): Float64Array[] {
    return [this.spread, ...this.cycles].map(({ values }) => values);
  }

  /** h at a place. It leaves each node's term in the lattice's `weights`. */
  private heightAt(places: Float64Array, start: number, firstNode: number): number {
    const { nodes, weights } = this.lattice;
    const { heights } = this.spread;
    this.lattice.visit(places, start, firstNode);
    let height = 0;
    for (let k = 0; k < nodes.length; k++) {
      weights[k] *= heights[nodes[k]];
      height += weights[k];
    }
    return height;
  }

  /** Π g, without rhythm number `skipped`. */
  private heightOfPhase(phase: number, skipped: number): number {
    let height = 1;
    for (let r = 0; r < this.cycles.length; r++)
      if (r !== skipped) height *= this.cycles[r].heights[this.steps[r][phase]];
    return height;
  }

  /** Fills the counts of the nodes, and returns those of the phases, for the points from `first` on. */
  private countPoints({ labels, pointCount }: BackgroundLabels, first: number, random: Random): Int32Array {
    const { nodes, weights } = this.lattice;
    const counts = this.spread.counts.fill(0);
    const phaseCounts = new Int32Array(this.phaseHeights.length);
    for (let point = first; point < pointCount; point++) {
      if (labels[point] !== BACKGROUND) continue;
      this.heightAt(this.places, point * this.place.length, this.firstNodes[point]);
      counts[nodes[nodes.length > 1 ? random.categorical(weights) : 0]]++;
      phaseCounts[this.phases[point]]++;
    }
    return phaseCounts;
  }

  /** The integral of h over each phase, as a share of the box. */
  private spreadOverPhases(): Float64Array {
    const totals = new Float64Array(this.phaseHeights.length);
    this.phaseShares.forEach((shares, node) => {
      const mass = this.spread.heights[node] * this.shares[node];
      for (let phase = 0; phase < totals.length; phase++) totals[phase] += mass * shares[phase];
    });
    return totals;
  }

  private normalise(): void {
    const { phaseHeights } = this;
    const { heights, exposures } = this.spread;
    for (let phase = 0; phase < phaseHeights.length; phase++) phaseHeights[phase] = this.heightOfPhase(phase, -1);
    let integral = 0;
    this.highestPhase = 0;
    this.phaseShares.forEach((shares, node) => {
      let meanHeight = 0;
      for (let phase = 0; phase < shares.length; phase++) {
        meanHeight += shares[phase] * phaseHeights[phase];
        if (shares[phase] > 1e-9) this.highestPhase = Math.max(this.highestPhase, phaseHeights[phase]);
      }
      exposures[node] = meanHeight * this.shares[node];
      integral += heights[node] * exposures[node];
      this.cumulative[node] = (node > 0 ? this.cumulative[node - 1] : 0) + heights[node] * this.shares[node];
    });
    this.unit = this.level.save()[0] / integral;
  }

  private derive(): void {
    const { lattice, phaseHeights, logRates, places, phases } = this;
    const { heights } = this.spread;
    this.normalise();
    const width = this.place.length;
    const logPhases = phaseHeights.map((height) => Math.log(this.unit) + Math.log(height));
    const logHeights = heights.map(Math.log);
    for (let point = 0; point < logRates.length; point++) {
      const height = this.heightAt(places, point * width, this.firstNodes[point]);
      logRates[point] = logPhases[phases[point]] + (lattice.isSmooth ? Math.log(height) : logHeights[lattice.nodes[0]]);
    }
  }
}
