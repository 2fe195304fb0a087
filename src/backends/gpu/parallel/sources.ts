/** A chain's sources on the device, for a model that samples them. */
import type { Random } from "../../../math/random.ts";
import type { Records } from "../../../process/model-shader.ts";
import type { Grid } from "../../../process/parallel-model.ts";
import type { ParallelSources, Sources } from "../../../process/sources.ts";
import { GpuFailure } from "../device.ts";
import type { Order } from "./order.ts";
import type { Outcome } from "./outcome.ts";
import type { Dispatch, Program } from "./program.ts";
import type { Reader } from "./reader.ts";

export class DeviceSources {
  private readonly own: ParallelSources;
  private readonly pointCount: number;
  private fetched: Records | undefined;

  constructor(
    private readonly program: Program,
    private readonly reader: Reader,
    { parallel, heads }: Sources,
    grid: Grid,
  ) {
    this.own = parallel;
    this.pointCount = heads.length;
    parallel.open(grid, program.gpu.limits.loopSteps);
  }

  /** Takes the host's sources. */
  load(): void {
    if (!this.program.pack((allocate) => this.own.packState(allocate), true))
      throw new GpuFailure("too many rows repeat one source");
  }

  planMoves(random: Random): Dispatch[] {
    if (this.own.obstacle) throw new GpuFailure(this.own.obstacle);
    return this.own.planMoves(random);
  }

  /** The outcome with the labels of the points' sources, and the density of both for the intensity. No repeat is background. */
  hear({ scores, reads }: Order, outcome: Outcome): Outcome {
    const repeats = this.own.hear(outcome.emitted);
    if (scores && reads.labels) this.own.restoreLabels(outcome.labels.integers);
    return { ...outcome, logIntensity: this.own.logDensity, inherited: repeats };
  }

  /** Draws the sources' parameters, given the last sweep. */
  async updateShared(random: Random): Promise<void> {
    const kernels = this.own.updateShared(random);
    this.program.pack((allocate) => this.own.pack(allocate));
    await this.program.run(kernels);
  }

  /** Reads the sources, which `unpack` then hands to the host. */
  async fetch(): Promise<void> {
    const state = { array: this.program.array(this.own.stateArray), count: this.pointCount };
    this.fetched = (await this.reader.read({ state }, true)).state;
  }

  unpack(): void {
    if (this.fetched) this.own.unpackState(this.fetched);
    this.fetched = undefined;
  }
}
