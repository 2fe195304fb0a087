/**
 * A sweep of one large chain in slabs, which other threads may help with. The slabs and their random streams follow
 * from the data and the seed alone, so the draws are the same with any number of helpers.
 */
import { sum } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import type { ProposalRates } from "../../moves/cluster-moves.ts";
import { type Cut, Cutter, MOST_SLABS } from "../../moves/slab-cut.ts";
import { drawEvents, type SweepOptions, updateParameters } from "../../moves/sweep.ts";
import type { Job } from "../../problem/problem.ts";
import type { ModelDefinition } from "../../process/model-definition.ts";
import type { State } from "../../process/state.ts";
import { parametersOf } from "../assemble.ts";
import { type SlabOrder, type SlabOutcome, SlabSweeper } from "./sweeper.ts";

/** A `SlabSweeper` on another thread. */
export interface SlabHelper {
  work(order: SlabOrder): Promise<SlabOutcome[]>;
}

type Board = Pick<SlabOrder, "labels" | "sources" | "taken">;

const POINTS_A_SLAB = 50_000;
const LEAST_SLABS = 3;
/** Slabs are worth it while no more than these shares of the points are frozen, and frozen by nearly every cut. */
const MOST_SHARE = { frozen: 0.2, spanning: 0.002 };

/** The number of slabs for a job, or 0 if its chains are swept whole. */
export function slabCountFor(definition: ModelDefinition, { dataset, config }: Job): number {
  const count = Math.min(MOST_SLABS, Math.floor(dataset.count / POINTS_A_SLAB));
  return definition.plan(dataset).sweepsInSlabs && config.sampler !== "rjmcmc" && count >= LEAST_SLABS ? count : 0;
}

export class SlabSweep {
  private cutter: Cutter | undefined;
  private sweeper: SlabSweeper | undefined;
  private board: Board | undefined;

  constructor(
    private readonly definition: ModelDefinition,
    private readonly job: Job,
    private readonly slabCount: number,
    private readonly helpers: readonly SlabHelper[] = [],
  ) {}

  cut({ model, partition }: State, random: Random): Cut {
    this.cutter ??= new Cutter(model.tree, this.slabCount);
    return this.cutter.draw(partition, random);
  }

  /** Whether the clusters are small enough for slabs. Only warm-up may ask, as the answer depends on the partition. */
  suits({ members, spanningPoints }: Cut): boolean {
    const { count } = this.job.dataset;
    return members.length <= MOST_SHARE.frozen * count && spanningPoints <= MOST_SHARE.spanning * count;
  }

  /**
   * `observe` sees the draw at the start of the sweep, while the helpers are at work. The log-likelihood that goes with
   * it is returned.
   */
  async run(
    state: State,
    cut: Cut,
    proposalRates: ProposalRates,
    random: Random,
    { effort, holdsParameters, observe }: SweepOptions,
  ): Promise<number> {
    if (!holdsParameters) updateParameters(state, random);
    const board = this.boardFor(state);
    const { labels, sources } = board;
    labels.set(state.partition.labels);
    if (sources) state.sources?.save(sources);
    Atomics.store(board.taken, 0, 0);
    const { temperature } = state.prior;
    const settings = { parameters: parametersOf(state), temperature, proposalRates, effort };
    const order = {
      ...settings,
      cut,
      needsLikelihood: observe !== undefined && !sources,
      seed: random.bits(),
      ...board,
    };
    const helping = this.helpers.map((helper) => helper.work(order));
    if (observe) {
      drawEvents(state, random);
      observe();
    }
    this.sweeper ??= new SlabSweeper(this.definition, this.job);
    const outcomes = (await Promise.all([this.sweeper.work(order), ...helping])).flat().sort((a, b) => a.slab - b.slab);
    if (sources) state.sources?.load(sources);
    state.partition.load(labels, Math.max(...outcomes.map(({ labelBound }) => labelBound)));
    for (const name of ["splitMerge", "raiseCluster"] as const) {
      if (effort?.[name] !== undefined)
        proposalRates[name] = sum(outcomes.map((outcome) => outcome.proposalRates[name])) / outcomes.length;
    }
    return sum(outcomes.map(({ logLikelihood }) => logLikelihood)) - state.background.mass;
  }

  private boardFor({ partition: { pointCount }, sources }: State): Board {
    const memory = (bytes: number): ArrayBufferLike =>
      this.helpers.length > 0 ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
    this.board ??= {
      labels: new Int32Array(memory(4 * pointCount)),
      sources: sources && new Float64Array(memory(8 * pointCount * sources.stride)),
      taken: new Int32Array(memory(4)),
    };
    return this.board;
  }
}
