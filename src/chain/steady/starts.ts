/**
 * What ties the steady sources to sequences that start where the background is (src/process/heads.ts).
 *
 * A head then belongs to a source, or to the even part, as a background point does. K heads also bring a factor
 * (V / M)^K, where M is the background's mass and V the observed volume. That is the integral of V^K u^(K - 1) exp(-u M) / Γ(K).
 * Given u ~ Ga(K, M), the sources are those of a background that has been watched 1 + u times as long.
 */
import type { Random } from "../../math/random.ts";
import type { Heads } from "../../process/heads.ts";
import { BACKGROUND, NO_POINT, type Partition } from "../../process/partition.ts";
import type { State } from "../../process/state.ts";

/** One move's. Points have the clusters' numbers. */
export class Starts {
  /** 1 + u. The sources' own state has its weights and its even rate multiplied by this. */
  readonly stretch: number;
  private readonly isHead: Uint8Array;
  private count = 0;

  constructor(
    private readonly heads: Heads,
    partition: Partition,
    private readonly sources: State,
    private readonly toOwn: Int32Array,
    random: Random,
  ) {
    this.isHead = new Uint8Array(heads.ranks.length);
    for (const head of heads.ofSlots(partition)) {
      if (head === NO_POINT) continue;
      this.isHead[head] = 1;
      this.count++;
    }
    this.stretch = 1 + (this.count > 0 ? random.gamma(this.count, heads.backgroundMass) : 0);
  }

  has(point: number): boolean {
    return this.isHead[point] === 1;
  }

  /**
   * Only a cluster whose head is in the even part changes kind, and only a source that holds no head. No change makes
   * the first cluster or unmakes the last, since u is 0 just when there is none.
   */
  allows(members: readonly number[], isCluster: boolean): boolean {
    if (!isCluster) return this.count > 0 && !members.some((point) => this.has(point));
    return this.count > 1 && this.sources.partition.labels[this.toOwn[this.headOf(members)]] === BACKGROUND;
  }

  /** The factor that these points have for their head, as a cluster, over what they pay as a source for the stretch. */
  logOddsOfCluster(members: readonly number[], isCluster: boolean): number {
    const { heads, stretch } = this;
    const others = this.count - (isCluster ? 1 : 0);
    const share = (this.sources.background.highestRate * (stretch - 1) * heads.volume) / (stretch * others);
    return Math.log(share) + heads.logMagnitudeTilts[this.headOf(members)] + members.length * Math.log(stretch);
  }

  /** To be called when these points have become a cluster, or have ceased to be one. */
  follow(members: readonly number[], isCluster: boolean): void {
    const head = this.headOf(members);
    this.isHead[head] = isCluster ? 1 : 0;
    this.count += isCluster ? 1 : -1;
    if (isCluster) this.sources.partition.move(this.toOwn[head], BACKGROUND);
  }

  private headOf(members: readonly number[]): number {
    return this.heads.among(NO_POINT, members);
  }
}
