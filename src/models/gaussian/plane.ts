/** Gives a few nearby points two coordinates each. */
export interface Plane {
  /** Writes each point's offset from the first. On the globe they are in the plane that touches it there. */
  project(points: Int32Array, count: number, out: Float64Array): void;
  /** Writes a slot's size, mean and packed scatter, in the plane that `project` uses when `anchor` is the first. */
  projectCluster(slot: number, anchor: number, out: Float64Array, start: number): void;
}
