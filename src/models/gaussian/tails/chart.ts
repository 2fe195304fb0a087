/**
 * Offsets from a place, on a cluster's own axes. On the globe east and north are those of Lambert's azimuthal projection,
 * which keeps areas, so a density of offsets is a density on the sphere. Its lengths are chords, and end at the antipode.
 */
import { Frame } from "../frame.ts";
import type { Space } from "../space.ts";

export class Chart {
  /** The numbers that hold a place: its stored coordinates, and on the globe the unit vectors east and north. */
  readonly length: number;
  private readonly frame: Frame;

  constructor(private readonly space: Space) {
    this.length = space.width + (space.radius > 0 ? 6 : 0);
    this.frame = new Frame(space.width);
  }

  /** Completes a place whose coordinates are written. */
  aim(place: Float64Array, at: number): void {
    if (this.space.radius === 0) return;
    this.frame.aim(place, at);
    for (let i = 0; i < 6; i++) place[at + this.space.width + i] = this.frame.rows[i];
  }

  /** Brings coordinates that lie off the sphere, such as a mean's, onto it. */
  lift(place: Float64Array, at: number): void {
    const { radius } = this.space;
    if (radius === 0) return;
    this.frame.aim(place, at);
    for (let d = 0; d < 3; d++) place[at + d] = radius * this.frame.rows[6 + d];
  }

  /** Writes the offset of the stored coordinates that begin at `start`. */
  offset(place: Float64Array, at: number, coordinates: Float64Array, start: number, out: Float64Array): void {
    const { dimensions, width, radius } = this.space;
    if (radius === 0) {
      for (let d = 0; d < dimensions; d++) out[d] = coordinates[start + d] - place[at + d];
      return;
    }
    const x = coordinates[start] - place[at];
    const y = coordinates[start + 1] - place[at + 1];
    const z = coordinates[start + 2] - place[at + 2];
    const east = place[at + width] * x + place[at + width + 1] * y;
    const north = place[at + width + 3] * x + place[at + width + 4] * y + place[at + width + 5] * z;
    const flat = east * east + north * north;
    const chord = x * x + y * y + z * z;
    const stretch = flat > 0 ? Math.sqrt(chord / flat) : 0;
    out[0] = flat > 0 ? east * stretch : Math.sqrt(chord);
    out[1] = north * stretch;
    for (let d = 2; d < dimensions; d++) out[d] = coordinates[start + d + 1] - place[at + d + 1];
  }

  /** The reverse of `offset`. It writes nothing, and returns false, for an offset that passes the antipode. */
  move(place: Float64Array, at: number, offset: Float64Array, out: Float64Array, start: number): boolean {
    const { dimensions, width, radius } = this.space;
    if (radius === 0) {
      for (let d = 0; d < dimensions; d++) out[start + d] = place[at + d] + offset[d];
      return true;
    }
    const share = (offset[0] ** 2 + offset[1] ** 2) / (4 * radius * radius);
    if (!(share < 1)) return false;
    const shrink = Math.sqrt(1 - share);
    for (let d = 0; d < 3; d++) {
      const along = place[at + width + d] * offset[0] + place[at + width + 3 + d] * offset[1];
      out[start + d] = (1 - 2 * share) * place[at + d] + shrink * along;
    }
    for (let d = 2; d < dimensions; d++) out[start + d + 1] = place[at + d + 1] + offset[d];
    return true;
  }
}
