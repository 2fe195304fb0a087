/**
 * The model's own coordinates, in which the window is about one unit wide whatever the data's units.
 *
 * Longitude and latitude become three coordinates on a sphere, which has no seam and no pole. A cluster is then a
 * Gaussian in the plane that touches the sphere at its centre, with axes east and north.
 */
import { type Box, isGeographic, RADIANS_PER_DEGREE, sphereOf, volumeOf, wrapLongitude } from "../../process/axes.ts";
import type { Domain } from "../../process/dataset.ts";

export class Space {
  /** The number of a cluster's axes. */
  readonly dimensions: number;
  /** The number of stored coordinates: one more on the sphere. */
  readonly width: number;
  /** The sphere's radius, or 0 in flat space. */
  readonly radius: number;
  /** The length of one unit along each of a cluster's axes, in the data's units or km. */
  readonly units: Float64Array;
  readonly logUnitVolume: number;
  private readonly box: Box;
  private readonly west: number;
  /** The last latitude, which a grid's row shares, with its circle's radius and height. */
  private readonly parallel: Float64Array = Float64Array.of(Number.NaN, 0, 0);

  constructor({ axes, box: wholeBox, patternBox: box = wholeBox }: Domain) {
    this.west = (wholeBox[0][0] + wholeBox[0][1]) / 2 - 180;
    this.box = box;
    this.dimensions = axes.length;
    this.units = Float64Array.from(box, ([low, high]) => high - low);
    if (isGeographic(axes)) this.units.fill(Math.sqrt(volumeOf(box.slice(0, 2), axes)), 0, 2);
    this.radius = isGeographic(axes) ? sphereOf(axes[0]).radius / this.units[0] : 0;
    this.width = axes.length + (isGeographic(axes) ? 1 : 0);
    this.logUnitVolume = this.units.reduce((total, unit) => total + Math.log(unit), 0);
  }

  /** Writes the stored coordinates of a position in the data's units. */
  embed(position: Float64Array, out: Float64Array, start: number): void {
    const shift = this.width - this.dimensions;
    for (let d = 2 * shift; d < this.dimensions; d++)
      out[start + d + shift] = (position[d] - this.box[d][0]) / this.units[d];
    if (shift === 0) return;
    const longitude = position[0] * RADIANS_PER_DEGREE;
    const { parallel } = this;
    if (position[1] !== parallel[0]) {
      parallel[0] = position[1];
      parallel[1] = this.radius * Math.cos(position[1] * RADIANS_PER_DEGREE);
      parallel[2] = this.radius * Math.sin(position[1] * RADIANS_PER_DEGREE);
    }
    out[start] = parallel[1] * Math.cos(longitude);
    out[start + 1] = parallel[1] * Math.sin(longitude);
    out[start + 2] = parallel[2];
  }

  /** The reverse of `embed`. Longitudes come out within 180 degrees of the window's middle. */
  locate(stored: Float64Array, start: number, position: Float64Array): void {
    const shift = this.width - this.dimensions;
    for (let d = 2 * shift; d < this.dimensions; d++)
      position[d] = this.box[d][0] + stored[start + d + shift] * this.units[d];
    if (shift === 0) return;
    const x = stored[start];
    const y = stored[start + 1];
    position[0] = wrapLongitude(Math.atan2(y, x) / RADIANS_PER_DEGREE, this.west);
    position[1] = Math.atan2(stored[start + 2], Math.sqrt(x * x + y * y)) / RADIANS_PER_DEGREE;
  }
}
