/** What the host tells the kernels before a sweep: the hyperparameters, the rounds of moves and the random keys. */
import { extent } from "../../../math/arrays.ts";
import type { Random } from "../../../math/random.ts";
import { logAddExp } from "../../../math/special.ts";
import { CELL_PITCH, type Round } from "../../../moves/parallel/plan.ts";
import type { Heads } from "../../../process/heads.ts";
import { finiteLog } from "../../../process/model-shader.ts";
import { FARTHEST_STEP, type ParallelModel, type Scales } from "../../../process/parallel-model.ts";
import { TILE_SIZE } from "../../../process/point-tree.ts";
import type { State } from "../../../process/state.ts";
import { GpuFailure } from "../device.ts";
import type { DeviceArray } from "../device-array.ts";
import { ParallelField } from "./field.ts";
import { type Order, proposalsOf } from "./order.ts";
import type { ParallelPoints } from "./points.ts";
import type { Program } from "./program.ts";
import { farAbove } from "./room.ts";
import { LOG_LISTED_SHARE } from "./source.ts";

/** A typical cluster must be this many steps wide, or rounding to the grid would show. */
const LEAST_WIDTH = 8;
/** Stands for an infinite tilt. */
const LOG_PINNED_TILT = 1e6;
/** Floats from 1 on rise with their bits, so no two ranks are rounded to one. */
const BITS_OF_ONE = 0x3f800000;

export class Settings {
  readonly uniform: DeviceArray;
  /** As last packed. */
  logVolume = 0;
  keeperKey: readonly number[] = [];
  sumUnit: readonly number[] | undefined;
  private logOwnFactors: ArrayLike<number> = [];
  private field: ParallelField | undefined;

  constructor(
    private readonly program: Program,
    private readonly model: ParallelModel,
    private readonly state: State,
    private readonly points: ParallelPoints,
  ) {
    this.uniform = program.array("sweep").allocate(1);
  }

  /** Takes what an uneven background holds for each point. Only a background that moves ever changes it. */
  loadField(): void {
    const { field, move } = this.state.background;
    if (field && (move || !this.field)) this.field = new ParallelField(this.program, field, this.points.count);
    if (this.state.heads) this.loadHeads(this.state.heads);
  }

  private loadHeads({ ranks, logTilts }: Heads): void {
    const floats = new Float32Array(2 * ranks.length);
    const words = new Uint32Array(floats.buffer);
    for (let point = 0; point < ranks.length; point++) {
      words[2 * point] = BITS_OF_ONE + ranks[point];
      floats[2 * point + 1] = Math.min(LOG_PINNED_TILT, finiteLog(logTilts[point]));
    }
    this.program.array("floors").write(TILE_SIZE * this.points.tileCount, words);
    this.setFloats("logLeastTilt", Math.min(LOG_PINNED_TILT, finiteLog(extent(logTilts)[0])));
  }

  set(field: string, ...values: number[]): void {
    this.uniform.words.set(values, this.uniform.offsetOf(field));
  }

  private setFloats(field: string, ...values: number[]): void {
    this.uniform.floats.set(values, this.uniform.offsetOf(field));
  }

