/**
 * Changes the kind of whole events. A sequence's spikes go to the background under a new burst, which is drawn from a
 * guess at its posterior given them. In reverse, each of the background's spikes is drawn to be the burst's by its share
 * of the rate, and those become a sequence, whose type, time, warp and weight are integrated out.
 *
 * The rest of the background's rate cancels from the ratio. The number of events stays, so each can have one proposal, in
 * an order that ignores their kinds.
 */
import { mean } from "../../../math/arrays.ts";
import { LOG_TWO_PI } from "../../../math/special.ts";
import { BACKGROUND, NO_POINT } from "../../../process/partition.ts";
import type { State } from "../../../process/state.ts";
import type { SequenceModel } from "../model.ts";
import { Burst } from "./burst.ts";
import type { Scene } from "./jumps.ts";
import { type BurstLaw, WEIGHT, WEIGHT_SPREAD, WIDTH, WIDTH_SPREAD } from "./law.ts";

interface Normal {
  readonly mean: number;
  readonly sd: number;
}

/** A guess that is a little too wide costs less than one that is too narrow. */
const SLACK = 1.2;

function logNormal(value: number, { mean, sd }: Normal): number {
  return -0.5 * (((value - mean) / sd) ** 2 + LOG_TWO_PI) - Math.log(sd);
}

/** The proposal for the burst of some spikes. */
class Guess {
  readonly logWidth: Normal;
  readonly logWeight: Normal;
  private readonly middle: number;

  constructor(
    private readonly times: readonly number[],
    { values, plan }: BurstLaw,
  ) {
    const { length } = times;
    const pooled = (own: number, precision: number, which: number, spread: number): Normal => {
      const prior = Math.exp(-2 * values[spread]);
      const total = precision + prior;
      return { mean: (own * precision + values[which] * prior) / total, sd: SLACK / Math.sqrt(total) };
    };
    this.middle = mean(times);
    const variance = times.reduce((total, time) => total + (time - this.middle) ** 2, 0) / Math.max(1, length - 1);
    const logWidth = Math.log(Math.max(plan.widths[0], Math.sqrt(variance)));
    this.logWidth = pooled(logWidth, 2 * (length - 1), WIDTH, WIDTH_SPREAD);
    this.logWeight = pooled(Math.log(length), length, WEIGHT, WEIGHT_SPREAD);
  }

  timeGiven(width: number): Normal {
    return { mean: this.middle, sd: width / Math.sqrt(this.times.length) };
  }

  logDensity({ time, width, logWidth, logWeight }: Burst): number {
    const ofShape = logNormal(logWidth, this.logWidth) + logNormal(logWeight, this.logWeight);
    return ofShape + logNormal(time, this.timeGiven(width));
  }
}

class KindChanges {
  private readonly model: SequenceModel;

  constructor(
    private readonly state: State,
    private readonly scene: Scene,
  ) {
    this.model = state.model as SequenceModel;
  }

  toBurst(slot: number): void {
    const { partition } = this.state;
    const { bursts, law, timeline, random } = this.scene;
    const members: number[] = [];
    for (let point = partition.first[slot]; point !== NO_POINT; point = partition.next[point]) members.push(point);
    const times = members.map((point) => this.model.spikes.times[point]);
    const guess = new Guess(times, law);
    const draw = ({ mean, sd }: Normal): number => mean + sd * random.normal();
    const logWidth = draw(guess.logWidth);
    const time = draw(guess.timeGiven(Math.max(law.plan.widths[0], Math.exp(logWidth))));
    const burst = new Burst(law.plan, time, logWidth, draw(guess.logWeight));
    if (!burst.isInside || !times.every((own) => burst.holds(own))) return;
    if (!(Math.log(random.uniform()) < this.logOdds(burst, bursts.length, guess, slot, members))) return;
    for (let i = timeline.firstFrom(burst.low); i < timeline.count && timeline.times[i] <= burst.high; i++) {
      if (partition.labels[timeline.points[i]] === slot) timeline.isFree[i] = 1;
    }
    for (const point of members) partition.move(point, BACKGROUND);
    bursts.push(burst);
    timeline.change(burst, 1);
  }

  toSequence(burst: Burst): void {
    const { partition } = this.state;
    const { bursts, law, timeline, random } = this.scene;
    const { times, rates, isFree, points } = timeline;
    const drawn: number[] = [];
    for (let i = timeline.firstFrom(burst.low); i < timeline.count && times[i] <= burst.high; i++) {
      if (isFree[i] === 1 && random.uniform() * rates[i] < burst.rateAt(times[i])) drawn.push(i);
    }
    if (drawn.length === 0) return;
    const members = drawn.map((i) => points[i]);
    const trial = partition.open();
    for (const point of members) this.model.add(trial, point);
    const guess = new Guess(
      drawn.map((i) => times[i]),
      law,
    );
    const isAccepted = Math.log(random.uniform()) < -this.logOdds(burst, bursts.length - 1, guess, trial, members);
    partition.release(trial);
    if (!isAccepted) return;
    const slot = partition.open();
    for (const point of members) partition.move(point, slot);
    for (const i of drawn) isFree[i] = 0;
    bursts.splice(bursts.indexOf(burst), 1);
    timeline.change(burst, -1);
  }

  /** The log acceptance ratio from the sequence in `slot` to the burst. */
  private logOdds(burst: Burst, others: number, guess: Guess, slot: number, members: readonly number[]): number {
    const { spikes, responses, marginals } = this.model;
    let total = this.scene.law.logIntensity(burst, others) - burst.mass - guess.logDensity(burst);
    for (const point of members) {
      total += Math.log(burst.rateAt(spikes.times[point])) + responses.logBackground[spikes.neurons[point]];
    }
    const prior = this.state.priorOf(this.state.partition.patternOf(members[0]));
    return total - prior.logClusterFactor(members.length) - marginals.logMarginal(slot);
  }
}

export function changeKinds(state: State, scene: Scene): void {
  const { sizes, slotCount } = state.partition;
  const events: (Burst | number)[] = [...scene.bursts];
  for (let slot = 0; slot < slotCount; slot++) if (sizes[slot] > 0) events.push(slot);
  scene.random.shuffle(events);
  const changes = new KindChanges(state, scene);
  for (const event of events) {
    if (event instanceof Burst) changes.toSequence(event);
    else changes.toBurst(event);
  }
}
