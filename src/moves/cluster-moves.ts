/** Runs the split-merge and whole-cluster proposals of a sweep, in numbers that scale with the data. */
import type { Random } from "../math/random.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import type { State } from "../process/state.ts";
import type { Outcome } from "./marginals.ts";
import { RaiseCluster } from "./raise-cluster.ts";
import { SplitMerge } from "./split-merge.ts";

/** Proposals a sweep for each point. */
export interface ProposalRates {
  splitMerge: number;
  raiseCluster: number;
}

export const STARTING_PROPOSAL_RATES: ProposalRates = { splitMerge: 0.01, raiseCluster: 0.02 };

/** Warm-up spends a sweep's effort in about this many passes, so that the last, cut short, hardly favours a region. */
const PASSES = 4;

interface Move {
  /** Leaves the posterior invariant, whatever the anchor. */
  propose(state: State, anchor: number, random: Random): Outcome;
}

/** Proposes at `count` anchors spread evenly over the tiles, in the order of memory, until `budget` is spent. */
function pass(move: Move, state: State, count: number, budget: number, random: Random): [number, number] {
  const { tiles } = state.partition;
  const start = random.uniform();
  let proposals = 0;
  let work = 0;
  for (; proposals < count && work < budget; proposals++) {
    const place = Math.floor((start + (proposals + random.uniform()) / count) * tiles.length) % tiles.length;
    work += move.propose(state, state.model.tree.drawPoint(tiles[place], random), random).work;
  }
  return [proposals, work];
}

export class ClusterMoves {
  private readonly moves: Record<keyof ProposalRates, Move> = {
    splitMerge: new SplitMerge(),
    raiseCluster: new RaiseCluster(),
  };

  /**
   * A number of proposals that depended on the state would bias the chain, so after warm-up it is fixed by `rates`.
   * In warm-up, `effort` is the work a point that each move may spend, and `rates` is moved towards what that bought.
   */
  run(state: State, rates: ProposalRates, random: Random, effort?: Partial<ProposalRates>): void {
    const points = Math.min(state.model.tree.count, state.partition.tiles.length * TILE_SIZE);
    for (const name of ["raiseCluster", "splitMerge"] as const) {
      if (name === "raiseCluster" && state.background.mass === 0) continue;
      const move = this.moves[name];
      const budget = effort?.[name];
      if (budget === undefined) {
        pass(move, state, Math.ceil(rates[name] * points - 1e-9), Infinity, random);
        continue;
      }
      let proposals = 0;
      let work = 0;
      while (work < budget * points && proposals < points) {
        const done = pass(move, state, Math.ceil((rates[name] * points) / PASSES), budget * points - work, random);
        proposals += done[0];
        work += done[1];
      }
      const affordable = Math.min(1, (budget * proposals) / work);
      // Averaging the cost of a proposal, not its reciprocal, gives the rare dear ones their due.
      rates[name] = 1 / (0.9 / rates[name] + 0.1 / affordable);
    }
  }
}
