/** Picks the class that suits a dataset. */
import type { Random } from "../../math/random.ts";
import { widthOf } from "../../parts/kernel/factor.ts";
import { isGeographic } from "../../process/axes.ts";
import { PointTree } from "../../process/point-tree.ts";
import type { GaussianDataset } from "./dataset.ts";
import { createFamilyModel } from "./families/model.ts";
import { GaussianModel } from "./model.ts";
import { PlanarModel } from "./planar.ts";
import { SphericalModel } from "./spherical.ts";
import { TailedModel } from "./tails/model.ts";

export function createModel(
  dataset: GaussianDataset,
  random: Random,
  tree: PointTree = PointTree.of(dataset, widthOf(dataset)),
): GaussianModel {
  if (dataset.covariance.type !== "full") return createFamilyModel(dataset, random, tree);
  const { axes } = dataset.domain;
  if (isGeographic(axes)) return new SphericalModel(dataset, random, tree);
  return axes.length === 2 ? new PlanarModel(dataset, random, tree) : new GaussianModel(dataset, random, tree);
}

/** `createModel`, with any heavy tails and known errors. */
export function createFactor(dataset: GaussianDataset, random: Random, tree?: PointTree): GaussianModel | TailedModel {
  const model = createModel(dataset, random, tree);
  return dataset.tails || dataset.errors ? new TailedModel(model, random) : model;
}
