/**
 * The joint model of clusters, molecules and rows.
 *
 * Molecules are the points of the Neyman-Scott process. One at y with label z and n rows has the weight
 * λz(y) × (its count and frames) × Π (each row's density about y), and its head is any of its rows with chance 1 / n.
 * Given the molecules, the clusters have their ordinary posterior, so the ordinary moves serve for them.
 */
import { indices, sum, withRoom } from "../../../../math/arrays.ts";
import type { Random } from "../../../../math/random.ts";
import type { ClusterModel } from "../../../../process/cluster-model.ts";
import { EXCLUDED, type Partition } from "../../../../process/partition.ts";
import { PointTree, TILE_SIZE } from "../../../../process/point-tree.ts";
import type { HeldOutRows, SourceSetting, Sources } from "../../../../process/sources.ts";
import type { GaussianDataset } from "../../dataset.ts";
import { Space } from "../../space.ts";
import { Blinking } from "./blinking.ts";
import { Border } from "./border.ts";
import type { MoleculeData } from "./data.ts";
import { Grouping } from "./grouping.ts";
import { scoreMaskedRows, scoreThinnedRows } from "./held-out.ts";
import { LocalIntensity } from "./intensity.ts";
import { ParallelMolecules } from "./parallel/molecules.ts";
import type { MoleculeParts, Neighbourhood } from "./parts.ts";
import { Regroup } from "./regroup.ts";
import { Relocate } from "./relocate.ts";
import { Scatter } from "./scatter.ts";
import { SplitMerge } from "./split-merge.ts";

/** In standard deviations of the error: a row looks this far for a molecule, and now and then as far as an outlier lies. */
const REACH = { usual: 3.5, far: 12, farChance: 1 / 16 };
/** In a dense place, about this many of the tiles around are picked at random, which bounds the cost of a row. */
const MOST_TILES = 16;
/** Split-merge proposals for each tile. Small data can afford more; large data average their noise away. */
const PROPOSALS = { least: 1, most: 6, work: 2000 };

/** A sweep visits about this many rows, and at least this share of them. The clusters move in every sweep. */
const VISITS = { rows: 50_000, leastShare: 0.3 };

/** Loads the molecules' parameters, which end a model's shared ones. */
export function loadParameters(shared: Float64Array, scatter: Scatter, blinking: Blinking): void {
  const end = shared.length - blinking.values.length;
  const start = end - scatter.values.length;
  scatter.load(shared.subarray(start, end));
  blinking.values.set(shared.subarray(end));
}

export class Molecules implements Sources {
  readonly parts: MoleculeParts;
  readonly heads: Int32Array;
  readonly stride: number;
  readonly moves: { regroup: Regroup; splitMerge: SplitMerge; relocate: Relocate };
  readonly parallel: ParallelMolecules;
  private readonly everyTile: Int32Array;
  private readonly around: Neighbourhood;
  private readonly margins: Float64Array;

  /** How far along each axis a tile looks for the rows of its molecules. */
  private readonly radii: Float64Array;
  private readonly space: Space;

  /**
   * The model's points must be copies of the rows, which the molecules move. `share` is the chance that a sweep visits a
   * tile, and that it draws the parameters of the molecules.
   */
  constructor(
    private readonly dataset: GaussianDataset,
    private readonly data: MoleculeData,
    private readonly model: ClusterModel,
    private readonly share: number = Math.max(VISITS.leastShare, Math.min(1, VISITS.rows / dataset.count)),
  ) {
    if (!model.gaussianForm || model.gaussianForm.powerLaw) throw new Error("Molecules need Gaussian clusters.");
    this.space = new Space(dataset.domain);
    const { width, units } = this.space;
    const dimensions = width - (data.frameLength ? 1 : 0);
    const rowTree = PointTree.of(dataset, width);
    const grouping = new Grouping(model.tree, dataset.positions, data.frames, dimensions, data.unevenShare !== 0);
    const intensity = new LocalIntensity(model, model.gaussianForm, dataset.domain, this.space, rowTree, dimensions);
    const [scatter, blinking] = [new Scatter(data, units.subarray(0, dimensions)), new Blinking(data)];
    const border = new Border(data, dataset.domain, rowTree, scatter, blinking);
    const parts = { rowTree, grouping, scatter, blinking, border, intensity };
    this.parts = parts;
    this.heads = grouping.heads;
    this.stride = grouping.stride;
    this.moves = { regroup: new Regroup(parts), splitMerge: new SplitMerge(parts), relocate: new Relocate(parts) };
    this.parallel = new ParallelMolecules(parts, data, dataset.domain, model.tree);
    this.everyTile = indices(rowTree.tileCount);
    this.around = { tile: 0, reach: 0, box: new Float64Array(2 * width), tiles: new Int32Array(0), count: 0 };
    this.margins = new Float64Array(dimensions);
    this.radii = new Float64Array(width);
  }

