/**
 * The reversible-jump sweep of the paper's appendix: draw the empty events from their conditional, run births and
 * deaths with the labels summed out, and draw the labels again. Each step leaves the joint posterior invariant.
 *
 * The prior on locations is flat everywhere, while empty events lie only in the `parentBoxes`. An event outside must
 * therefore keep a point. It sits out the births and deaths together with its points, and then gains and loses points
 * like any other, but never its last. An event with imputed points is never empty, wherever it lies, and cannot die.
 */
import { InputError } from "../../data/errors.ts";
import type { Random } from "../../math/random.ts";
import { type Backend, NEW_CLUSTER } from "../../process/backend.ts";
import type { Domain } from "../../process/dataset.ts";
import { EventMap } from "../../process/event-map.ts";
import { EXCLUDED } from "../../process/partition.ts";
import type { State, Stratum } from "../../process/state.ts";
import type { Sampler } from "../sampler.ts";
import { BirthDeath } from "./birth-death.ts";
import { type Births, DataBirths, insideTest, PriorBirths } from "./births.ts";
import type { RjmcmcSettings } from "./settings.ts";

/** By default, births and deaths cost about as much as the rest of the sweep. */
const POINTS_PER_PROPOSAL = 20;
const LEAST_PROPOSALS = 10;
const MOST_EMPTY_EVENTS = 5_000_000;

/** Adds the events that have no offspring, a Poisson process with rate ν q and weights Ga(α, β + 1), to `slots`. */
function addEmptyEvents(state: State, { prior, pattern, volume }: Stratum, slots: number[], random: Random): void {
  const { partition } = state;
  const expected = prior.rates.eventRate * volume * Math.exp(prior.logEmptyProbability);
  if (expected > MOST_EMPTY_EVENTS) {
    throw new InputError(
      `These priors give about ${expected.toPrecision(2)} events without offspring, and the rjmcmc sampler holds ` +
        `each of them; its limit is ${MOST_EMPTY_EVENTS}. Use the collapsed or the conditional sampler.`,
    );
  }
  for (let left = random.poisson(expected); left > 0; left--) {
    const slot = partition.open();
    state.drawFromPrior(slot, random, pattern);
    state.setLogWeight(slot, random.logOfGamma(prior.shape) - Math.log1p(prior.rate));
    slots.push(slot);
  }
}

export class RjmcmcSampler implements Sampler {
  readonly usesEvents = true;
  readonly usesParents = false;
  readonly usesClusterMoves = false;
  private readonly events: EventMap = new EventMap();
  private readonly isInside: (state: State, slot: number) => boolean;
  private readonly births: Births;
  private isHeld: Uint8Array = new Uint8Array(0);

  constructor(
    domain: Domain,
    private readonly settings: RjmcmcSettings,
  ) {
    this.isInside = insideTest(domain);
    this.births = settings.births === "prior" ? new PriorBirths() : new DataBirths(this.isInside);
  }

  async assign(state: State, random: Random, backend: Backend): Promise<void> {
    const { events, births, settings } = this;
    const { count } = state.model.tree;
    const { mortal, immortal, outside } = this.classify(state);
    for (const stratum of state.strata()) addEmptyEvents(state, stratum, mortal, random);
    events.reset(state, backend.isIndexed);
    for (const slot of [...immortal, ...mortal]) {
      events.place(state, slot);
      events.add(slot);
    }

    const scorer = backend.jumpScorer();
    const scene = { state, events, isHeld: this.holdPoints(state, outside), needsAffinity: births.needsAffinity };
    const proposals = settings.birthDeathMoves ?? Math.max(LEAST_PROPOSALS, Math.ceil(count / POINTS_PER_PROPOSAL));
    await new BirthDeath(scene, mortal, births, scorer, random).run(proposals, settings.batchSize ?? scorer.batchSize);

    const { parents } = await backend.drawParents(state, random.bits(), false);
    this.relabel(state, parents, outside, random);
  }

  /** Sorts the occupied events. `outside` has the size of each that lies outside, and 0 for any other slot. */
  private classify(state: State): { mortal: number[]; immortal: Set<number>; outside: Int32Array } {
    const { labels, sizes, slotCount, firstImputed, pointCount } = state.partition;
    const immortal = new Set<number>();
    for (let point = firstImputed; point < pointCount; point++) if (labels[point] >= 0) immortal.add(labels[point]);
    const mortal: number[] = [];
    const outside = new Int32Array(slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      if (sizes[slot] === 0 || immortal.has(slot)) continue;
      if (this.isInside(state, slot)) mortal.push(slot);
      else outside[slot] = sizes[slot];
    }
    return { mortal, immortal, outside };
  }

  private holdPoints({ model, partition: { labels } }: State, outside: Int32Array): Uint8Array {
    if (this.isHeld.length !== model.tree.count) this.isHeld = new Uint8Array(model.tree.count);
    for (let point = 0; point < model.tree.count; point++) {
      const label = labels[point];
      this.isHeld[point] = label === EXCLUDED || (label >= 0 && outside[label] > 0) ? 1 : 0;
    }
    return this.isHeld;
  }

  /** A Gibbs step for each point in turn, in which the last point of an outside event has no choice. */
  private relabel(state: State, parents: Int32Array, outside: Int32Array, random: Random): void {
    const { model, partition } = state;
    const { labels } = partition;
    for (let point = 0; point < model.tree.count; point++) {
      if (this.isHeld[point]) {
        if (labels[point] === EXCLUDED || outside[labels[point]] === 1) continue;
        outside[labels[point]]--;
      }
      let parent = parents[point];
      if (parent === NEW_CLUSTER) {
        // No event reaches the point, as can happen at the start of a chain without background.
        parent = partition.append();
        model.add(parent, point);
        state.drawEvent(parent, 1, random, point);
      } else if (parent >= 0 && parent < outside.length && outside[parent] > 0) outside[parent]++;
      labels[point] = parent;
    }
  }
}
