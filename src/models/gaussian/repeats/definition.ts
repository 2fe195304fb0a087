/** Adds repeated rows and rounded coordinates to the Gaussian model. */

import { type ReaderSettings, readsAsOf } from "../../../data/reader-version.ts";
import { RADIANS_PER_DEGREE, sphereOf } from "../../../process/axes.ts";
import type { Domain, Reasons, Selection } from "../../../process/dataset.ts";
import { obstacleTo } from "../../../process/limits.ts";
import type { ModelDefinition, Start } from "../../../process/model-definition.ts";
import type { GaussianDataset } from "../dataset.ts";
import { gaussianAxes, placesOf } from "../factor.ts";
import { isFlatPlane } from "../families/settings.ts";
import { MOLECULE_AXES, timeAxisOf } from "../limits.ts";
import type { GaussianSettings } from "../settings.ts";
import { Space } from "../space.ts";
import { withMeasuredDepths } from "../unmeasured.ts";
import { type MoleculeData, prepareMolecules } from "./molecules/data.ts";
import { estimateMolecules } from "./molecules/estimate.ts";
import { exploreMolecules } from "./molecules/explore.ts";
import { Molecules } from "./molecules/molecules.ts";
import { drawRows } from "./molecules/replicate.ts";
import { type PointSelection, selectRepeats } from "./select.ts";
import { suspectFewMolecules, suspectRepeats } from "./suspicion.ts";

export interface RepeatsDataset extends GaussianDataset {
  /** If rows at one place were merged: for each row of the table, the one that is fitted in its place. */
  readonly standIns?: Int32Array;
  readonly molecules?: MoleculeData;
}

/** In multiples of the localisation error: the narrowest typical cluster, and the narrowest to start from. */
const WIDTH_IN_ERRORS = { least: 1, start: 2 };

/** What a row costs in a sweep with molecules, in rows without. */
const MOLECULE_COST = 2;
/** The mean cluster size to start from. Clusters of a few molecules cannot form under a much larger one. */
const STARTING_MOLECULES = 8;
/** The error and the number of molecules settle together and slowly, so data of more rows than this keep this warm-up. */
const SLOW_START = { rows: 5000, warmup: 200 };

/** No cluster is typically narrower than `widths`, in the data's units or km, unless the window leaves no room for that. */
function withLeastWidths(dataset: GaussianDataset, widths: readonly number[]): GaussianDataset["covariance"] {
  const { covariance } = dataset;
  const { units } = new Space(placesOf(dataset).domain);
  const leastWidths = covariance.leastWidths.map((least, d) =>
    Math.max(least, Math.min((widths[d] ?? 0) / units[d], covariance.mostWidths[d] / 3)),
  );
  return { ...covariance, leastWidths };
}

/** The standard deviation within a cell along each axis. On the globe, that from south to north serves for both. */
function cellWidths({ axes, steps = [] }: PointSelection): number[] {
  return axes.map(({ kind }, d) => {
    const step =
      kind === "longitude" || kind === "latitude" ? steps[1] * sphereOf(axes[d]).radius * RADIANS_PER_DEGREE : steps[d];
    return step / Math.sqrt(12);
  });
}

/** Rows that are hidden one by one leave molecules everywhere, so none is imputed for them. */
function withoutPatches({ patches, masks, replicates, ...domain }: Domain): Domain {
  return {
    ...domain,
    masks: masks?.map((mask) => ({ ...mask, isHidden: true })),
    replicates: replicates && { ...replicates, patterns: replicates.patterns.map(withoutPatches) },
  };
}

function withMolecules(dataset: GaussianDataset, molecules: MoleculeData): RepeatsDataset {
  const errors = molecules.errors.flatMap(({ axes, start }) => axes.map(() => start));
  const covariance = withLeastWidths(
    dataset,
    errors.map((error) => WIDTH_IN_ERRORS.least * error),
  );
  const { units } = new Space(dataset.domain);
  const startingWidth = Math.max(covariance.startingWidth, (WIDTH_IN_ERRORS.start * errors[0]) / units[0]);
  return {
    ...dataset,
    domain: molecules.hiddenShare ? withoutPatches(dataset.domain) : dataset.domain,
    covariance: { ...covariance, startingWidth },
    startingSize: STARTING_MOLECULES,
    molecules,
    samplesSources: true,
  };
}

