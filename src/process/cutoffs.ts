/**
 * Heavy tails and power laws bring most events within reach of most points. So in each sweep an event gets a
 * cutoff at random, and is offered only to the tiles where its term may exceed that share of the floor.
 *
 * A point that its own event is not offered to keeps its label, and a new cluster that would not be offered to its own
 * point is refused. A cutoff is independent of all else, and given the cutoffs each draw is a Gibbs step among the
 * options that remain, so nothing is approximated. Now and then an event has none, so that every point can move.
 */
import { withRoom } from "../math/arrays.ts";
import type { Random } from "../math/random.ts";

/** Up to this many points, offering every event to every point is a small part of a sweep. */
export const MOST_UNCUT = 1000;
/** A cutoff is `most` times U^`power` for a uniform U, and there is none if U is under `openChance`. */
export const USUAL_CUTOFFS = { most: 0.02, power: 1.5, openChance: 1 / 40 };

export class Cutoffs {
  /** For each slot, or -Infinity. */
  logShares: Float64Array = new Float64Array(0);

  constructor(private readonly law: typeof USUAL_CUTOFFS = USUAL_CUTOFFS) {}

  draw(slot: number, random: Random): void {
    const { most, power, openChance } = this.law;
    const uniform = random.uniform();
    this.logShares = withRoom(this.logShares, slot + 1);
    this.logShares[slot] = uniform < openChance ? -Infinity : Math.log(most) + power * Math.log(uniform);
  }

  /** Whether a label is an event that has a cutoff. */
  cuts(label: number): boolean {
    return label >= 0 && this.logShares[label] > -Infinity;
  }
}
