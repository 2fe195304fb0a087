/**
 * Raises a whole cluster out of the background, or returns one to it. Where a cluster of one point is far less likely
 * than background, no chain of single-point moves would ever start one.
 *
 * An anchor point and a neighbourhood around it are picked by a rule that ignores the partition. If the anchor is
 * background it starts a cluster, and the background points of the neighbourhood, nearest first, each join with their
 * Gibbs probability t / (t + λ0). The posterior ratio over the proposal's probability is then
 * R = (new-cluster weight / λ0 at the anchor) Π (1 + t / λ0), over all points considered. If the anchor is in a cluster
 * that lies within the neighbourhood, the reverse move dissolves it with probability min(1, 1 / R), so detailed balance
 * holds for each anchor and neighbourhood.
 */
import { withRoom } from "../math/arrays.ts";
import { fastExp, fastLog } from "../math/fast.ts";
import type { Random } from "../math/random.ts";
import { BACKGROUND, EXCLUDED, NO_POINT } from "../process/partition.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import { pointMask } from "../process/point-values.ts";
import type { State } from "../process/state.ts";
import { Condense } from "./condense.ts";
import { logClusterPosterior, logCorrectionOf, marginalsOf, type Outcome, passesCorrection } from "./marginals.ts";

/** Candidates are ordered by which of this many rings around the anchor they lie in, which needs no sorting. */
const RINGS = 16;
/** The share of neighbourhoods that are a model's list of related points, if it has one. */
const RELATED_CHANCE = 0.97;
/** With such lists, the share of proposals that condense a cluster in place of growing one. */
const CONDENSE_CHANCE = 1 / 3;

export class RaiseCluster {
  private readonly condense: Condense = new Condense();
  private unsorted: Int32Array = new Int32Array(0);
  private rings: Uint8Array = new Uint8Array(0);
  private readonly ringStarts: Int32Array = new Int32Array(RINGS + 1);
  private candidates: Int32Array = new Int32Array(0);
  private count = 0;
  /** After `grow`, the candidates that joined are the first `joined` of `candidates`. */
  private joined = 0;
  private work = 0;
  private readonly outcome: Outcome = { moved: 0, work: 0 };
  private isInside: ((point: number) => boolean) | undefined;

  /** `isInside` cuts the neighbourhood, by a rule that ignores the partition. */
  propose(state: State, anchor: number, random: Random, isInside?: (point: number) => boolean): Outcome {
    const { markGuides } = marginalsOf(state);
    if (markGuides && !isInside && random.uniform() < CONDENSE_CHANCE) {
      return this.condense.propose(state, anchor, markGuides.related(anchor), random);
    }
    this.isInside = isInside;
    const { labels } = state.partition;
    this.work = 0.5;
    const { outcome } = this;
    const label = labels[anchor];
    outcome.moved = 0;
    if (
      label === BACKGROUND
        ? this.raise(state, anchor, random)
        : label !== EXCLUDED && this.dissolve(state, anchor, random)
    ) {
      outcome.moved = 1 + this.joined;
    }
    outcome.work = this.work;
    return outcome;
  }

  private raise(state: State, anchor: number, random: Random): boolean {
    const { partition } = state;
    this.gather(state, anchor, random);
    const logRatio = this.grow(state, anchor, random);
    if (!(Math.log(random.uniform()) < logRatio)) return false;
    const slot = partition.open();
    partition.move(anchor, slot);
    for (let i = 0; i < this.joined; i++) partition.move(this.candidates[i], slot);
    if (passesCorrection(logCorrectionOf(state, slot), random)) return true;
    while (partition.first[slot] !== NO_POINT) partition.move(partition.first[slot], BACKGROUND);
    return false;
  }

  private dissolve(state: State, anchor: number, random: Random): boolean {
    const { partition } = state;
    const { logBackground } = state.floor;
    const slot = partition.labels[anchor];
    const size = partition.sizes[slot];
    const mask = pointMask(logBackground);
    const logLimit = -fastLog(random.uniform());
    // R is at least the posterior ratio, which is cheap and refuses every cluster that the data support well.
    let logPosteriorRatio = logClusterPosterior(state, slot, size, anchor);
    if (state.heads) logPosteriorRatio += state.heads.logTilts[state.heads.of(partition, slot)];
    this.work += 2;
    if (mask === 0) logPosteriorRatio -= size * logBackground[0];
    for (let point = partition.first[slot]; mask !== 0 && point !== NO_POINT; point = partition.next[point]) {
      if (point >= partition.firstImputed) return false;
      logPosteriorRatio -= logBackground[point];
      this.work += 0.1;
    }
    if (!(logPosteriorRatio < logLimit)) return false;
    // Imputed points are in no neighbourhood, so a cluster that has any stays.
    if (this.gather(state, anchor, random) < size - 1) return false;
    if (!(this.grow(state, anchor, random) < logLimit)) return false;
    if (!passesCorrection(-logCorrectionOf(state, slot), random)) return false;
    while (partition.first[slot] !== NO_POINT) partition.move(partition.first[slot], BACKGROUND);
    return true;
  }

