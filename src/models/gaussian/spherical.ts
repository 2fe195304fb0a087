/**
 * Gaussian clusters on the globe. An event's density is Gaussian in the plane that touches the sphere at its centre.
 * Lengths there are true to a relative (r / R)² / 6 at a distance r from the centre: 0.004% at 100 km and 0.4% at
 * 1,000 km. The far side of the globe projects onto the same plane, and a Gaussian factor in the depth below the plane
 * shuts it out.
 *
 * The density of an event as wide as a continent integrates to less than 1. Its lost offspring are treated as ignored
 * edges treat those outside the window. Marginals and draws all follow from this one density, through `Centres`.
 */
import { withRoom } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { Guides } from "../../process/guides.ts";
import type { Partition } from "../../process/partition.ts";
import type { PointTree } from "../../process/point-tree.ts";
import { Centres, DEPTH } from "./centres.ts";
import type { GaussianDataset } from "./dataset.ts";
import { Frame } from "./frame.ts";
import { GaussianModel, type ModelClass, SUMMARY } from "./model.ts";
import { planarGuides } from "./planar-guides.ts";
import type { Plane } from "./plane.ts";
import { SphericalEvents } from "./spherical-events.ts";

/** Puts a model of flat space on the globe. */
export function onGlobe(Base: ModelClass): ModelClass {
  return class extends Base implements Plane {
    readonly guides: Guides | undefined;
    private readonly frame: Frame = new Frame(this.space.width);
    private readonly centres: Centres = new Centres(this.space, this.centreLaw());
    /** Each summarised slot's sum of squared depths below the plane at its mean. */
    private depths: Float64Array = new Float64Array(0);

    constructor(dataset: GaussianDataset, random: Random, tree: PointTree) {
      super(dataset, random, tree, (space) => new SphericalEvents(space));
      const isPlain = this.space.dimensions === 2 && dataset.covariance.type === "full";
      this.guides = isPlain ? planarGuides(this, this.prior) : undefined;
      this.findSingle();
    }

    project(points: Int32Array, count: number, out: Float64Array): number {
      const { frame } = this;
      frame.aim(this.arrayOf(points[0]), this.startOf(points[0]));
      for (let i = 0; i < count; i++) frame.project(this.arrayOf(points[i]), this.startOf(points[i]), out, 2 * i);
      return 0;
    }

    projectCluster(slot: number, anchor: number, out: Float64Array, start: number): number {
      const { frame, moments } = this;
      const { mean, scatter } = this.centres;
      moments.writeMean(slot, mean, 0);
      moments.writeScatter(slot, scatter, 0);
      frame.aim(this.arrayOf(anchor), this.startOf(anchor));
      out[start] = moments.size(slot);
      frame.project(mean, 0, out, start + 1);
      frame.projectScatter(scatter, out, start + 3);
      return 0;
    }

    override logMarginal(slot: number): number {
      if (this.moments.size(slot) === 1) return this.logSingle[0];
      const flat = super.logMarginal(slot);
      return flat - (0.5 * this.depths[slot]) / (DEPTH * this.space.radius) ** 2;
    }

    logCorrection(slot: number): number {
      return this.moments.size(slot) === 1 ? 0 : this.centresOf(slot).logCorrection();
    }

    /** Given its centre, a cluster tells as much of its covariance as one with a further point does in flat space. */
    override drawParameters(slot: number, random: Random): void {
      const centres = this.centresOf(slot);
      centres.draw(random);
      this.drawWhiteningGiven(this.moments.size(slot) + 1, centres.about, random, this.whitening);
      this.events.set(slot, this.whitening, centres.centre, 0, 0, random);
    }

    override updateGiven(sizes: Int32Array, scatters: Float64Array, count: number, random: Random): void {
      super.updateGiven(sizes, scatters, count, random);
      this.findSingle();
    }

    override loadShared(values: Float64Array): void {
      super.loadShared(values);
      this.findSingle();
    }

    /** The centres are drawn, and the shared parameters are updated given them, which needs no quadrature. */
    protected override gatherScatters({ sizes, slotCount }: Partition, random: Random): number {
      const { about } = this.centres;
      let count = 0;
      for (let slot = 0; slot < slotCount; slot++) {
        if (sizes[slot] === 0) continue;
        this.centresOf(slot).draw(random);
        for (let i = 0; i < about.length; i++) this.scatters[count * about.length + i] = about[i];
        this.scatterSizes[count++] = sizes[slot] + 1;
      }
      return count;
    }

    protected override logPredictiveOfOffset(slot: number, at: number): number {
      const size = this.moments.size(slot);
      this.frame.aim(this.summaries, at + SUMMARY.mean);
      this.frame.turn(this.vector, true);
      const depth = this.vector[this.vector.length - 1] / (DEPTH * this.space.radius);
      return super.logPredictiveOfOffset(slot, at) - (0.5 * depth * depth * size) / (size + 1);
    }

    protected override writeScatter(slot: number, out: Float64Array, start: number): void {
      const { frame } = this;
      const { mean, scatter } = this.centres;
      this.moments.writeMean(slot, mean, 0);
      this.moments.writeScatter(slot, scatter, 0);
      frame.aim(mean, 0);
      this.depths = withRoom(this.depths, slot + 1);
      this.depths[slot] =
        frame.projectScatter(scatter, out, start) +
        this.moments.size(slot) * (this.space.radius - frame.heightOf(mean)) ** 2;
    }

    private centresOf(slot: number): Centres {
      const { centres, moments } = this;
      moments.writeMean(slot, centres.mean, 0);
      moments.writeScatter(slot, centres.scatter, 0);
      centres.start(moments.size(slot));
      return centres;
    }

    /** A lone point's marginal, the mean of an event's mass. It is the same everywhere if the prior is round. */
    private findSingle(): void {
      const { centres } = this;
      centres.mean.fill(0)[0] = this.space.radius;
      centres.scatter.fill(0);
      centres.start(1);
      this.logSingle[0] = centres.logCorrection();
    }
  };
}

export const SphericalModel: ModelClass = onGlobe(GaussianModel);
