/**
 * Neal's Algorithm 8, for models with no closed-form marginal. The weights are integrated out and each cluster keeps
 * its parameters θ. A point chooses among the background, the other points' clusters and an auxiliary event, which is
 * its own if it is alone. That is a Gibbs step on the space with the auxiliary event, so the posterior is invariant.
 *
 * Neal draws several auxiliary events from the prior, and in a large window nearly all would miss the point. Here the
 * event is drawn around the point, with density p(x | θ) p(θ) / single(x). Its importance weight is then the same
 * whatever θ is, so one is enough, and it need not be drawn until it is chosen.
 */
import { withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";
import { type Backend, NEW_CLUSTER } from "../process/backend.ts";
import { EventMap } from "../process/event-map.ts";
import { BACKGROUND, EXCLUDED } from "../process/partition.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import type { Sampler } from "./sampler.ts";

export class AuxiliarySampler implements Sampler {
  readonly usesEvents = true;
  readonly usesParents = false;
  readonly usesClusterMoves = false;
  private readonly events: EventMap = new EventMap();
  private options: Int32Array = new Int32Array(0);
  private logTerms: Float64Array = new Float64Array(0);

  /**
   * Points seldom start a cluster alone against a background, and the collapsed moves that help the other samplers need
   * marginals. `jumps`, a reversible-jump sampler, takes their place. A Dirichlet process must do without it.
   */
  constructor(private readonly jumps?: Sampler) {}

  async assign(state: State, random: Random, backend: Backend): Promise<void> {
    const { partition, model } = state;
    if (this.jumps && state.prior.shape > 0) {
      await this.jumps.assign(state, random, backend, undefined);
      partition.rebuild();
    }
    this.events.reset(state, backend.isIndexed);
    for (let slot = 0; slot < partition.slotCount; slot++) if (partition.sizes[slot] > 0) this.list(state, slot);
    for (let point = 0; point < model.tree.count; point++) {
      const source = partition.labels[point];
      if (source === EXCLUDED) continue;
      const choice = this.choose(state, point, random);
      const target = choice === NEW_CLUSTER ? partition.open() : choice;
      partition.move(point, target);
      if (source >= 0 && partition.sizes[source] === 0) this.events.remove(source);
      if (choice !== NEW_CLUSTER) continue;
      model.drawParameters(target, random);
      this.list(state, target);
    }
  }

  /** Lists a cluster in every tile that it could reach, however much it grows. */
  private list(state: State, slot: number): void {
    state.setHome(slot, state.partition.patternOf(state.partition.first[slot]));
    state.setLogWeight(slot, Math.log(state.priorOf(state.homes[slot]).joinWeight(state.partition.pointCount)));
    this.events.place(state, slot);
    this.events.add(slot);
  }

  private choose(state: State, point: number, random: Random): number {
    const { partition, floor } = state;
    const prior = state.priorAt(point);
    const near = this.events.eventsOf[Math.floor(point / TILE_SIZE)];
    this.options = withRoom(this.options, near.length + 2);
    this.logTerms = withRoom(this.logTerms, near.length + 2);
    const { options, logTerms } = this;
    const source = partition.labels[point];
    const at = point & pointMask(floor.logTotal);
    options[0] = BACKGROUND;
    logTerms[0] = floor.logBackground[at];
    options[1] = source >= 0 && partition.sizes[source] === 1 ? source : NEW_CLUSTER;
    logTerms[1] = floor.logNew[at];
    let count = 2;
    for (const slot of near) {
      const others = partition.sizes[slot] - (slot === source ? 1 : 0);
      if (others === 0) continue;
      options[count] = slot;
      logTerms[count++] = Math.log(prior.joinWeight(others)) + state.logLikelihood(slot, point);
    }
    return options[random.categoricalFromLogs(logTerms, count)];
  }
}
