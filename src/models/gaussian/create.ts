/** Picks the class that suits a dataset. */
import type { Random } from "../../math/random.ts";
import { isGeographic } from "../../process/axes.ts";
import type { GaussianDataset } from "./dataset.ts";
import { createFamilyModel } from "./families/model.ts";
import { GaussianModel } from "./model.ts";
import { PlanarModel } from "./planar.ts";
import { SphericalModel } from "./spherical.ts";

export function createModel(dataset: GaussianDataset, random: Random): GaussianModel {
  if (dataset.covariance.type !== "full") return createFamilyModel(dataset, random);
  const { axes } = dataset.domain;
  if (isGeographic(axes)) return new SphericalModel(dataset, random);
  return axes.length === 2 ? new PlanarModel(dataset, random) : new GaussianModel(dataset, random);
}
