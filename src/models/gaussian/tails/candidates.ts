/**
 * An event for every set of points that the cluster moves look at, after Carlin and Chib (1995).
 *
 * Let every set have a θ: a cluster's is its event's, and any other set's is an independent draw from that set's q.
 * Summing the others out leaves the posterior. Given them all, a partition has the collapsed posterior's form, with
 * p(θ) Π p(x | θ) / q(θ) in place of each cluster's marginal, so the collapsed moves serve as they are. A set's θ is drawn
 * when it is first needed. Forgetting those of the sets that are not clusters is a Gibbs step.
 */
import { withRoom } from "../../../math/arrays.ts";
import { Random } from "../../../math/random.ts";
import { TailedEvents } from "./events.ts";
import type { Members } from "./members.ts";
import type { Proposal } from "./proposal.ts";

/** Stands for the logarithm of 0, and can be subtracted from itself. */
const NOWHERE = -1e100;

export class Candidates {
  private readonly events: TailedEvents;
  readonly random: Random;
  private readonly entries: Map<number, number> = new Map();
  private count = 0;
  /** NaN until it is needed. */
  private logRatios: Float64Array = new Float64Array(0);

  constructor(
    { rows, tail }: TailedEvents,
    private readonly members: Members,
    private readonly proposal: Proposal,
    random: Random,
  ) {
    this.events = new TailedEvents(rows, tail);
    this.random = new Random(random.bits(), random.bits());
  }

  forget(): void {
    this.entries.clear();
    this.count = 0;
  }

  /** Writes the θ of the set in a slot into that slot of `events`. */
  copy(slot: number, events: TailedEvents): void {
    events.copy(slot, this.events, this.entryOf(slot));
  }

  /** The same, and forgets it. */
  take(slot: number, events: TailedEvents): void {
    this.copy(slot, events);
    this.entries.delete(this.members.nameOf(slot));
  }

  /** Gives the set in a slot this event. */
  keep(slot: number, events: TailedEvents, source: number): void {
    this.events.copy(this.enter(this.members.nameOf(slot)), events, source);
  }

  /** Where `events` has the θ of the set in a slot. */
  private entryOf(slot: number): number {
    const name = this.members.nameOf(slot);
    const known = this.entries.get(name);
    if (known !== undefined) return known;
    const entry = this.enter(name);
    this.proposal.fit(this.members.lists[slot], this.members.sizes[slot]);
    const isThere = this.proposal.draw(this.events, entry, this.random);
    this.logRatios[entry] = isThere ? this.weigh(entry, slot) : NOWHERE;
    return entry;
  }

  /** What stands for the log marginal of the set in a slot. */
  logRatio(slot: number): number {
    const entry = this.entryOf(slot);
    if (Number.isNaN(this.logRatios[entry])) {
      this.proposal.fit(this.members.lists[slot], this.members.sizes[slot]);
      this.logRatios[entry] = this.weigh(entry, slot);
    }
    return this.logRatios[entry];
  }

  /** Each set's name, centre and whitening. */
  save(): number[] {
    const { values, stride, at, triangle, rows } = this.events;
    return [...this.entries].flatMap(([name, entry]) => {
      const own = values.subarray(entry * stride);
      const centre = own.subarray(at.centre, at.centre + rows.base.space.width);
      return [name, ...centre, ...own.subarray(at.whitening, at.whitening + triangle)];
    });
  }

  load(saved: Float64Array): void {
    const { events } = this;
    const { width } = events.rows.base.space;
    this.forget();
    for (let at = 0; at < saved.length; at += 1 + width + events.triangle) {
      const entry = this.enter(saved[at]);
      events.setCentre(entry, saved, at + 1);
      events.setWhitening(entry, saved, at + 1 + width);
    }
  }

  private enter(name: number): number {
    const entry = this.entries.get(name) ?? this.count++;
    this.entries.set(name, entry);
    this.events.reserve(entry + 1);
    this.logRatios = withRoom(this.logRatios, entry + 1);
    this.logRatios[entry] = Number.NaN;
    return entry;
  }

  private weigh(entry: number, slot: number): number {
    const { events, members } = this;
    const logLikelihood = events.logLikelihoodOf(entry, members.lists[slot], members.sizes[slot]);
    return logLikelihood + this.proposal.logPriorRatio(events, entry);
  }
}
