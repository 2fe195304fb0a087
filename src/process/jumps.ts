/** What the reversible-jump sampler asks of a backend: the likelihood ratios of a batch of births and deaths. */
import type { EventMap } from "./event-map.ts";
import type { State } from "./state.ts";

/** A proposal to add or remove the event in a slot, with the two sums over points that decide it. */
export interface Jump {
  slot: number;
  isBirth: boolean;
  /** Σ log(λ'(x) / λ(x)), where λ' is the intensity after the jump. The likelihood ratio adds -w for a birth, w for a death. */
  logRatio: number;
  /** log Σ p(x | θ) / single(x), to which the density of a data-driven birth is proportional. */
  logAffinity: number;
}

/** The state in which jumps are scored. */
export interface JumpScene {
  readonly state: State;
  readonly events: EventMap;
  /** 1 for each point that `logRatio` leaves out. Like the background, it may change only when `events` is reset. */
  readonly isHeld: Uint8Array;
  /** Without it, a scorer may leave `logAffinity` alone. */
  readonly needsAffinity: boolean;
}

/** It may keep each point's intensity from call to call, so it serves one `EventMap`. */
export interface JumpScorer {
  /** The batch size that suits it. */
  readonly batchSize: number;
  /** Scores each jump by itself against the live events. */
  score(scene: JumpScene, jumps: readonly Jump[]): Promise<void> | undefined;
}