  /** Lists the neighbourhood's points that are background or in the anchor's cluster; returns how many are the latter. */
  private gather(state: State, anchor: number, random: Random): number {
    const { markGuides } = marginalsOf(state);
    if (markGuides && random.uniform() < RELATED_CHANCE)
      return this.gatherRelated(state, anchor, markGuides.related(anchor));
    const scale = 1.3 * Math.exp(0.5 * random.normal());
    const { tree, radii } = state.model;
    const { positions, dimensions, patterns } = tree;
    const { labels } = state.partition;
    const tileCount = tree.findTilesAroundPoint(anchor, radii, scale);
    this.unsorted = withRoom(this.unsorted, tileCount * TILE_SIZE);
    this.rings = withRoom(this.rings, this.unsorted.length);
    this.candidates = withRoom(this.candidates, this.unsorted.length);
    const { unsorted, rings, ringStarts, candidates } = this;
    for (let ring = 0; ring <= RINGS; ring++) ringStarts[ring] = 0;
    const own = labels[anchor];
    let count = 0;
    let members = 0;
    for (let t = 0; t < tileCount; t++) {
      for (let point = tree.found[t] * TILE_SIZE, end = tree.tileEnd(tree.found[t]); point < end; point++) {
        if ((labels[point] !== BACKGROUND && labels[point] !== own) || point === anchor) continue;
        if (patterns && patterns[point] !== patterns[anchor]) continue;
        let square = 0;
        for (let d = 0; d < dimensions; d++) {
          const gap = (positions[point * dimensions + d] - positions[anchor * dimensions + d]) / radii[d];
          square += gap * gap;
        }
        if (square >= scale * scale || this.isInside?.(point) === false) continue;
        if (labels[point] !== BACKGROUND) members++;
        rings[count] = Math.min(RINGS - 1, Math.floor((RINGS * Math.sqrt(square)) / scale));
        ringStarts[rings[count] + 1]++;
        unsorted[count++] = point;
      }
    }
    for (let ring = 1; ring < RINGS; ring++) ringStarts[ring] += ringStarts[ring - 1];
    for (let i = 0; i < count; i++) candidates[ringStarts[rings[i]]++] = unsorted[i];
    this.count = count;
    this.work += 8 + 6 * tileCount;
    return members;
  }

  private gatherRelated({ partition: { labels } }: State, anchor: number, related: Int32Array): number {
    this.candidates = withRoom(this.candidates, related.length);
    let members = 0;
    this.count = 0;
    for (const point of related) {
      if ((labels[point] !== BACKGROUND && labels[point] !== labels[anchor]) || point === anchor) continue;
      if (this.isInside?.(point) === false) continue;
      if (labels[point] !== BACKGROUND) members++;
      this.candidates[this.count++] = point;
    }
    this.work += 4;
    return members;
  }

  /** Grows a cluster from the anchor and returns log R: at random, or along the anchor's cluster if it has one. */
  private grow(state: State, anchor: number, random: Random): number {
    const { model, partition, floor, heads } = state;
    const prior = state.priorAt(anchor);
    const { labels } = partition;
    const marginals = marginalsOf(state);
    const mask = pointMask(floor.logBackground);
    const slot = partition.open();
    model.add(slot, anchor);
    let logRatio = floor.logNew[anchor & mask] - floor.logBackground[anchor & mask];
    let logJoin = Math.log(prior.joinWeight(1));
    let logPredicted = model.logSingle[anchor & pointMask(model.logSingle)];
    this.joined = 0;
    for (let i = 0; i < this.count; i++) {
      const point = this.candidates[i];
      const logPredictive = marginals.logPredictive(slot, point);
      const logOdds = logJoin + logPredictive - floor.logBackground[point & mask];
      const odds = logOdds > 40 ? Infinity : logOdds > -40 ? fastExp(logOdds) : 0;
      logRatio += logOdds > 40 ? logOdds : fastLog(1 + odds);
      const joins = labels[anchor] === BACKGROUND ? random.uniform() * (1 + odds) > 1 : labels[point] !== BACKGROUND;
      if (!joins) continue;
      model.add(slot, point);
      logPredicted += logPredictive;
      this.candidates[this.joined++] = point;
      logJoin = fastLog(prior.joinWeight(1 + this.joined));
    }
    // Predictives that only guide do not multiply to the marginal.
    if (marginals.logCorrection) logRatio += marginals.logMarginal(slot) - logPredicted;
    if (heads) logRatio += heads.logGain(heads.among(anchor, this.candidates, this.joined), anchor);
    partition.release(slot);
    this.work += 1.5 * (this.count + this.joined);
    return logRatio;
  }
}
