/**
 * Turns the device's description of a Gaussian event into that of ../features.ts. The device gives the centre's offset
 * from a reference, on the globe along the axes there and last of all upwards; the log widths; and the correlations.
 */
import { RADIANS_PER_DEGREE, wrapLongitude } from "../../../process/axes.ts";
import type { FeatureMoments } from "../../../process/parallel-model.ts";
import { Frame } from "../frame.ts";
import type { Space } from "../space.ts";

export class FeatureRestorer {
  private readonly frame: Frame;
  private readonly centre: Float64Array;
  private readonly logUnits: Float64Array;

  constructor(
    private readonly space: Space,
    private readonly step: number,
  ) {
    this.frame = new Frame(space.width);
    this.centre = new Float64Array(space.width);
    this.logUnits = space.units.map((unit) => Math.log(unit * step));
  }

  restore(reference: Float64Array, device: FeatureMoments, { means, variances }: FeatureMoments): void {
    const { space, step, centre } = this;
    const { width, dimensions, radius, units } = space;
    for (let d = 0; d < width; d++) centre[d] = step * device.means[d];
    if (radius > 0) {
      this.frame.aim(reference, 0);
      this.frame.turn(centre, false);
    }
    for (let d = 0; d < width; d++) centre[d] += reference[d];
    space.locate(centre, 0, means);
    for (let d = 0; d < dimensions; d++) variances[d] = device.variances[d] * (step * units[d]) ** 2;
    for (let i = 0; width + i < device.means.length; i++) {
      means[dimensions + i] = device.means[width + i] + (i < dimensions ? this.logUnits[i] : 0);
      variances[dimensions + i] = device.variances[width + i];
    }
    if (radius === 0) return;
    const degree = radius * units[0] * RADIANS_PER_DEGREE;
    variances[0] = Math.min(180 ** 2 / 3, variances[0] / (degree * Math.cos(means[1] * RADIANS_PER_DEGREE)) ** 2);
    variances[1] /= degree ** 2;
    means[means.length - 1] = wrapLongitude(means[0], 0);
    variances[means.length - 1] = variances[0];
    means[0] = wrapLongitude(means[0]);
  }
}
