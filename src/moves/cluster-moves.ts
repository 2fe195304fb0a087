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

export class ClusterMoves {
  private readonly moves: Record<keyof ProposalRates, { propose(state: State, random: Random): Outcome }> = {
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
        for (let left = Math.ceil(rates[name] * points - 1e-9); left > 0; left--) move.propose(state, random);
        continue;
      }
      let proposals = 0;
      let work = 0;
      for (; work < budget * points && proposals < points; proposals++) work += move.propose(state, random).work;
      const affordable = Math.min(1, (budget * proposals) / work);
      // Averaging the cost of a proposal, not its reciprocal, gives the rare dear ones their due.
      rates[name] = 1 / (0.9 / rates[name] + 0.1 / affordable);
    }
  }
}
