/**
 * Finds a start for a chain of molecules and clusters.
 *
 * Left ungrouped, the rows of each molecule would become a cluster, and the chain would take long to undo that. So they
 * are grouped with no clusters first, and then in a short joint run. The search for the clusters' scale runs on those
 * molecules alone. All this only picks a start: the chain regroups the rows at once.
 */

import { indices } from "../../../../math/arrays.ts";
import type { Random } from "../../../../math/random.ts";
import { UniformBackground } from "../../../../process/background.ts";
import { Sheets } from "../../../../process/backgrounds/sheets.ts";
import type { Pilot, Position, SourcePilot, Start } from "../../../../process/model-definition.ts";
import { saveBlocks } from "../../../../process/parameters.ts";
import { EXCLUDED, Partition } from "../../../../process/partition.ts";
import { arrangeRows } from "../../../../process/tile-order.ts";
import { createModel } from "../../create.ts";
import type { GaussianDataset } from "../../dataset.ts";
import type { MoleculeData } from "./data.ts";
import { SAVED } from "./grouping.ts";
import { Molecules } from "./molecules.ts";

/**
 * Passes with no clusters, in which the molecules grow fewer and their error larger. Where rows are dense, a chain takes
 * hundreds of sweeps to shed surplus molecules, and far fewer to gain missing ones. Many more passes, though, would let
 * molecules take in whole clusters.
 */
const FIRST_PASSES = 40;
/** The joint run makes this many point updates, within these numbers of sweeps. */
const JOINT_RUN = { updates: 1e6, least: 15, most: 40 };
/** Fewer molecules than this need no search. */
const LEAST_MOLECULES = 100;
/** Faint clusters vanish once the molecules are held fixed. The search's start must keep this share of the clustered ones. */
const LEAST_KEPT = 0.7;

function countClustered(labels: Int32Array): number {
  return labels.reduce((count, label) => count + Number(label >= 0), 0);
}

function groupRows(
  dataset: GaussianDataset,
  data: MoleculeData,
  random: Random,
): Pick<Position, "labels" | "sources" | "shared"> {
  const model = createModel({ ...dataset, positions: dataset.positions.slice() }, random);
  const molecules = new Molecules(dataset, data, model, 1);
  const { observedVolume } = dataset.domain;
  const partition = new Partition(model, dataset.rows.length - dataset.count);
  const background = new UniformBackground(dataset.count / observedVolume, new Sheets(dataset.domain), dataset.count);
  for (let pass = 0; pass < FIRST_PASSES; pass++) {
    molecules.move({ partition, background, logWeights: new Float64Array(0), homes: new Int32Array(0) }, random);
    molecules.updateShared(partition, random);
    background.load([molecules.parts.grouping.moleculeCount / observedVolume]);
  }
  const sources = new Float64Array(dataset.count * molecules.stride);
  molecules.save(sources);
  return { labels: partition.labels, sources, shared: saveBlocks([model, molecules]) };
}

/** The molecules of a run as a plain dataset, whose `rows` are their heads. */
function datasetOfMolecules(dataset: GaussianDataset, labels: Int32Array, sources: Float64Array): GaussianDataset {
  const { count, startingSize, covariance, filledBox } = dataset;
  const { replicates } = dataset.domain;
  const byPoint = replicates && { ...replicates, ofRow: dataset.rows.map((row) => replicates.ofRow[row]) };
  const domain = { ...dataset.domain, replicates: byPoint };
  const width = domain.axes.length;
  const stride = sources.length / count;
  const rows = indices(count).filter((point) => labels[point] !== EXCLUDED);
  const arranged = arrangeRows({ domain, rows, heldOutRows: new Int32Array(0) }, width, (head, positions, start) => {
    for (let d = 0; d < width; d++) positions[start + d] = sources[head * stride + SAVED.position + d];
  });
  return {
    factors: dataset.factors,
    ...arranged,
    domain,
    startingSize,
    covariance,
    filledBox,
    explores: rows.length >= LEAST_MOLECULES,
  };
}

export async function exploreMolecules(
  dataset: GaussianDataset,
  data: MoleculeData,
  pilot: Pilot<GaussianDataset>,
  explorePlain: (molecules: GaussianDataset) => Promise<Start>,
  random: Random,
  onDevice?: SourcePilot,
): Promise<Partial<Position>> {
  const grouped = (await onDevice?.(FIRST_PASSES)) ?? groupRows(dataset, data, random);
  // Where the model has no background, each molecule starts as a cluster.
  if (!data.hasBackground)
    grouped.labels.set(grouped.labels.map((label, point) => (label === EXCLUDED ? label : point)));
  if (!dataset.explores) return grouped;
  const sweeps = Math.max(JOINT_RUN.least, Math.min(JOINT_RUN.most, Math.round(JOINT_RUN.updates / dataset.count)));
  const joint = await pilot(dataset, grouped, sweeps);
  if (!joint.sources) return joint;
  const molecules = datasetOfMolecules(dataset, joint.labels, joint.sources);
  const { labels, rates, shared, background } = await explorePlain(molecules);
  if (!labels || !shared || countClustered(labels) < LEAST_KEPT * countClustered(joint.labels)) return joint;
  for (let point = 0; point < molecules.count; point++) joint.labels[molecules.rows[point]] = labels[point];
  joint.shared.set(shared);
  if (background?.length === joint.background.length) joint.background.set(background);
  return { ...joint, rates };
}
