/** Runs the proposals of a sweep that make and unmake whole clusters, in numbers that scale with the data. */
import type { Random } from "../math/random.ts";
import { TILE_SIZE } from "../process/point-tree.ts";
import type { State } from "../process/state.ts";
import { Carve } from "./carve/carve.ts";
import { drawEvents } from "./draw-events.ts";
import type { Outcome } from "./marginals.ts";
import { RaiseCluster } from "./raise-cluster.ts";
import { SplitMerge } from "./split-merge.ts";

const MOVES = ["raiseCluster", "splitMerge", "carve"] as const;
type MoveName = (typeof MOVES)[number];

/** What a move has lately cost in warm-up, and the points that it moved for that. */
interface Harvest {
  readonly work: number;
  readonly moved: number;
}

/** Proposals a sweep for each point. */
export interface ProposalRates {
  splitMerge: number;
  raiseCluster: number;
  carve?: number;
  harvests?: Readonly<Partial<Record<MoveName, Harvest>>>;
}

/** In warm-up: the work a point that each move may spend. A move that is left out keeps its rate. */
export interface Effort extends Partial<Record<MoveName, number>> {
  /** Whether the moves pool their efforts, and share them out by what each gets done for its work. */
  readonly isPooled?: boolean;
}

export const STARTING_PROPOSAL_RATES: ProposalRates = { splitMerge: 0.01, raiseCluster: 0.02 };
const STARTING_CARVE_RATE = 0.1;

/** Warm-up spends a sweep's effort in about this many passes, so that the last, cut short, hardly favours a region. */
const PASSES = 4;
/** Carving needs the intensity at every point, so it is done in this share of the sweeps, with their proposals together. */
const CARVING_SHARE = 1 / 4;
/** A harvest fades by `memory` a sweep. A move keeps `leastShare` of its own effort, for what it alone can do. */
const POOLING = { memory: 0.99, leastShare: 0.25, priorMoved: 20 };
/** Carving is given up if, after `work` a point, it has got less than `share` of what split-merge does for its work. */
const CARVING_TRIAL = { work: 100, share: 0.15 };

interface Move {
  /** Leaves the posterior invariant, whatever the anchor. */
  propose(state: State, anchor: number, random: Random): Outcome;
}

interface Tally {
  proposals: number;
  work: number;
  moved: number;
}

/** Proposes at `count` anchors spread evenly over the tiles, in the order of memory, until `budget` is spent. */
function pass(move: Move, state: State, count: number, budget: number, random: Random, tally: Tally): void {
  const { tiles } = state.partition;
  const start = random.uniform();
  let { work, moved } = tally;
  let proposals = 0;
  for (; proposals < count && work < budget; proposals++) {
    const place = Math.floor((start + (proposals + random.uniform()) / count) * tiles.length) % tiles.length;
    const outcome = move.propose(state, state.model.tree.drawPoint(tiles[place], random), random);
    work += outcome.work;
    // A lone point comes and goes in the sweep anyway.
    if (outcome.moved > 1) moved += outcome.moved;
  }
  Object.assign(tally, { proposals: tally.proposals + proposals, work, moved });
}

function yieldOf(harvest: Harvest | undefined): number {
  return harvest ? (harvest.moved + POOLING.priorMoved) / (harvest.work + 1) : 0;
}

/** A move's effort once the pool is shared out, in proportion to points moved for a unit of work. */
function pooledEffort(name: MoveName, names: readonly MoveName[], effort: Effort, { harvests }: ProposalRates): number {
  let pool = 0;
  let yields = 0;
  for (const other of names) {
    if (effort[other] === undefined) continue;
    if (!harvests?.[other]) return effort[name] ?? 0;
    pool += effort[other];
    yields += yieldOf(harvests[other]);
  }
  return (
    POOLING.leastShare * (effort[name] ?? 0) + ((1 - POOLING.leastShare) * pool * yieldOf(harvests?.[name])) / yields
  );
}

export class ClusterMoves {
  private readonly moves: { raiseCluster: Move; splitMerge: Move; carve?: Carve } = {
    splitMerge: new SplitMerge(),
    raiseCluster: new RaiseCluster(),
  };
  private readonly ofSmall: Move = new SplitMerge(true);

  /** Split-merge at `rate` proposals a point, most of which are given up if their clusters are large. */
  splitSmall(state: State, rate: number, random: Random): void {
    const tally = { proposals: 0, work: 0, moved: 0 };
    pass(this.ofSmall, state, Math.ceil(rate * state.model.tree.count), Infinity, random, tally);
  }

  /**
   * A number of proposals that depended on the state would bias the chain, so after warm-up it is fixed by `rates`.
   * In warm-up, `rates` is moved towards what `effort` bought.
   */
  run(state: State, rates: ProposalRates, random: Random, effort?: Effort): void {
    const { model, partition, background } = state;
    const points = Math.min(model.tree.count, partition.tiles.length * TILE_SIZE);
    const guides = model.marginals?.guides;
    // Sources move, and so would their neighbours.
    const draft = state.sources ? undefined : guides?.draft;
    const names = MOVES.filter((name) => (name === "carve" ? draft : name === "splitMerge" || background.mass > 0));
    for (const name of names) {
      const rate = rates[name] ?? (effort?.[name] === undefined ? 0 : STARTING_CARVE_RATE);
      let scale = points;
      if (name === "carve") {
        if (!draft || rate === 0 || random.uniform() > CARVING_SHARE) continue;
        scale /= CARVING_SHARE;
        drawEvents(state, random);
        this.moves.carve ??= new Carve(state, draft);
        this.moves.carve.start();
      }
      const move = this.moves[name] as Move;
      const tally = { proposals: 0, work: 0, moved: 0 };
      if (effort?.[name] === undefined) {
        pass(move, state, Math.ceil(rate * scale - 1e-9), Infinity, random, tally);
        continue;
      }
      const share = effort.isPooled ? pooledEffort(name, names, effort, rates) : effort[name];
      const budget = share * (model.marginals?.markGuides?.effort ?? 1);
      const mostRate = name === "raiseCluster" ? 1 : 8;
      while (tally.work < budget * scale && tally.proposals < mostRate * scale) {
        pass(move, state, Math.ceil((rate * scale) / PASSES), budget * scale, random, tally);
      }
      const affordable = Math.min(mostRate, (budget * tally.proposals) / tally.work);
      // Averaging the cost of a proposal, not its reciprocal, gives the rare dear ones their due.
      rates[name] = 1 / (0.9 / rate + 0.1 / affordable);
      if (!effort.isPooled) continue;
      const { work = 0, moved = 0 } = rates.harvests?.[name] ?? {};
      const harvest = { work: POOLING.memory * work + tally.work, moved: POOLING.memory * moved + tally.moved };
      rates.harvests = { ...rates.harvests, [name]: harvest };
      const isTried = name === "carve" && harvest.work > CARVING_TRIAL.work * points;
      if (isTried && yieldOf(harvest) < CARVING_TRIAL.share * yieldOf(rates.harvests.splitMerge)) rates.carve = 0;
    }
  }
}
