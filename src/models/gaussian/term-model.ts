/** A Gaussian model whose points are places and whose events are terms, so that the backends' likelihoods can add them up. */
import { indices } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import { factorise, invert, packedLength } from "../../math/triangular.ts";
import { volumeOf } from "../../process/axes.ts";
import type { Domain } from "../../process/dataset.ts";
import type { Term } from "../../process/outputs.ts";
import { createModel } from "./create.ts";
import { prepareDataset } from "./dataset.ts";
import type { GaussianModel } from "./model.ts";

export class TermModel {
  readonly model: GaussianModel;
  /** The place of each of the model's points. */
  readonly places: Int32Array;
  private readonly random = new Random();
  private readonly whitening: Float64Array;
  private readonly centre: Float64Array;

  /** `coordinates` are the places', along each axis. */
  constructor({ axes, box }: Pick<Domain, "axes" | "box">, coordinates: readonly Float64Array[], slotCount: number) {
    const domain = { axes, box, parentBox: box, observedVolume: volumeOf(box, axes) };
    const observation = { domain, rows: indices(coordinates[0].length), heldOutRows: new Int32Array(0) };
    const dataset = prepareDataset({ axes, coordinates }, observation, {});
    this.model = createModel(dataset, this.random);
    this.model.reserve(slotCount);
    this.places = dataset.rows;
    this.whitening = new Float64Array(packedLength(axes.length));
    this.centre = new Float64Array(this.model.space.width);
  }

  /** Gives a slot's event the term's centre and covariance. */
  set(slot: number, { centre, covariance }: Term): void {
    const { whitening } = this;
    const { space, events } = this.model;
    const { dimensions, units } = space;
    for (let i = 0, at = 0; i < dimensions; i++) {
      for (let j = 0; j <= i; j++, at++) whitening[at] = covariance[at] / (units[i] * units[j]);
    }
    factorise(whitening, 0, dimensions);
    invert(whitening, 0, dimensions);
    space.embed(centre, this.centre, 0);
    events.set(slot, whitening, this.centre, 0, 0, this.random);
  }
}