/** Molecules are only inferred, so they say little of a cluster's shape, and a needless freedom there costs clusters. */
function chooseShapes(
  { axes }: Selection,
  settings: GaussianSettings & ReaderSettings,
  remarks: Reasons,
): GaussianSettings | undefined {
  const { covariance } = settings;
  const isOpen = covariance?.type === undefined && covariance?.scale === undefined && readsAsOf(3, settings);
  if (!isOpen || !isFlatPlane(axes) || timeAxisOf({ settings, axes }) >= 0) return undefined;
  const value = { ...covariance, type: "auto" as const };
  const evidence = "The fit chooses whether clusters of molecules are round or elliptic.";
  remarks.decisions.push({
    key: "covariance",
    value,
    evidence,
    override: { covariance: null },
    isRoutine: true,
  });
  return { covariance: value };
}

export function withRepeats(
  plain: ModelDefinition<GaussianSettings, Selection, GaussianDataset>,
): ModelDefinition<GaussianSettings, PointSelection, RepeatsDataset> {
  return {
    ...plain,
    select(table, settings, remarks) {
      const columns = plain.select(table, settings, remarks);
      const repeats = selectRepeats(table, columns.selection, { ...settings, ...columns.settings }, remarks);
      const depths = withMeasuredDepths(repeats.selection, columns.selection, settings, remarks);
      const shapes = repeats.selection.localisations && chooseShapes(depths.selection, settings, remarks);
      return {
        selection: depths.selection,
        settings: { ...columns.settings, ...repeats.settings, ...depths.settings, ...shapes },
      };
    },
    prepare(selection, observation, settings, remarks) {
      const prepared = plain.prepare(selection, observation, settings, remarks);
      const { standIns, localisations, steps } = selection;
      let dataset: RepeatsDataset = { ...prepared.dataset, standIns };
      const widths = steps ? gaussianAxes(dataset).map((d) => cellWidths(selection)[d]) : [];
      if (widths.length > 0) dataset = { ...dataset, covariance: withLeastWidths(dataset, widths) };
      if (localisations) dataset = withMolecules(dataset, prepareMolecules(dataset, localisations, settings));
      return { ...prepared, dataset };
    },
    // Molecules move the model's points, which are therefore copies of the rows.
    create: (dataset, random) =>
      plain.create(dataset.molecules ? { ...dataset, positions: dataset.positions.slice() } : dataset, random),
    createSources: (dataset, model) => dataset.molecules && new Molecules(dataset, dataset.molecules, model),
    explore(dataset, pilot, random, _stage, onDevice) {
      const explorePlain = (points: GaussianDataset): Promise<Start> => plain.explore(points, pilot, random);
      return dataset.molecules
        ? exploreMolecules(dataset, dataset.molecules, pilot, explorePlain, random, onDevice)
        : explorePlain(dataset);
    },
    plan(dataset) {
      const plan = plain.plan(dataset);
      if (!dataset.molecules) return plan;
      const lengths = dataset.count > SLOW_START.rows ? { warmup: SLOW_START.warmup } : plan.lengths;
      return { ...plan, lengths, sweepCost: MOLECULE_COST * plan.sweepCost };
    },
    sources(dataset, { heads, labels }, table) {
      if (!dataset.molecules || !heads) return dataset.standIns;
      const molecules = estimateMolecules(dataset, dataset.molecules, heads, labels);
      const sources = new Int32Array(table.rowCount).fill(-1);
      for (let point = 0; point < dataset.count; point++) sources[dataset.rows[point]] = molecules[point];
      return sources;
    },
    outputs: {
      ...plain.outputs,
      names(settings) {
        const names = plain.outputs.names(settings);
        const nouns = { ...names.nouns, point: "localisation", source: "molecule" };
        return settings.sources?.kind === "molecules" ? { ...names, nouns } : names;
      },
      drawRows: (sources, occasion, random) =>
        occasion.dataset.molecules
          ? drawRows(occasion.dataset.molecules, occasion.draw.shared, sources, occasion.isSeen, random)
          : plain.outputs.drawRows(sources, occasion, random),
    },
    tabulate(dataset, fitted, table, remarks) {
      const wasGuessed = remarks.decisions.some(({ key }) => key === "repeats");
      const fit = { settings: {}, axes: dataset.domain.axes };
      const mayHideMolecules = wasGuessed && !obstacleTo(MOLECULE_AXES, fit) && timeAxisOf(fit) < 0;
      const suspicion = dataset.molecules
        ? suspectFewMolecules(fitted.clusters)
        : mayHideMolecules && suspectRepeats(fitted.clusters, dataset.count, dataset.domain.axes.length);
      if (suspicion) remarks.warnings.push(suspicion);
      return plain.tabulate(dataset, fitted, table, remarks);
    },
  };
}
