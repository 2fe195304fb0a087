/**
 * The collapsed Gibbs sweep: each point in turn is drawn from its full conditional, with the events integrated out.
 *
 * Predictive densities have heavy tails, so no cluster is far enough to ignore. With a spatial index, a point weighs
 * instead the clusters that have another member in the tiles around it, and now and then one further cluster picked at
 * random, whose weight is divided by the chance of picking it. A point that is in a further cluster has that one as
 * its pick. The pick is an auxiliary variable and the draw is a Gibbs step given it, so nothing is approximated.
 *
 * Where a model's predictives only guide, the draw is a Metropolis-Hastings proposal.
 */
import { withRoom } from "../math/arrays.ts";
import { fastLog } from "../math/fast.ts";
import type { Random } from "../math/random.ts";
import { type Backend, NEW_CLUSTER } from "../process/backend.ts";
import { BACKGROUND, EXCLUDED } from "../process/partition.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { logPredictiveError, marginalsOf, passesCorrection } from "./marginals.ts";
import type { Sampler } from "./sampler.ts";

const FAR_CHANCE = 1 / 8;
/** In a dense place, this many of the tiles around are picked at random, which bounds the cost of a point. */
const MOST_TILES = 64;

/** What an option's true log weight exceeds the one that guided its draw by. */
function logErrorOf(state: State, option: number, point: number): number {
  if (option < 0) return 0;
  const { heads, partition } = state;
  return logPredictiveError(state, option, point) + (heads?.logGain(point, heads.of(partition, option)) ?? 0);
}

function mayJoin({ model, partition }: State, slot: number, point: number): boolean {
  return !model.tree.patterns || partition.patternOf(partition.first[slot]) === model.tree.patterns[point];
}

export class CollapsedSampler implements Sampler {
  readonly usesEvents = false;
  readonly usesParents = false;
  readonly usesClusterMoves = true;
  /** The slots seen around the tile in hand, and for each slot one more than its members there (0 if unseen). */
  private readonly seen: number[] = [];
  private presence: Int32Array = new Int32Array(0);
  /** Each seen slot's log weight for one more point. */
  private logJoins: Float64Array = new Float64Array(0);
  private options: Int32Array = new Int32Array(0);
  private logTerms: Float64Array = new Float64Array(0);

  assign(state: State, random: Random, backend: Backend): void {
    const { partition, model } = state;
    for (const tile of partition.tiles) {
      this.survey(state, tile, backend.isIndexed, random);
      for (let point = tile * TILE_SIZE, end = model.tree.tileEnd(tile); point < end; point++) {
        if (partition.labels[point] === EXCLUDED || state.heads?.isPinned(point)) continue;
        this.reassign(state, point, backend.isIndexed, random);
      }
      for (const slot of this.seen) this.presence[slot] = 0;
      this.seen.length = 0;
    }
  }

  private survey(state: State, tile: number, isIndexed: boolean, random: Random): void {
    const { partition, model } = state;
    const { tree } = model;
    const room = partition.slotCount + TILE_SIZE + 3;
    this.presence = withRoom(this.presence, room);
    this.logJoins = withRoom(this.logJoins, room);
    this.options = withRoom(this.options, room);
    this.logTerms = withRoom(this.logTerms, room);
    if (!isIndexed) {
      for (let slot = 0; slot < partition.slotCount; slot++) this.count(state, slot, partition.sizes[slot]);
      return;
    }
    const found = tree.findTilesAroundTile(tile, model.radii, 0.5);
    for (let i = 0; i < found; i++) {
      const other = tree.found[i];
      if (found > MOST_TILES && other !== tile && random.uniform() * found > MOST_TILES) continue;
      for (let point = other * TILE_SIZE, end = tree.tileEnd(other); point < end; point++) {
        const label = partition.labels[point];
        if (label < 0) continue;
        if (this.presence[label] > 0) this.presence[label]++;
        else this.count(state, label, 1);
      }
    }
  }

  /** Records a change in a slot's members around the tile, after the partition has made it. */
  private count(state: State, slot: number, change: number): void {
    if (this.presence[slot] === 0) {
      this.seen.push(slot);
      this.presence[slot] = 1;
    }
    this.presence[slot] += change;
    if (this.presence[slot] === 1) return;
    const { first, sizes } = state.partition;
    this.logJoins[slot] = fastLog(state.priorAt(first[slot]).joinWeight(sizes[slot]));
  }

  private reassign(state: State, point: number, isIndexed: boolean, random: Random): void {
    const { partition, floor } = state;
    const { options, logTerms, presence, logJoins, seen } = this;
    const marginals = marginalsOf(state);
    const source = partition.labels[point];
    partition.move(point, EXCLUDED);
    if (source >= 0) this.count(state, source, -1);

    const at = point & pointMask(floor.logTotal);
    options[0] = BACKGROUND;
    logTerms[0] = floor.logBackground[at];
    options[1] = NEW_CLUSTER;
    logTerms[1] = floor.logNew[at];
    let count = 2;
    for (let i = 0; i < seen.length; i++) {
      if (presence[seen[i]] !== 1 && mayJoin(state, seen[i], point)) options[count++] = seen[i];
    }
    if (isIndexed && marginals.markGuides) marginals.markGuides.logPredictives(options, 2, count, point, logTerms);
    else for (let i = 2; i < count; i++) logTerms[i] = marginals.logPredictive(options[i], point);
    for (let i = 2; i < count; i++) logTerms[i] += logJoins[options[i]];
    const far = this.isFar(state, source) ? source : this.pickFar(state, random);
    if (far >= 0 && mayJoin(state, far, point)) {
      const { sizes } = partition;
      const chance = FAR_CHANCE / partition.clusterCount;
      options[count] = far;
      logTerms[count++] =
        Math.log(state.priorAt(point).joinWeight(sizes[far]) / chance) + marginals.logPredictive(far, point);
    }

    let choice = options[random.categoricalFromLogs(logTerms, count)];
    const stay = source >= 0 && partition.sizes[source] === 0 ? NEW_CLUSTER : source;
    if (marginals.logCorrection && choice !== stay) {
      const logChange = logErrorOf(state, choice, point) - logErrorOf(state, stay, point);
      if (!passesCorrection(logChange, random)) choice = stay;
    }
    const target = choice === NEW_CLUSTER ? partition.open() : choice;
    partition.move(point, target);
    if (target >= 0) this.count(state, target, 1);
  }

  private isFar(state: State, label: number): boolean {
    return label >= 0 && this.presence[label] <= 1 && state.partition.sizes[label] > 0;
  }

  /** Now and then a cluster at random, if it is a further one. */
  private pickFar(state: State, random: Random): number {
    const { sizes, slotCount, clusterCount } = state.partition;
    if (clusterCount === 0 || random.uniform() >= FAR_CHANCE) return EXCLUDED;
    let slot = random.integer(slotCount);
    while (sizes[slot] === 0) slot = random.integer(slotCount);
    return this.isFar(state, slot) ? slot : EXCLUDED;
  }
}
