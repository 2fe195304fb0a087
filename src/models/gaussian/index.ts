/** The Gaussian model: clusters of points in 1 to 20 dimensions or on the globe, whose kernel may have further factors. */

import type { FactorKind } from "../../parts/kernel/factor.ts";
import { Kernel } from "../../parts/kernel/kernel.ts";
import { omoriKind } from "../../parts/kernel/omori/index.ts";
import type { Selection } from "../../process/dataset.ts";
import { type ModelDefinition, PLAIN_STEPS, USUAL_PLAN } from "../../process/model-definition.ts";
import { POINT_NOUNS, POINT_OUTPUTS } from "../../process/outputs.ts";
import { selectCoordinates, usualCoordinates } from "./columns.ts";
import { createFactor } from "./create.ts";
import { type GaussianDataset, NO_PLACES } from "./dataset.ts";
import { exploreWidths } from "./explore.ts";
import { gaussianAxes, gaussianKind, placesOf } from "./factor.ts";
import { isNarrow, reachesWindow } from "./features.ts";
import { timeAxisOf } from "./limits.ts";
import { gaussianParallel } from "./parallel/model.ts";
import { withRepeats } from "./repeats/definition.ts";
import type { GaussianSettings } from "./settings.ts";
import { simulateGaussian } from "./simulate.ts";
import { withTailedEdges } from "./tails/edges.ts";
import { selectErrors } from "./tails/errors.ts";
import { hasHeavyTails } from "./tails/settings.ts";
import { errorColumns } from "./tails/simulate.ts";
import { withTails } from "./tails/terms.ts";

/** The model with these kinds of factor beside the Gaussian one. */
export function gaussianWith(...kinds: FactorKind<GaussianSettings>[]): ReturnType<typeof withRepeats> {
  const kernel = new Kernel<GaussianSettings>([gaussianKind, ...kinds]);
  const plain: ModelDefinition<GaussianSettings, Selection, GaussianDataset> = {
    ...PLAIN_STEPS,
    name: "gaussian",
    recognises: (table, settings) => settings.coords !== undefined || usualCoordinates(table, settings) !== undefined,
    select(table, settings, remarks) {
      const named = kernel.select(table, settings, remarks);
      const selected = selectCoordinates(table, { ...settings, ...named }, remarks);
      const errors = selectErrors(table, selected.selection.axes, settings, remarks);
      const filled = { ...selected.settings, ...named, ...errors.settings };
      const timeAxis = timeAxisOf({ settings: { ...settings, ...filled }, axes: selected.selection.axes });
      return {
        selection: { ...selected.selection, ...errors.selection, isSpatial: true, ...(timeAxis >= 0 && { timeAxis }) },
        settings: filled,
      };
    },
    prepare(selection, observation, settings, remarks) {
      const dataset = withTailedEdges({ ...NO_PLACES, ...kernel.prepare(selection, observation, settings) }, remarks);
      const { filledBox, filledShare } = dataset;
      if (!filledBox || !filledShare || settings.filledShare) return { dataset, settings: {} };
      remarks.decisions.push({
        key: "filledShare",
        value: filledShare,
        evidence: `The points fill ${Math.round(100 * filledShare)}% of their bounding box, and an even background covers only that much.`,
        override: { window: null, filledShare: 1 },
        isRoutine: filledShare >= 0.95 || settings.backgroundRate === 0,
      });
      return { dataset, settings: { filledShare } };
    },
    // A Gaussian factor by itself is a whole model, and a faster one.
    create: (dataset, random) =>
      gaussianAxes(dataset).length === dataset.domain.axes.length
        ? createFactor(dataset, random)
        : kernel.create(dataset, random),
    // In many dimensions a drawn covariance holds on to its own points, and integrating it out mixes far better.
    preferredSampler: (dataset) =>
      gaussianAxes(dataset).length <= 4 || dataset.tails || dataset.errors ? "conditional" : "collapsed",
    plan(dataset) {
      const { factors, widest, tails, errors } = dataset;
      const places = tails && placesOf(dataset).domain;
      const isCluster = (features: Float64Array, start: number): boolean =>
        (!widest || isNarrow(features, start, factors[0].axes.length, widest)) &&
        (!places || reachesWindow(features, start, places));
      return {
        ...USUAL_PLAN,
        sweepCost: factors.reduce((total, { cost }) => total + cost, 0),
        lengths: { shortWarmup: 150 },
        sweepsInSlabs: !tails && !errors,
        firstBy: factors.find(({ hasOnset }) => hasOnset)?.offset,
        // A lone quake that starts a sequence is as likely as one of the background, wherever it lies.
        leastSize: dataset.dullKind?.heads ? 2 : 1,
        isCluster: widest || places ? isCluster : undefined,
      };
    },
    explore: exploreWidths,
    tabulate: (dataset, fitted, table) => kernel.tabulate(dataset, fitted, table),
    check: (dataset, fitted, settings) => kernel.check(dataset, fitted, settings),
    simulate: (settings, random) => simulateGaussian(kernel, settings, random),
    outputs: {
      ...POINT_OUTPUTS,
      names: (settings) => ({ nouns: POINT_NOUNS, hasCores: hasHeavyTails(settings), ...kernel.names(settings) }),
      terms: (dataset) => withTails(kernel.terms(dataset), dataset),
      drawRows(points, { dataset, settings }, random) {
        const { errors, rows, count } = dataset;
        const { axes } = placesOf(dataset).domain;
        const columns =
          errors && errorColumns(settings, { axes, errors }, points.marks, random, rows.subarray(0, count));
        return { ...points, ...(columns && { columns }) };
      },
    },
    parallel: gaussianParallel,
  };
  return withRepeats(plain);
}

export const gaussian: ReturnType<typeof withRepeats> = gaussianWith(omoriKind);
