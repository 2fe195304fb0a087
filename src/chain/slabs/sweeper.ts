/** Sweeps single slabs of a chain. Each thread that works on the chain has one sweeper, with a state of its own. */
import { CpuBackend } from "../../backends/cpu/backend.ts";
import { Random } from "../../math/random.ts";
import type { ProposalRates } from "../../moves/cluster-moves.ts";
import type { Cut } from "../../moves/slab-cut.ts";
import { drawEvents, type Kernel, moveSources, observedMass, type SweepOptions } from "../../moves/sweep.ts";
import type { Job } from "../../problem/problem.ts";
import type { ModelDefinition, Parameters } from "../../process/model-definition.ts";
import { EXCLUDED } from "../../process/partition.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import type { State } from "../../process/state.ts";
import { applyParameters, createKernel, createState } from "../assemble.ts";

/** One sweep's work. The last three arrays are in memory that all threads share. */
export interface SlabOrder {
  readonly cut: Cut;
  readonly parameters: Parameters;
  readonly temperature: number;
  readonly proposalRates: ProposalRates;
  readonly effort: SweepOptions["effort"];
  readonly needsLikelihood: boolean;
  readonly seed: number;
  /** The whole chain's labels. A slab's are replaced by its new ones, numbered apart from every other slab's. */
  readonly labels: Int32Array;
  /** If the chain samples sources: their state, of which each slab reads and writes its own points' part. */
  readonly sources: Float64Array | undefined;
  /** The number of slabs that have been taken. */
  readonly taken: Int32Array;
}

export interface SlabOutcome {
  readonly slab: number;
  /** Every label that the slab wrote is below this. */
  readonly labelBound: number;
  readonly proposalRates: ProposalRates;
  /** Its points' and events' part of the log-likelihood. Unfrozen clusters of other slabs are left out of it. */
  readonly logLikelihood: number;
}

export class SlabSweeper {
  private readonly state: State;
  private readonly kernel: Kernel;

  constructor(definition: ModelDefinition, job: Job) {
    this.state = createState(definition, job, new Random());
    this.kernel = createKernel(job, this.state, new CpuBackend());
    this.state.partition.labels.fill(EXCLUDED);
  }

  /** Takes slabs until none is left. What becomes of a slab does not depend on who takes it. */
  async work(order: SlabOrder): Promise<SlabOutcome[]> {
    this.state.prior.temperature = order.temperature;
    applyParameters(this.state, order.parameters);
    const outcomes: SlabOutcome[] = [];
    for (;;) {
      const slab = Atomics.add(order.taken, 0, 1);
      if (slab >= order.cut.tiles.length) return outcomes;
      outcomes.push(await this.sweep(order, slab));
    }
  }

  private async sweep(order: SlabOrder, slab: number): Promise<SlabOutcome> {
    const { state } = this;
    const { sampler, backend, clusterMoves } = this.kernel;
    const random = new Random(order.seed, slab);
    const proposalRates = { ...order.proposalRates };
    const frozen = this.load(order, slab);
    moveSources(state, random);
    if (sampler.usesClusterMoves) clusterMoves.run(state, proposalRates, random, order.effort);
    let logLikelihood = 0;
    let parents: Int32Array | undefined;
    const needsParents = sampler.usesParents || order.needsLikelihood;
    if (needsParents || sampler.usesEvents) drawEvents(state, random);
    if (needsParents) {
      logLikelihood = state.background.mass - observedMass(state);
      if (order.needsLikelihood) logLikelihood -= this.addFrozenEvents(order, slab, frozen);
      const draws = await backend.drawParents(state, random.bits(), true);
      logLikelihood += draws.logIntensity;
      parents = draws.parents;
    }
    await sampler.assign(state, random, backend, parents);
    return { slab, labelBound: this.store(order, slab), proposalRates, logLikelihood };
  }

  /** Takes over a slab's labels, and returns the frozen clusters that have points in it. */
  private load({ cut, labels, sources }: SlabOrder, slab: number): Set<number> {
    const { partition, model } = this.state;
    const { frozenIndex } = cut;
    const own = partition.labels;
    const frozen = new Set<number>();
    partition.tiles = cut.tiles[slab];
    for (const tile of partition.tiles) {
      for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
        const label = labels[point];
        if (label >= 0 && frozenIndex[label] >= 0) frozen.add(frozenIndex[label]);
        else own[point] = label;
      }
    }
    if (sources) this.state.sources?.load(sources, partition.tiles);
    partition.slotCount = frozenIndex.length;
    partition.rebuild();
    return frozen;
  }

  /**
   * Draws the frozen clusters' events, the same in every slab, so that the log-likelihood counts them. Their slots have
   * no points, so the sampler takes them for dead. Returns the total weight of those whose first point is in this slab.
   */
  private addFrozenEvents({ cut, seed }: SlabOrder, slab: number, frozen: Set<number>): number {
    const { state } = this;
    const tiles = new Set(cut.tiles[slab]);
    let weight = 0;
    for (const index of frozen) {
      const slot = state.partition.append();
      const members = cut.members.subarray(cut.starts[index], cut.starts[index + 1]);
      for (const point of members) state.model.add(slot, point);
      state.drawEvent(slot, members.length, new Random(seed, -1, index), members[0]);
      if (tiles.has(Math.floor(members[0] / TILE_SIZE))) weight += Math.exp(state.logWeights[slot]);
    }
    return weight;
  }

  private store({ cut, labels, sources }: SlabOrder, slab: number): number {
    const { partition, model } = this.state;
    const own = partition.labels;
    const firstLabel = cut.frozenIndex.length + slab;
    const slabCount = cut.tiles.length;
    const heads = this.state.sources?.heads;
    if (sources) this.state.sources?.save(sources, partition.tiles);
    for (const tile of partition.tiles) {
      for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
        const label = own[point];
        if (label !== EXCLUDED) labels[point] = label < 0 ? label : firstLabel + label * slabCount;
        else if (heads && heads[point] !== point) labels[point] = EXCLUDED;
        own[point] = EXCLUDED;
      }
    }
    return firstLabel + partition.slotCount * slabCount;
  }
}
