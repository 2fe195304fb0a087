/** Molecules in the sweep that stays on the device. Their shaders say why each move keeps the posterior. */
import border from "../../../../../../shaders/parallel/emissions/molecules/border.wgsl?raw";
import cloud from "../../../../../../shaders/parallel/emissions/molecules/cloud.wgsl?raw";
import divide from "../../../../../../shaders/parallel/emissions/molecules/divide.wgsl?raw";
import pairs from "../../../../../../shaders/parallel/emissions/molecules/pairs.wgsl?raw";
import pass from "../../../../../../shaders/parallel/emissions/molecules/pass.wgsl?raw";
import relocate from "../../../../../../shaders/parallel/emissions/molecules/relocate.wgsl?raw";
import rows from "../../../../../../shaders/parallel/emissions/molecules/rows.wgsl?raw";
import state from "../../../../../../shaders/parallel/emissions/molecules/state.wgsl?raw";
import survey from "../../../../../../shaders/parallel/emissions/molecules/survey.wgsl?raw";
import { indices } from "../../../../../math/arrays.ts";
import type { Random } from "../../../../../math/random.ts";
import type { Domain } from "../../../../../process/dataset.ts";
import type { ParallelEmission } from "../../../../../process/emission.ts";
import { type Allocate, finiteLog, type Records } from "../../../../../process/model-shader.ts";
import { FARTHEST_STEP, type Grid } from "../../../../../process/parallel-model.ts";
import { EXCLUDED } from "../../../../../process/partition.ts";
import type { PointTree } from "../../../../../process/point-tree.ts";
import type { ParallelSources, SourceKernel } from "../../../../../process/sources.ts";
import { Space } from "../../../space.ts";
import { FARTHEST_SQUARE } from "../border.ts";
import type { MoleculeData } from "../data.ts";
import type { MoleculeParts } from "../parts.ts";
import { OUTLIER_VARIANCE } from "../scatter.ts";
import { packMolecules, packRows, unpackMolecules } from "./records.ts";
import { FRAME_ENTRIES, SURVEY_SUMS, Survey } from "./survey.ts";

/** A priority holds its pair's number in this many bits. */
const PAIR_BITS = 22;
/** So many rounds regroup the rows about as much as one pass of the host's moves. */
const ROUNDS = 8;
/** Every round takes up unions of this many rows, or of this many typical molecules. */
const CHEAP = { rows: 64, molecules: 8 };
/** A bound on the loop steps that a kernel takes for each row of a molecule, and a generous mean for a job. */
const STEPS = { row: 8, job: 512 };
/** The error must be this many steps of the grid, or rounding to it would show. */
const LEAST_ERROR = 8;

export class ParallelMolecules implements ParallelSources {
  readonly source: string;
  readonly countWords: number = 2 * SURVEY_SUMS + FRAME_ENTRIES;
  readonly stateArray: string = "memberships";
  private readonly space: Space;
  private grid: Grid = { origin: new Float64Array(0), step: 1 };
  private mostRows = 0;
  private logVolume = 0;
  /** Whether the device's `points` follow from its molecules. */
  private isShown = false;
  private survey: Survey | undefined;

