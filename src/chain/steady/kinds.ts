/**
 * Changes the kind of whole events. Given which points go together, and with θ and the weights integrated out, the
 * events' kinds are independent. Each takes one Metropolis step, so a fault that was built as a cluster can become a
 * steady source, and a steady source that is really a sequence can become a cluster.
 */
import { indices } from "../../math/arrays.ts";
import type { Random } from "../../math/random.ts";
import { logClusterPosterior, logCorrectionOf, passesCorrection } from "../../moves/marginals.ts";
import { BACKGROUND, EXCLUDED, NO_POINT } from "../../process/partition.ts";
import type { State } from "../../process/state.ts";
import type { HiddenPoints } from "./hidden.ts";
import type { Starts } from "./starts.ts";

/** The events of one kind. */
export interface Kind {
  readonly state: State;
  /** Each point's number in the other kind's state. */
  readonly across: Int32Array;
  /** What its state calls a point that is in an event of the other kind. */
  readonly elsewhere: typeof BACKGROUND | typeof EXCLUDED;
  /** The log density of a point on the axes that its state lacks, in each pattern. */
  readonly logRest: readonly number[];
  /** Present if its events gain imputed points as they come, and lose them as they go. Otherwise one that has any stays. */
  readonly hidden?: HiddenPoints;
  /** Whether an event may go as if it had no imputed points. That is not reversible, so it is for warm-up alone. */
  readonly forgets?: boolean;
}

function occupiedSlots({ state: { partition } }: Kind): number[] {
  return Array.from({ length: partition.slotCount }, (_, slot) => slot).filter((slot) => partition.sizes[slot] > 0);
}

function propose(from: Kind, slot: number, to: Kind, starts: Starts | undefined, random: Random): void {
  const { partition, model } = from.state;
  const [members, lost]: number[][] = [[], []];
  for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point]) {
    (point < partition.firstImputed ? members : lost).push(point);
  }
  if (members.length === 0 || (lost.length > 0 && !from.forgets && !from.hidden?.mayLose(members))) return;
  const isCluster = from.elsewhere === BACKGROUND;
  const points = isCluster ? members : members.map((point) => from.across[point]);
  if (starts && !starts.allows(points, isCluster)) return;
  const logOddsOfStart = (isCluster ? -1 : 1) * (starts?.logOddsOfCluster(points, isCluster) ?? 0);
  const pattern = partition.patternOf(members[0]);
  const trial = to.state.partition.open();
  const across = members.map((point) => from.across[point]);
  for (const point of across) to.state.model.add(trial, point);
  for (const point of lost) model.remove(slot, point);
  const logWeightOf = ({ state, logRest, hidden }: Kind, own: number, fitted: number[]): number =>
    logClusterPosterior(state, own, fitted.length, fitted[0]) +
    fitted.length * logRest[pattern] +
    (hidden?.logGain(fitted) ?? 0);
  const logCorrection = (): number =>
    logCorrectionOf(to.state, trial) +
    (to.hidden?.offer(trial, across, random) ?? 0) -
    logCorrectionOf(from.state, slot) -
    (from.hidden?.logCorrection(members, lost) ?? 0);
  const isAccepted =
    Math.log(random.uniform()) < logWeightOf(to, trial, across) - logWeightOf(from, slot, members) + logOddsOfStart &&
    passesCorrection(logCorrection(), random);
  for (const point of lost) model.add(slot, point);
  to.state.partition.release(trial);
  if (!isAccepted) return;
  const target = to.state.partition.open();
  for (const point of members) {
    to.state.partition.move(from.across[point], target);
    partition.move(point, from.elsewhere);
  }
  for (const point of lost) partition.move(point, EXCLUDED);
  to.hidden?.admit(target);
  starts?.follow(points, !isCluster);
}

export function changeKinds(one: Kind, other: Kind, starts: Starts | undefined, random: Random): void {
  const [ofOne, ofOther] = [occupiedSlots(one), occupiedSlots(other)];
  const order = indices(ofOne.length + ofOther.length);
  // Heads tie the kinds together through their number, so the order of the steps must not depend on the kinds.
  if (starts) random.shuffle(order);
  for (const event of order) {
    if (event < ofOne.length) propose(one, ofOne[event], other, starts, random);
    else propose(other, ofOther[event - ofOne.length], one, starts, random);
  }
}
