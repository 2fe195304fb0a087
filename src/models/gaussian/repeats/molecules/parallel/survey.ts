/**
 * Draws the molecules' parameters from sums that a device has made, in place of `Scatter.update` and `Blinking.update`.
 *
 * The sums are those of one state, so they serve for one of two updates, and a coin picks which. One draws f and each σ
 * given every τ. The other draws a and π with every τ integrated out. Either way the device then draws each τ anew.
 *
 * What has no conjugate prior is drawn on a lattice. Its step is random, and the present value takes any of its places
 * with equal chance. Given the lattice, each place is then the present one in proportion to its posterior density.
 */
import type { Random } from "../../../../../math/random.ts";
import { finiteLog, type Records } from "../../../../../process/model-shader.ts";
import { readFixed } from "../../../../../process/parallel-model.ts";
import type { MoleculeData } from "../data.ts";
import type { MoleculeParts } from "../parts.ts";
import { FLOOR_PRIOR, floorOf, logFloorPrior } from "../scatter.ts";
import { drawStep, logShapePrior, SHAPE_PRIOR, SHARE_STEP } from "../spread.ts";

/** The places of a lattice, which fill a vector of the device. */
const PLACES = 4;

/**
 * Where each sum is. For each f there are three: of the change in log vᵢ, and of the rows' squared offsets across and
 * along the third axis. The log densities for each a and π take their places, and those of the next two.
 */
const SUMS = {
  molecules: 0,
  outliers: 1,
  logDensity: 2,
  large: 3,
  logVariances: 4,
  squares: 8,
  freeSpreads: 16,
  precisions: 17,
  kinds: 4,
  lost: 20,
  lostLater: 21,
} as const;
export const SURVEY_SUMS: number = SUMS.lost + PLACES;
/** The most stretches and steps that `Blinking` has. Their counts follow the sums. */
export const FRAME_ENTRIES = 64;

/** The offsets of a lattice's places from the present value. */
function drawLattice(isLearned: boolean, priorSd: number, rowCount: number, random: Random): number[] {
  const [step, own] = [isLearned ? drawStep(priorSd, rowCount, random) : 0, random.integer(PLACES)];
  return Array.from({ length: PLACES }, (_, place) => (place - own) * step);
}

export class Survey {
  private readonly weighsKinds: boolean;
  private readonly floorLogits: number[];
  private readonly shapes: number[];
  private readonly unevenShares: number[];
  private sums: Float64Array = new Float64Array(0);
  private frameCounts: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly parts: MoleculeParts,
    private readonly data: MoleculeData,
    random: Random,
  ) {
    const { scatter, rowTree } = parts;
    const { shape, unevenShare } = scatter.spread;
    const [learnsShape, learnsShare] = [data.errorShape === undefined, data.unevenShare === undefined];
    const around = (isLearned: boolean, sd: number): number[] => drawLattice(isLearned, sd, rowTree.count, random);
    this.weighsKinds = (learnsShape || learnsShare) && random.uniform() < 0.5;
    this.floorLogits = around(data.variances !== undefined, FLOOR_PRIOR.sd).map((step) => scatter.floorLogit + step);
    this.shapes = around(learnsShape, SHAPE_PRIOR.logSd).map((step) => shape * Math.exp(step));
    this.unevenShares = around(learnsShare, SHARE_STEP).map((step) => unevenShare + step);
  }

  get moleculeCount(): number {
    return this.sums[SUMS.molecules];
  }

  /** Whether some molecule has over half as many rows as a move may go through. */
  get hasLargeMolecules(): boolean {
    return this.sums[SUMS.large] > 0;
  }

  /** That of the molecules and their rows, with the device's units of length. */
  get logDensity(): number {
    const { blinking, rowTree } = this.parts;
    return (
      this.sums[SUMS.logDensity] + blinking.logDensityOfCounts(this.moleculeCount, rowTree.count, this.frameCounts)
    );
  }

  /** A value that the prior rules out is packed as one that the device can weigh. */
  pack(optics: Records): void {
    const set = (field: string, values: number[]): void => optics.floats.set(values, optics.offsetOf(field));
    const shares = this.unevenShares.map((share) => Math.max(0, Math.min(1, share)));
    optics.words[optics.offsetOf("surveysKinds")] = Number(this.weighsKinds);
    set("triedFloors", this.floorLogits.map(floorOf));
    set(
      "triedShapes",
      this.shapes.map((shape) => (this.logShapePrior(shape) > -Infinity ? shape : SHAPE_PRIOR.least)),
    );
    set(
      "triedLogRound",
      shares.map((share) => finiteLog(Math.log1p(-share))),
    );
    set(
      "triedLogUneven",
      shares.map((share) => finiteLog(Math.log(share))),
    );
  }

  hear(words: Uint32Array): void {
    this.sums = Float64Array.from({ length: SURVEY_SUMS }, (_, i) => readFixed(words, 2 * i));
    this.frameCounts = words.slice(2 * SURVEY_SUMS);
  }

  update(random: Random): void {
    const { scatter, blinking, rowTree } = this.parts;
    blinking.updateFromCounts(this.moleculeCount, rowTree.count + this.sums[SUMS.lostLater], this.frameCounts, random);
    scatter.drawOutlierShare(this.sums[SUMS.outliers], rowTree.count + this.sums[SUMS.lost], random);
    if (this.weighsKinds) this.drawKinds(random);
    else this.drawErrors(random);
  }

  private logShapePrior(shape: number): number {
    return this.data.errorShape === undefined ? logShapePrior(shape) : 0;
  }

  private drawKinds(random: Random): void {
    const { shapes, unevenShares } = this;
    const logs = this.sums.subarray(SUMS.kinds, SUMS.lost).map((sum, i) => {
      const share = unevenShares[i % PLACES];
      return share < 0 || share > 1 ? -Infinity : sum + this.logShapePrior(shapes[Math.floor(i / PLACES)]);
    });
    const drawn = random.categoricalFromLogs(logs);
    this.parts.scatter.setKinds(shapes[Math.floor(drawn / PLACES)], unevenShares[drawn % PLACES]);
  }

  private drawErrors(random: Random): void {
    const { sums } = this;
    const { scatter, grouping, rowTree } = this.parts;
    const squaresAt = (place: number): number[] => [sums[SUMS.squares + place], sums[SUMS.squares + PLACES + place]];
    const logs = Float64Array.from(this.floorLogits, (logit, place) => {
      const [across, along] = squaresAt(place);
      return logFloorPrior(logit) - 0.5 * (grouping.dimensions * sums[SUMS.logVariances + place] + across + along);
    });
    const drawn = random.categoricalFromLogs(logs);
    scatter.floorLogit = this.floorLogits[drawn];
    scatter.drawErrors(squaresAt(drawn), rowTree.count + sums[SUMS.lost], random);
    scatter.drawRescaling(sums[SUMS.freeSpreads], sums[SUMS.precisions], random);
  }
}