  get count(): number {
    return this.parts.grouping.moleculeCount;
  }

  move(setting: SourceSetting, random: Random): void {
    const { partition } = setting;
    const { intensity, scatter } = this.parts;
    const { regroup, splitMerge, relocate } = this.moves;
    const { margins, around } = this;
    for (let d = 0; d < margins.length; d++)
      margins[d] = scatter.widths[d] * (random.uniform() < REACH.farChance ? REACH.far : 1);
    intensity.attach(setting);
    intensity.survey(partition.slotCount, margins);
    const proposals = Math.max(PROPOSALS.least, Math.min(PROPOSALS.most, PROPOSALS.work / this.everyTile.length));
    for (const tile of partition.tiles) {
      if (random.uniform() > this.share) continue;
      this.lookAround(tile, random);
      regroup.run(around, random);
      for (let i = 0; i < proposals; i++) splitMerge.propose(around, random);
    }
    for (const tile of partition.tiles) if (random.uniform() < this.share) relocate.run(tile, random);
    this.model.tree.follow(partition.tiles);
    partition.rebuild();
  }

  logLikelihood(setting: SourceSetting): number {
    const { partition, background, logWeights } = setting;
    const { grouping, scatter, blinking, border, intensity } = this.parts;
    const { count } = this.dataset;
    intensity.attach(setting);
    let total = scatter.logDensity(grouping) + blinking.logDensity(grouping);
    for (let head = 0; head < count; head++) {
      const label = partition.labels[head];
      if (label === EXCLUDED) continue;
      total += intensity.logTerm(label, head, grouping.positions, head * grouping.width);
      total += border.logFactorOf(grouping, head);
    }
    for (let slot = 0; slot < partition.slotCount; slot++) total -= Math.exp(logWeights[slot]);
    const unseen = partition.pointCount - partition.firstImputed;
    const logUnit = sum(this.space.units.subarray(0, grouping.dimensions).map(Math.log));
    return total - background.mass + unseen - (count + grouping.moleculeCount) * logUnit;
  }

  save(values: Float64Array, tiles: Int32Array = this.everyTile): void {
    this.parts.grouping.save(values, tiles);
  }

  /** The tree catches up in `move`, with which every sweep starts. */
  load(values: Float64Array, tiles: Int32Array = this.everyTile): void {
    this.parts.grouping.load(values, tiles);
  }

  scoreRows(rows: HeldOutRows): number {
    const { hiddenShare } = this.data;
    return hiddenShare
      ? scoreThinnedRows(this.parts, rows, hiddenShare, this.space.logUnitVolume)
      : scoreMaskedRows(this.parts, rows);
  }

  updateShared(_partition: Partition, random: Random): void {
    const { grouping, scatter, blinking, border } = this.parts;
    if (random.uniform() > this.share) return;
    const lost = border.drawLost(grouping, random);
    scatter.update(grouping, lost, random);
    blinking.update(grouping, lost.later, random);
  }

  saveShared(): Float64Array {
    return Float64Array.of(...this.parts.scatter.values, ...this.parts.blinking.values);
  }

  loadShared(values: Float64Array): void {
    loadParameters(values, this.parts.scatter, this.parts.blinking);
  }

  scalars(): Record<string, number> {
    const { grouping, scatter, blinking } = this.parts;
    const scalars: Record<string, number> = { sources: grouping.moleculeCount };
    if (this.data.meanRows === undefined) scalars.rowsPerSource = 1 / blinking.endChance;
    this.data.errors.forEach(({ axes, least, most }, i) => {
      if (least < most) scalars[`error_${this.dataset.domain.axes[axes[0]].name}`] = scatter.errors[i];
    });
    return scalars;
  }

  private lookAround(tile: number, random: Random): void {
    const { around, radii } = this;
    const { rowTree, scatter } = this.parts;
    const { box } = around;
    const end = rowTree.tileEnd(tile);
    let variance = 0;
    for (let point = tile * TILE_SIZE; point < end; point++) variance += scatter.variance(point);
    around.tile = tile;
    around.reach = random.uniform() < REACH.farChance ? REACH.far : REACH.usual;
    const spread = around.reach * Math.sqrt(variance / (end - tile * TILE_SIZE));
    for (let d = 0; d < scatter.widths.length; d++) radii[d] = spread * scatter.widths[d];
    // A molecule may be dark for any time from one frame to the whole recording.
    if (this.data.frameShare) radii[radii.length - 1] = this.data.frameShare ** random.uniform();
    const found = rowTree.findTilesAroundTile(tile, radii, 1);
    box.set(rowTree.query);
    around.tiles = withRoom(around.tiles, found);
    around.count = 0;
    for (let i = 0; i < found; i++) {
      const other = rowTree.found[i];
      if (found <= MOST_TILES || other === tile || random.uniform() * found < MOST_TILES)
        around.tiles[around.count++] = other;
    }
  }
}
