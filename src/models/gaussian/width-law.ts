/** The prior of a Gaussian model's widths, in the terms by which events without a point in the window are summed out. */
import { packedIndex } from "../../math/triangular.ts";
import type { WidthLaw } from "../../process/cluster-model.ts";
import type { GaussianModel } from "./model.ts";

/** Undefined on the globe, for a shared covariance, and for a stated scale that is not diagonal. */
export function widthLawOf(model: GaussianModel): WidthLaw | undefined {
  const { units, radius } = model.space;
  const { type, scale } = model.dataset.covariance;
  const isDiagonal = !scale || scale.filter((entry) => entry !== 0).length === units.length;
  if (radius > 0 || !isDiagonal || type.startsWith("shared")) return undefined;
  return {
    get isRound() {
      return model.isRound;
    },
    correlation: () => (model.isRound ? 0 : model.prior.correlation),
    likeness: () => model.covarianceLaw().likeness,
    width: (axis) => {
      const law = model.covarianceLaw();
      return units[axis] * Math.sqrt(law.scale[packedIndex(axis, axis)] / law.likeness);
    },
    covarianceOf: (slot, row, column) => units[row] * units[column] * model.events.covariance(slot, row, column),
    update: (partition, random, logFactor) => model.updateWith(partition, random, logFactor),
  };
}
