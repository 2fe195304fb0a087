/** Gives a few nearby points two coordinates each. */
export interface Plane {
  /**
   * Writes each point's offset from the first. On the globe they are in the plane that touches it there.
   * They are divided by their replicate's stretch, whose logarithm is returned.
   */
  project(points: Int32Array, count: number, out: Float64Array): number;
  /** Writes a slot's size, mean and packed scatter, as `project` sees them when `anchor` is the first, and returns the same. */
  projectCluster(slot: number, anchor: number, out: Float64Array, start: number): number;
}