  /** `tree` is the model's, which holds the molecules' positions. */
  constructor(
    private readonly parts: MoleculeParts,
    private readonly data: MoleculeData,
    domain: Domain,
    private readonly tree: PointTree,
  ) {
    this.space = new Space(domain);
    const constants = {
      EXCLUDED,
      OUTLIER_VARIANCE: OUTLIER_VARIANCE.toFixed(1),
      FARTHEST_SQUARE: FARTHEST_SQUARE.toFixed(1),
      LOSES_ROWS: data.losesRows,
      HOLDS_MOLECULES: parts.border.holdsMolecules,
      HAS_FRAMES: data.frames !== undefined,
      PAIR_BITS: `${PAIR_BITS}u`,
      SURVEY_SUMS: `${SURVEY_SUMS}u`,
      FRAME_ENTRIES: `${FRAME_ENTRIES}u`,
    };
    const declared = Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`);
    this.source = [...declared, state, cloud, border, pairs, pass, divide, relocate, survey, rows].join("\n");
  }

  get kernels(): ParallelEmission["kernels"] {
    return { start: this.isShown ? [] : ["showMolecules"], drawn: [], scored: ["labelRows"] };
  }

  get obstacle(): string | undefined {
    if (this.survey?.hasLargeMolecules) return `a molecule has over ${this.mostRows >> 1} rows`;
    const isFine = Math.min(...this.parts.scatter.widths) < LEAST_ERROR * this.grid.step;
    return isFine ? "the localisation error is too small for its coordinates" : undefined;
  }

  get logDensity(): number {
    const { survey, space, tree } = this;
    const logPeak = Math.log(this.parts.scatter.peak) - space.logUnitVolume;
    return survey ? survey.logDensity + tree.count * logPeak - survey.moleculeCount * this.logVolume : Number.NaN;
  }

  /** A round has about one pair for each molecule. More would mostly stand in each other's way. */
  private get stride(): number {
    const { count } = this.tree;
    const usual = Math.min(1 / this.parts.blinking.endChance, count / 2);
    return Math.max(1, Math.round(usual), Math.ceil(count / 2 ** PAIR_BITS));
  }

  open(grid: Grid, loopSteps: number): void {
    this.grid = grid;
    this.mostRows = Math.floor(loopSteps / STEPS.row);
    this.survey = undefined;
  }

  packPoints(allocate: Allocate, length: number): void {
    packRows(allocate, this.grid, this.parts, this.data);
    allocate("moleculeClaims", length);
    allocate("unseenMolecules", length);
    // Two counters, and two items for each pair.
    allocate("moleculeJobs", 2 + 2 * length);
  }

  packState(allocate: Allocate): boolean {
    const { grouping } = this.parts;
    packMolecules(allocate, this.grid, grouping, this.data.frames !== undefined);
    this.tree.follow(indices(this.tree.tileCount));
    this.isShown = false;
    return grouping.sizes.every((size) => size <= this.mostRows);
  }

  unpackState(records: Records): void {
    unpackMolecules(records, this.grid, this.parts.grouping);
    this.tree.follow(indices(this.tree.tileCount));
  }

  planMoves(random: Random): SourceKernel[] {
    const { count } = this.tree;
    this.survey = new Survey(this.parts, this.data, random);
    const eachPair = { invocations: Math.ceil(count / this.stride), steps: STEPS.job };
    const ofRound = ["claimMolecules", "pickMolecules", "passRows", "divideMolecules"];
    return [
      { kernel: "prepareMolecules", invocations: count },
      ...Array.from({ length: ROUNDS }, (_, stage) => ofRound.map((kernel) => ({ kernel, stage, ...eachPair }))).flat(),
      ...["listMolecules", "relocateMolecules", "surveyMolecules"].map((kernel) => ({ kernel, invocations: count })),
    ];
  }

  pack(allocate: Allocate, logVolume: number = this.logVolume): number {
    const { scatter, blinking } = this.parts;
    const { shape, unevenShare } = scatter.spread;
    const { endChance, values } = blinking;
    const { stride } = this;
    this.logVolume = logVolume;
    const optics = allocate("optics", 1);
    const floats = {
      varianceFloor: scatter.floor,
      shape,
      endChance,
      outlierShare: scatter.values[0],
      logRound: Math.log1p(-unevenShare),
      logUneven: Math.log(unevenShare),
      logCore: Math.log(scatter.corePeak),
      logOutlier: Math.log(scatter.outlierPeak),
      logAnother: Math.log(endChance / (1 - endChance) / scatter.peak) + this.space.logUnitVolume - logVolume,
      cheapSize: Math.max(CHEAP.rows, CHEAP.molecules / endChance),
    };
    const { stretchLength, stretchCount: firstGap } = blinking;
    const words = {
      stretchLength,
      firstGap,
      stride,
      pairs: Math.ceil(this.tree.count / stride),
      mostRows: this.mostRows,
    };
    for (const [field, value] of Object.entries(floats)) optics.floats[optics.offsetOf(field)] = finiteLog(value);
    for (const [field, value] of Object.entries(words)) optics.words[optics.offsetOf(field)] = value;
    this.packAxes(optics);
    this.survey?.pack(optics);
    allocate("frameChances", FRAME_ENTRIES).floats.set(values.subarray(1).map(Math.log));
    return -Infinity;
  }

  hear(counts: Uint32Array): number {
    const { grouping } = this.parts;
    this.isShown = true;
    this.survey?.hear(counts);
    grouping.countElsewhere = this.survey?.moleculeCount;
    return this.tree.count - grouping.moleculeCount;
  }

  restoreLabels(labels: Int32Array): void {
    for (let i = 0; i < labels.length; i++) if (labels[i] <= EXCLUDED) labels[i] = EXCLUDED - labels[i];
  }

  updateShared(random: Random): SourceKernel[] {
    this.survey?.update(random);
    return [{ kernel: "redrawSpreads", invocations: this.parts.grouping.moleculeCount, steps: STEPS.job }];
  }

  /** The box around all the windows is the unit cube of the stored coordinates. */
  private packAxes(optics: Records): void {
    const { origin, step } = this.grid;
    const [widths, low, high] = ["widths", "low", "high"].map((name) => optics.offsetOf(name));
    for (let d = 0; d < 4; d++) {
      const isBounded = d < origin.length;
      optics.floats[widths + d] = d < origin.length ? this.parts.scatter.widths[d] / step : 1;
      optics.integers[low + d] = isBounded ? Math.ceil(-origin[d] / step) : -FARTHEST_STEP;
      optics.integers[high + d] = isBounded ? Math.floor((1 - origin[d]) / step) : FARTHEST_STEP;
    }
  }
}
