/**
 * Metropolis-Hastings births and deaths on the Poisson likelihood, in batches.
 *
 * A batch is drawn and scored ahead, and then decided in order. The scores are only a cache: one that an accepted jump
 * may have changed, because the two share a tile, is computed again before it is used. No proposal is dropped, so the
 * chain has the same law as with one proposal at a time.
 */
import type { Random } from "../../math/random.ts";
import type { Jump, JumpScene, JumpScorer } from "../../process/jumps.ts";
import type { Births } from "./births.ts";

interface Proposal extends Jump {
  /** The event map's clock when it was scored. */
  scoredAt: number;
}

/** The slot of a birth that is refused unscored, or of a death with no event to pick. */
const NO_SLOT = -1;
const UNSCORED = -1;
const LOOKAHEAD = 8;

export class BirthDeath {
  /** The slots born, and the slots that died or were refused, in the batch in hand. */
  private readonly born: Set<number> = new Set();
  private readonly ended: Set<number> = new Set();
  /** Each mortal slot's index in `mortal`. */
  private readonly places: Map<number, number> = new Map();

  /** `mortal` lists the live events that may die, and is kept current. */
  constructor(
    private readonly scene: JumpScene,
    private readonly mortal: number[],
    private readonly births: Births,
    private readonly scorer: JumpScorer,
    private readonly random: Random,
  ) {
    for (let i = 0; i < mortal.length; i++) this.places.set(mortal[i], i);
  }

  async run(proposals: number, batchSize: number): Promise<void> {
    const { state } = this.scene;
    const batch: Proposal[] = [];
    for (let left = proposals; left > 0; left -= batchSize) {
      batch.length = 0;
      while (batch.length < Math.min(left, batchSize)) batch.push(this.propose());
      let lastScored = -Infinity;
      for (let turn = 0; turn < batch.length; turn++) {
        const proposal = batch[turn];
        if (!proposal.isBirth) this.updateVictim(proposal);
        if (proposal.slot === NO_SLOT) continue;
        if (this.isStale(proposal)) {
          // Where scores go stale quickly, those far ahead would do so again before their turn.
          const scoring = this.scoreStale(batch, turn, Math.min(batch.length, turn + LOOKAHEAD * (turn - lastScored)));
          lastScored = turn;
          if (scoring) await scoring;
        }
        this.decide(proposal);
      }
      for (const slot of this.ended) {
        state.setLogWeight(slot, -Infinity);
        state.partition.release(slot);
      }
      if (this.ended.size > 0) this.ended.clear();
      if (this.born.size > 0) this.born.clear();
    }
  }

  private propose(): Proposal {
    const { scene, random } = this;
    const isBirth = random.uniform() < 0.5;
    let slot = isBirth ? scene.state.partition.open() : this.pickMortal();
    if (isBirth && !this.births.propose(scene, slot, random)) {
      this.ended.add(slot);
      slot = NO_SLOT;
    }
    return { slot, isBirth, logRatio: 0, logAffinity: 0, scoredAt: UNSCORED };
  }

  private pickMortal(): number {
    return this.mortal.length === 0 ? NO_SLOT : this.mortal[this.random.integer(this.mortal.length)];
  }

  /**
   * A death must pick evenly among the events of its own turn. So it picks again, and keeps the first pick, which is
   * even among the survivors and already scored, wherever the second is a survivor too.
   */
  private updateVictim(death: Proposal): void {
    if (this.born.size === 0 && !this.ended.has(death.slot)) return;
    const slot = this.pickMortal();
    if (this.born.has(slot) || !this.places.has(death.slot)) Object.assign(death, { slot, scoredAt: UNSCORED });
  }

  private isStale({ slot, scoredAt }: Proposal): boolean {
    return scoredAt === UNSCORED || this.scene.events.hasChangedAround(slot, scoredAt);
  }

  private scoreStale(batch: readonly Proposal[], from: number, end: number): Promise<void> | undefined {
    const stale: Proposal[] = [];
    for (let turn = from; turn < end; turn++) {
      const proposal = batch[turn];
      if (proposal.slot === NO_SLOT || this.ended.has(proposal.slot)) continue;
      if (this.isStale(proposal)) stale.push(proposal);
      proposal.scoredAt = this.scene.events.clock;
    }
    return this.scorer.score(this.scene, stale);
  }

  private decide(proposal: Proposal): void {
    const { state } = this.scene;
    const { slot, isBirth, logRatio } = proposal;
    // The prior and proposal terms, and the factor e^-w, of the birth that leads to the larger of the two states.
    const largerCount = this.mortal.length + (isBirth ? 1 : 0);
    const forBirth =
      Math.log(state.priorOf(state.homes[slot]).rates.eventRate / largerCount) -
      this.births.logProposalOverPrior(state, proposal) -
      Math.exp(state.logWeights[slot]);
    const isAccepted = Math.log(this.random.uniform()) < logRatio + (isBirth ? forBirth : -forBirth);
    if (isBirth && isAccepted) this.add(slot);
    else if (isAccepted) this.remove(slot);
    else if (isBirth) this.ended.add(slot);
  }

  private add(slot: number): void {
    this.places.set(slot, this.mortal.push(slot) - 1);
    this.born.add(slot);
    this.scene.events.add(slot);
  }

  private remove(slot: number): void {
    const { mortal, places } = this;
    const place = places.get(slot) as number;
    mortal[place] = mortal[mortal.length - 1];
    places.set(mortal[place], place);
    places.delete(slot);
    mortal.pop();
    this.ended.add(slot);
    this.scene.events.remove(slot);
  }
}
