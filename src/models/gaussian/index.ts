/** The Gaussian model: clusters of points in 1 to 20 dimensions, or on the globe. */
import { volumeOf } from "../../process/axes.ts";
import type { Selection } from "../../process/dataset.ts";
import type { ModelDefinition } from "../../process/model-definition.ts";
import { selectCoordinates, usualCoordinates } from "./columns.ts";
import { createModel } from "./create.ts";
import { type GaussianDataset, prepareDataset } from "./dataset.ts";
import { exploreWidths } from "./explore.ts";
import { eventColumns } from "./features.ts";
import { withOmori } from "./omori/index.ts";
import { gaussianOutputs } from "./outputs/index.ts";
import { gaussianParallel } from "./parallel/model.ts";
import { withRepeats } from "./repeats/definition.ts";
import type { GaussianSettings } from "./settings.ts";
import { simulateGaussian } from "./simulate.ts";

const plain: ModelDefinition<GaussianSettings, Selection, GaussianDataset> = {
  name: "gaussian",
  recognises: (table, settings) => settings.coords !== undefined || usualCoordinates(table) !== undefined,
  select(table, settings, remarks) {
    const selected = selectCoordinates(table, settings, remarks);
    return { ...selected, selection: { ...selected.selection, isSpatial: true } };
  },
  prepare(selection, observation, settings, remarks) {
    const dataset = prepareDataset(selection, observation, settings);
    const { axes, box } = dataset.domain;
    const share = volumeOf(dataset.filledBox ?? box, axes) / volumeOf(box, axes);
    if (share < 0.95 && settings.backgroundRate !== 0) {
      remarks.notes.push(
        `The points leave part of their bounding box empty, so the background covers ${Math.round(100 * share)}% of it. ` +
          "If you know the observed region, give it with --window.",
      );
    }
    return { dataset, settings: {} };
  },
  create: createModel,
  // In many dimensions a drawn covariance holds on to its own points, and integrating it out mixes far better.
  preferredSampler: ({ domain }) => (domain.axes.length <= 4 ? "conditional" : "collapsed"),
  sweepCost: ({ domain }) => Math.max(1, (domain.axes.length / 3) ** 2),
  sweepsInSlabs: true,
  explore: exploreWidths,
  tabulate: ({ domain }, { clusters }) => ({ events: eventColumns(domain.axes, clusters) }),
  simulate: simulateGaussian,
  outputs: gaussianOutputs,
  parallel: gaussianParallel,
};

export const gaussian: ReturnType<typeof withRepeats> = withOmori(withRepeats(plain));
