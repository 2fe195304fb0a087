/** The Gaussian factor of a kernel. It comes first, and takes the axes that no other factor does. */

import type { FactorKind, FactorSpec, KernelDataset } from "../../parts/kernel/factor.ts";
import { domainOn } from "../../parts/kernel/kernel.ts";
import { isTimeAxis } from "../../process/axes.ts";
import { createFactor } from "./create.ts";
import { GAUSSIAN, type GaussianDataset, prepareDataset } from "./dataset.ts";
import { eventColumns, extentsOf } from "./features.ts";
import type { GaussianSettings } from "./settings.ts";
import { checkSkew } from "./skew-check.ts";
import { checkHalos } from "./tails/halo-check.ts";

export const gaussianKind: FactorKind<GaussianSettings, FactorSpec, GaussianDataset> = {
  name: GAUSSIAN,
  isProfiled: false,
  isWanted: () => true,
  select: () => ({}),
  takes: () => true,
  prepare: prepareDataset,
  create: (_, dataset, tree, random) => createFactor(dataset, random, tree),
  tabulate: ({ dataset, fitted }) => ({
    ...eventColumns(dataset.domain.axes, fitted.clusters),
    ...(dataset.factors.some(({ hasOnset }) => hasOnset) && {
      extent: extentsOf(dataset.domain.axes, fitted.clusters),
    }),
  }),
  link: () => [],
  names: () => ({ minorColumns: /^correlation_/ }),
  check({ dataset, fitted }, { time }) {
    const axis = dataset.domain.axes.findIndex((own) => isTimeAxis(own, time));
    return [...(axis < 0 ? [] : checkSkew(dataset, fitted, axis)), ...checkHalos(dataset, fitted)];
  },
};

/** Which of a dataset's axes are Gaussian. */
export function gaussianAxes({ factors: [{ kind, axes }] }: KernelDataset): readonly number[] {
  return kind === GAUSSIAN ? axes : [];
}

/** The dataset as its Gaussian factor sees it. */
export function placesOf<Data extends GaussianDataset>(dataset: Data): Data {
  return { ...dataset, domain: domainOn(dataset.domain, gaussianAxes(dataset)) };
}
