/**
 * Births, deaths and random walks of population bursts. They are Metropolis-Hastings steps on the Poisson likelihood of
 * the background's spikes, with the question which burst fired each summed out.
 */
import type { Random } from "../../../math/random.ts";
import { Burst, REACH } from "./burst.ts";
import { type BurstLaw, WEIGHT, WIDTH } from "./law.ts";
import type { Timeline } from "./timeline.ts";

/** What the moves read and change. The timeline's rates include the bursts. */
export interface Scene {
  readonly bursts: Burst[];
  readonly law: BurstLaw;
  readonly timeline: Timeline;
  readonly random: Random;
}

/** Of the births, this share lies anywhere and not near a spike, and this share has any width and weight. */
const BIRTHS = { anywhere: 0.1, odd: 0.2 };
/** Births and deaths look at about this many spikes for each that there is. A proposal itself costs as much as so many. */
const EFFORT = { forEachSpike: 2, ofProposal: 30, leastProposals: 8 };

function spanOf({ plan: { stretches } }: BurstLaw): [number, number] {
  return [stretches[0][0], stretches[stretches.length - 1][1]];
}

/** The log ratio of the posterior with a burst to that without, over the density with which it is proposed. */
function logBirthRatio({ law, timeline }: Scene, burst: Burst, others: number, isCounted: boolean): number {
  const [start, end] = spanOf(law);
  const gain = timeline.gain(burst, isCounted);
  const nearSpikes = timeline.rateSum / Math.exp(burst.logWeight) / timeline.count;
  const ofTime = BIRTHS.anywhere / (end - start) + (1 - BIRTHS.anywhere) * nearSpikes;
  return gain + law.logIntensity(burst, others) - Math.log((others + 1) * ofTime * law.density(burst, BIRTHS.odd));
}

function proposeBirth(scene: Scene): void {
  const { bursts, law, timeline, random } = scene;
  const isAnywhere = random.uniform() < BIRTHS.anywhere;
  const spike = random.integer(timeline.count);
  if (!isAnywhere && timeline.isFree[spike] === 0) return;
  const [start, end] = spanOf(law);
  const timeOf = (width: number): number =>
    isAnywhere ? start + (end - start) * random.uniform() : timeline.times[spike] + width * random.normal();
  const burst = law.draw(timeOf, random, BIRTHS.odd);
  if (!burst.isInside || !(isAnywhere || burst.holds(timeline.times[spike]))) return;
  if (!(Math.log(random.uniform()) < logBirthRatio(scene, burst, bursts.length, false))) return;
  bursts.push(burst);
  timeline.change(burst, 1);
}

function proposeDeath(scene: Scene): void {
  const { bursts, timeline, random } = scene;
  if (bursts.length === 0) return;
  const k = random.integer(bursts.length);
  if (!(Math.log(random.uniform()) < -logBirthRatio(scene, bursts[k], bursts.length - 1, true))) return;
  timeline.change(bursts[k], -1);
  bursts[k] = bursts[bursts.length - 1];
  bursts.pop();
}

/** Their number depends on the law, which they leave alone, and not on the bursts. */
export function birthsAndDeaths(scene: Scene): void {
  const { law, timeline, random } = scene;
  const [start, end] = spanOf(law);
  const inReach = (2 * REACH * Math.exp(law.values[WIDTH]) * timeline.count) / (end - start);
  const proposals = (EFFORT.forEachSpike * timeline.count) / (inReach + EFFORT.ofProposal);
  for (let left = EFFORT.leastProposals + proposals; left > 0; left--) {
    if (random.uniform() < 0.5) proposeBirth(scene);
    else proposeDeath(scene);
  }
}

/** One step each for a burst's time, width and weight. No step's size depends on what it changes. */
export function walkBursts({ bursts, law, timeline, random }: Scene): void {
  const logPosterior = (burst: Burst): number => timeline.gain(burst, false) + Math.log(law.density(burst));
  const scale = 2.5 * Math.exp(-law.values[WEIGHT] / 2);
  // Their order must not depend on where they lie.
  random.shuffle(bursts);
  for (let k = 0; k < bursts.length; k++) {
    timeline.change(bursts[k], -1);
    let logCurrent = logPosterior(bursts[k]);
    for (let which = 0; which < 3; which++) {
      const { time, width, logWidth, logWeight } = bursts[k];
      const step = scale * Math.exp(0.5 * random.normal()) * random.normal();
      const burst = new Burst(
        law.plan,
        time + (which === 0 ? step * width : 0),
        logWidth + (which === 1 ? step : 0),
        logWeight + (which === 2 ? step : 0),
      );
      const logProposed = burst.isInside ? logPosterior(burst) : -Infinity;
      if (Math.log(random.uniform()) < logProposed - logCurrent) [bursts[k], logCurrent] = [burst, logProposed];
    }
    timeline.change(bursts[k], 1);
  }
}
