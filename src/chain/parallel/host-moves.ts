/**
 * The cluster moves that the host makes for a device, on which one proposal may go through only so many points.
 *
 * How often they are made is settled in warm-up, so afterwards it ignores the partition.
 */
import type { Random } from "../../math/random.ts";
import type { Effort } from "../../moves/cluster-moves.ts";
import { drawFreely } from "../../moves/parallel/sampler.ts";
import { drawEvents, type Kernel, moveBackground, type SweepOptions, updateParameters } from "../../moves/sweep.ts";
import { hidesOffspring } from "../../parts/exposure/imputer.ts";
import type { Job } from "../../problem/problem.ts";
import type { State } from "../../process/state.ts";

/** Plain data: what warm-up has seen of the device's limits. */
export interface Needs {
  /** Whether there are clusters whose unions the device cannot propose. */
  readonly hasLargeClusters: boolean;
  /** A running mean of the share of its jobs that a move gave up, and whether that was too much when last looked at. */
  readonly abandonedShare: number;
  readonly isCrowded: boolean;
}

/** A few large clusters get a few proposals now and then. */
const LARGE = { sweepsBetween: 16 };
/** Where ordinary proposals are too large, as for wide clusters on a dense background, the host does all that a CPU would. */
const CROWDED = { leastShare: 0.1, memory: 0.8, sweepsBetween: 4, firstSweeps: 6 };

/** On larger data the host's turn costs as much as dozens of sweeps on a GPU, so it is rarer, most of all after warm-up. */
const LEAST_DEAR_POINTS = 150_000;
const SWEEPS_BETWEEN_DEAR = 16;
const BETWEEN_EDGES = { small: 4, middling: 16, large: 64 };

/** Data up to this size can afford a turn in every sweep. */
const MOST_PACED_POINTS = 30_000;

/** Only the host can carve tight clusters out of wide ones. Smaller data run long enough for the device to find them. */
const LEAST_NESTED_POINTS = 30_000;

/** Clusters form most easily in the first sweeps, while the background is held low. */
function isCrowdedTurn(sweeps: number): boolean {
  return sweeps < CROWDED.firstSweeps || sweeps % CROWDED.sweepsBetween === 1;
}

export class HostMoves {
  needs: Needs = { hasLargeClusters: false, abandonedShare: 0, isCrowded: false };

  constructor(
    private readonly state: State,
    private readonly kernel: Kernel,
    private readonly job: Job,
  ) {}

  /** Takes note of a sweep of warm-up. The points count as crowded only from a turn that can still tune the moves' rates. */
  hear(sweeps: number, hasLargeClusters: boolean, share: number): void {
    const memory = sweeps === 0 ? 0 : CROWDED.memory;
    const abandonedShare = memory * this.needs.abandonedShare + (1 - memory) * share;
    const decides = isCrowdedTurn(sweeps + 1) && sweeps + 1 < this.job.config.warmup;
    const { marginals, tree } = this.state.model;
    const isNested = tree.count > LEAST_NESTED_POINTS && marginals?.guides?.draft.hasManyScales === true;
    const isCrowded = decides ? isNested || abandonedShare > CROWDED.leastShare : this.needs.isCrowded;
    this.needs = { hasLargeClusters, abandonedShare, isCrowded };
  }

  areDue(sweeps: number): boolean {
    return (
      this.areDueForClusters(sweeps) ||
      this.areDueForBackground(sweeps) ||
      this.areDueForMap(sweeps) ||
      this.areDueForEdges(sweeps)
    );
  }

  /** The state must be whole and current. Its partition is left just rebuilt. */
  async run(random: Random, sweeps: number, options: SweepOptions): Promise<void> {
    const { state } = this;
    const { exposureMoves, imputer, backend } = this.kernel;
    if (this.areDueForClusters(sweeps)) this.moveClusters(random, options.effort);
    if (this.areDueForBackground(sweeps)) moveBackground(state, random, options);
    // A model's own update may hold moves that the device lacks.
    if (this.keepsPace() && !options.holdsParameters) updateParameters(state, random, imputer?.outer);
    const [isMapDue, areEdgesDue] = [this.areDueForMap(sweeps), this.areDueForEdges(sweeps)];
    if (isMapDue || areEdgesDue) {
      drawEvents(state, random);
      if (isMapDue) exposureMoves?.moveClusters(random, options.effort?.raiseCluster);
      imputer?.impute(state, random);
    }
    if (areEdgesDue) {
      await drawFreely(state, random, backend);
      if (!imputer?.outer) return;
      imputer.dropOuterEvents();
    }
    state.partition.rebuild();
  }

  /**
   * Whether the host moves the background's own events in every sweep, as a CPU does. They are the slowest part of such a
   * chain, so rarer turns would leave a fit of the same length that much nearer to its start.
   */
  keepsPace(): boolean {
    const { background, model } = this.state;
    return background.move !== undefined && model.tree.count <= MOST_PACED_POINTS;
  }

  /** The device keeps one observed point in every cluster that has any. */
  private areDueForEdges(sweeps: number): boolean {
    const { dataset, config } = this.job;
    const { small, middling, large } = BETWEEN_EDGES;
    const dear = sweeps < config.warmup ? large / 2 : large;
    const period = dataset.count > LEAST_DEAR_POINTS ? dear : dataset.count > LEAST_NESTED_POINTS ? middling : small;
    // These fall on the host's other turns.
    return hidesOffspring(dataset.domain) && sweeps % period === (middling + 1) % period;
  }

  /** The device's own moves are held back by the points that a map thins away. */
  private areDueForMap(sweeps: number): boolean {
    return this.kernel.exposureMoves !== undefined && isCrowdedTurn(sweeps);
  }

  /** The device takes a background's own events as fixed. */
  private areDueForBackground(sweeps: number): boolean {
    const { background, model } = this.state;
    if (this.keepsPace()) return true;
    const isRare = sweeps >= this.job.config.warmup && model.tree.count > LEAST_DEAR_POINTS;
    return background.move !== undefined && (isRare ? sweeps % SWEEPS_BETWEEN_DEAR === 1 : isCrowdedTurn(sweeps));
  }

  private areDueForClusters(sweeps: number): boolean {
    const { isCrowded, hasLargeClusters } = this.needs;
    return isCrowded ? isCrowdedTurn(sweeps) : hasLargeClusters && sweeps % LARGE.sweepsBetween === 0;
  }

  private moveClusters(random: Random, effort: Effort | undefined): void {
    const { state } = this;
    const { clusterMoves, proposalRates } = this.kernel;
    if (this.needs.isCrowded) {
      clusterMoves.run(state, proposalRates, random, effort);
      return;
    }
    const rate = Math.min(0.01, 64 / state.model.tree.count + 1e-3);
    const splitMerge = proposalRates.splitMerge === 0 ? 0 : rate;
    clusterMoves.run(state, { splitMerge, raiseCluster: proposalRates.raiseCluster === 0 ? 0 : rate / 8 }, random);
  }
}