  /** Also returns a bound on the lone points that can start a cluster. */
  packParameters({ flipsLonePoints = true }: Order, random: Random): { births: number } & Pick<Scales, "widths"> {
    const { prior, background, model, emission, heads } = this.state;
    const { field } = background;
    const logLevel = Math.log(prior.level);
    const logRate = field ? 0 : background.logRates[0] + logLevel;
    const levels = (field && this.field?.upload(field, logLevel)) ?? {
      logUnit: logRate,
      logLeast: logRate,
      logMost: logRate,
    };
    const strata = this.state.strata();
    const [logNewCluster, logMostNewCluster] = extent(strata.map((own) => own.prior.logNewCluster));
    const [leastRate] = extent(strata.map((own) => own.prior.rate));
    const logHeavyWeight = Math.log(3 + (3 * (prior.shape || 1)) / leastRate);
    const logListed = logAddExp(levels.logLeast, logNewCluster) + LOG_LISTED_SHARE - logHeavyWeight;
    const scales = this.program.pack((allocate) => this.model.pack(allocate, logListed, random));
    const { logVolume, widths, logMostMark, logMarkOdds, logSingleShifts } = scales;
    const logMostRepeat = this.program.pack((allocate) => emission.parallel.pack(allocate, logVolume));
    const logMostBackground = logAddExp(levels.logMost + logMostMark, logMostRepeat);
    this.logVolume = logVolume;
    this.logOwnFactors = scales.logOwnFactors;
    if (!(Math.min(...widths) * scales.leastStretch >= LEAST_WIDTH))
      throw new GpuFailure("the clusters are too narrow for its coordinates");
    // With heads, a lone cluster competes with the background's mean rate, wherever it lies.
    const logLeast = Math.min(levels.logLeast, heads ? Math.log(heads.backgroundMass / heads.volume) : Infinity);
    const logLeastFloor = logAddExp(logLeast + logMarkOdds[0], logNewCluster + logSingleShifts[0]);
    this.setFloats("weightShape", prior.shape);
    this.setFloats("weightRate", prior.rate);
    this.setFloats("logLevel", logLevel);
    this.setFloats("logNew", finiteLog(logNewCluster + logVolume));
    this.setFloats("logBackground", finiteLog(levels.logUnit + logVolume));
    this.setFloats("logMostBackground", finiteLog(logMostBackground + logVolume));
    this.setFloats("logLeastFloor", finiteLog(logLeastFloor + logVolume));
    const radii = [0, 1, 2, 3].map((d) =>
      Math.max(1, Math.min(FARTHEST_STEP, (model.radii[d] ?? 0) / this.model.grid.step)),
    );
    this.setFloats("radii", ...radii);
    if (!flipsLonePoints || background.mass === 0) return { births: 0, widths };

    // Where many points might flip, only every so many do, which bounds the slots that they need.
    const { count, tileCount } = this.points;
    const mostBirths = count * Math.exp(logMostNewCluster + logSingleShifts[1] - logLeastFloor);
    const every = 2 ** Math.max(0, Math.ceil(Math.log2(mostBirths / Math.max(2 ** 15, count / 8))));
    let mask = 0;
    for (let bit = random.integer(every); bit < TILE_SIZE; bit += every) mask |= 1 << bit;
    this.set("loneMask", mask);
    const mean = (mostBirths * TILE_SIZE * tileCount) / count / every;
    return { births: Math.min(count, farAbove(mean, mean)), widths };
  }

  /** With partial pooling: writes each pattern's own prior into the `header` of `work`. It follows `packParameters`. */
  packLocals(header: Float32Array, work: DeviceArray): void {
    const { state } = this;
    if (!state.variation) return;
    const [rate, logNew, factors] = ["weightRate", "logNew", "logFactors"].map((name) =>
      work.offsetOf(`locals.${name}`),
    );
    const count = work.offsetOf("locals[]") - (factors - rate);
    state.strata().forEach(({ prior }, pattern) => {
      const at = pattern * work.offsetOf("locals[]");
      header[at + rate] = prior.rate;
      header[at + logNew] = finiteLog(prior.logNewCluster + this.logVolume);
      for (let i = 0; i < count; i++) header[at + factors + i] = this.logOwnFactors[pattern * count + i] ?? 0;
    });
  }

  packRounds(rounds: readonly Round[], random: Random): void {
    const { uniform } = this;
    const radii = uniform.offsetOf("radii");
    rounds.forEach((round, r) => {
      const at = (field: string): number => uniform.offsetOf(`rounds.${field}`) + r * uniform.offsetOf("rounds[]");
      for (let d = 0; d < 4; d++) {
        const pitch = Math.min(2 ** 31, Math.ceil(CELL_PITCH * round.scale * uniform.floats[radii + d]));
        uniform.words[at("pitch") + d] = pitch;
        uniform.words[at("shift") + d] = random.integer(pitch);
      }
      uniform.floats[at("scale")] = round.scale;
      uniform.words[at("stride")] = round.stride;
      uniform.words[at("proposals")] = proposalsOf(round, this.points.count);
    });
  }

  packKeys(widths: readonly number[], random: Random): void {
    const keeperKey = [random.bits(), random.bits()];
    const sumUnit = [0, 1, 2, 3].map((d) => widths[d] ?? 1);
    this.set("key", random.bits(), random.bits());
    this.set("keeperKeys", ...this.keeperKey, ...keeperKey);
    this.setFloats("sumUnits", ...(this.sumUnit?.length ? this.sumUnit : sumUnit), ...sumUnit);
    this.keeperKey = keeperKey;
    this.sumUnit = sumUnit;
  }
}
