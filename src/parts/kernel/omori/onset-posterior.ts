/**
 * The posterior of one cluster's onset, under a flat prior.
 *
 * With the onset a lead s before the first member, the likelihood g(s) falls steadily with s. Its integral has no
 * closed form, so it is taken by Gauss-Legendre panels in log(1 + s / s₀), where s₀ is at most the lead over which g
 * first falls. That is right to a relative 1e-5.
 *
 * In the kernel's mass u up to s, the first member says nothing, and what is left of g is a height h(u) that falls far
 * later. Draws of the onset, which are exact, and a guess at the integral work with that.
 */
import { withRoom } from "../../../math/arrays.ts";
import { anyExp, fastLog } from "../../../math/fast.ts";
import type { Random } from "../../../math/random.ts";
import type { AxisCluster } from "../axis-factor.ts";
import type { Decay } from "./decay.ts";

/** The six-point rule on [-1, 1]. */
const NODES = [
  -0.932469514203152, -0.661209386466265, -0.238619186083197, 0.238619186083197, 0.661209386466265, 0.932469514203152,
];
const WEIGHTS = [
  0.17132449237917, 0.360761573048139, 0.467913934572691, 0.467913934572691, 0.360761573048139, 0.17132449237917,
];
/** Panels are narrow up to `bend`, where g may fall exponentially, and wide in its power-law tail. */
const PANELS = { narrow: 1.3, bend: 3.8, wide: 2.6 };
/** The panels end once the rest of the integral is certainly below this share. */
const NEGLIGIBLE = 1e-7;
/** The steps of the bound from which onsets are drawn. */
const STEP_GROWTH = 3;
const steps = { masses: new Float64Array(64), logBounds: new Float64Array(64), areas: new Float64Array(64) };
/** The three-point rule on [0, 1]. */
const ROUGH = { nodes: [0.112701665379258, 0.5, 0.887298334620742], weights: [5 / 18, 8 / 18, 5 / 18] };

const KNOWN = { first: 1, guess: 2, integral: 4, onset: 8 } as const;

/** The sum of log(1 + (time - onset) / delay) over the first `count` times. */
export function sumOfLogs(times: Float64Array, count: number, onset: number, delay: number): number {
  const scale = 1 / delay;
  let total = 0;
  let product = 1;
  for (let i = 0; i < count; i++) {
    product *= 1 + (times[i] - onset) * scale;
    if (product < 1e250) continue;
    total += fastLog(product);
    product = 1;
  }
  return total + fastLog(product);
}

export class OnsetPosterior implements AxisCluster {
  times: Float64Array = new Float64Array(4);
  count = 0;
  /** The earliest onset in its pattern, to be set before the first time is added. */
  start: number;
  /** Which of the numbers below are up to date, as bits of `KNOWN`. */
  private known = 0;
  private logIntegral = Number.NaN;
  private logGuess = Number.NaN;
  private onset = Number.NaN;
  /** The earliest time, with which the three numbers that follow are known. */
  private first = Number.NaN;
  /** The log density of offspring at an onset that is `first`. */
  private logPeak = 0;
  /** The sums over the members of 1 / (c + time - first) and of its square. */
  private nearness = 0;
  private squaredNearness = 0;

  constructor(private readonly decay: Decay) {
    this.start = decay.start;
  }

  clear(): void {
    this.count = 0;
    this.forget();
  }

  /** To be called when the decay has changed. */
  forget(): void {
    this.known = 0;
  }

  add(time: number): void {
    if (this.count === this.times.length) this.times = withRoom(this.times, this.count + 1);
    this.times[this.count++] = time;
    this.follow(time, 1);
  }

  remove(time: number): void {
    this.times[this.times.indexOf(time)] = this.times[--this.count];
    this.follow(time, -1);
  }

  /** log ∫ g. */
  logMarginal(): number {
    if (this.known & KNOWN.integral) return this.logIntegral;
    this.logIntegral = this.decay.isActive(this.earliest()) ? this.integrate() : 0;
    this.known |= KNOWN.integral;
    return this.logIntegral;
  }

  /** By three nodes, spread as a height (1 + fall u)^-2 would have them. */
  guessLogMarginal(): number {
    if (this.known & KNOWN.guess) return this.logGuess;
    const { decay } = this;
    if (!decay.isActive(this.earliest())) return 0;
    const longest = this.first - this.start;
    const most = decay.mass(longest);
    const fall = (1.5 * most) / decay.mass(this.fallingLead());
    let total = 0;
    let logTop = 0;
    for (let i = 0; i < ROUGH.nodes.length; i++) {
      const squeeze = 1 / (1 + (1 - ROUGH.nodes[i]) * fall);
      const logHeight = this.logHeight(Math.min(longest, decay.lagWithMass(ROUGH.nodes[i] * most * squeeze)));
      if (i === 0) logTop = logHeight;
      total += ROUGH.weights[i] * squeeze * squeeze * anyExp(logHeight - logTop);
    }
    this.logGuess = logTop + fastLog(total * most * (1 + fall));
    this.known |= KNOWN.guess;
    return this.logGuess;
  }

  /**
   * Roughly the log density of one more time, for proposals. A later one is scored at the usual lead. An earlier one
   * becomes the onset, and the members lose what as many equally near ones would.
   */
  guessLogPredictive(time: number): number {
    const lag = time - this.earliest();
    if (!this.decay.isActive(this.first) || !this.decay.isActive(time)) return -Infinity;
    const { decay, nearness, squaredNearness } = this;
    const logKernel = decay.logKernel(Math.max(0, lag) + 1 / (decay.exponent * nearness));
    if (lag >= 0) return this.logPeak + logKernel;
    const logLoss = ((nearness * nearness) / squaredNearness) * fastLog(1 - (lag * squaredNearness) / nearness);
    return this.logPeak + logKernel - decay.exponent * logLoss;
  }

  /**
   * Keeps an onset for the next `draw`. It must be a draw from the posterior under the decay as it now is, as one is that
   * the decay was drawn from. Any change of the members or of the decay drops it.
   */
  keep(onset: number): void {
    this.onset = onset;
    this.known |= KNOWN.onset;
  }

  draw(random: Random): number {
    if (!(this.known & KNOWN.onset)) return this.drawAfresh(random);
    this.known ^= KNOWN.onset;
    return this.onset;
  }

  drawAfresh(random: Random): number {
    const onset = this.count === 1 ? this.drawAlone(random) : Number.NaN;
    return Number.isNaN(onset) ? this.drawInSteps(random) : onset;
  }

  /** A lone member's h is one over the mass that is left, and mostly falls so little that one bound serves. NaN if refused. */
  private drawAlone(random: Random): number {
    const { decay } = this;
    const time = this.times[0];
    if (!decay.isActive(time)) return time;
    const longest = time - this.start;
    const onset = time - Math.min(decay.lagWithMass(random.uniform() * decay.mass(longest)), longest * (1 - 1e-12));
    return random.uniform() * decay.massLeft(onset) < decay.massLeft(time) ? onset : Number.NaN;
  }

  /** By rejection: on each of a run of ever longer steps, h is at most its value at the step's start. */
  private drawInSteps(random: Random): number {
    const { decay } = this;
    const first = this.earliest();
    if (!decay.isActive(first)) return first;
    const { masses, logBounds, areas } = steps;
    const longest = first - this.start;
    const most = decay.mass(longest);
    let count = 0;
    for (let lead = 0, next = this.fallingLead() / 2, total = 0; masses[count] < most; next *= STEP_GROWTH) {
      logBounds[count] = this.logHeight(lead);
      const height = anyExp(logBounds[count] - logBounds[0]);
      const isLast = next >= longest || count === masses.length - 2 || height * (most - masses[count]) < 0.3 * total;
      masses[count + 1] = isLast ? most : decay.mass(next);
      areas[count] = height * Math.max(0, masses[count + 1] - masses[count]);
      total += areas[count++];
      lead = next;
    }
    for (;;) {
      const step = random.categorical(areas, count);
      const mass = masses[step] + random.uniform() * (masses[step + 1] - masses[step]);
      const lead = Math.min(decay.lagWithMass(mass), longest * (1 - 1e-12));
      if (fastLog(random.uniform()) < this.logHeight(lead) - logBounds[step]) return first - lead;
    }
  }

  private logHeight(lead: number): number {
    return this.logLikelihood(this.first - lead) - this.decay.logKernel(lead);
  }

  /** log g, for an onset that is no later than any member. */
  private logLikelihood(onset: number): number {
    const { decay, times, count } = this;
    return count * decay.logPeak(onset) - decay.exponent * sumOfLogs(times, count, onset, decay.delay);
  }

  private earliest(): number {
    if (this.known & KNOWN.first) return this.first;
    const { times, count } = this;
    const { delay } = this.decay;
    let first = Infinity;
    for (let i = 0; i < count; i++) if (times[i] < first) first = times[i];
    let total = 0;
    let squares = 0;
    for (let i = 0; i < count; i++) {
      const nearness = 1 / (delay + times[i] - first);
      total += nearness;
      squares += nearness * nearness;
    }
    this.first = first;
    this.logPeak = this.decay.logPeak(first);
    this.nearness = total;
    this.squaredNearness = squares;
    this.known |= KNOWN.first;
    return first;
  }

  /** Takes note of a member that has come (`sign` 1) or gone (-1). */
  private follow(time: number, sign: number): void {
    this.known = this.known & KNOWN.first && time > this.first ? KNOWN.first : 0;
    if (this.known === 0) return;
    const nearness = 1 / (this.decay.delay + time - this.first);
    this.nearness += sign * nearness;
    this.squaredNearness += sign * nearness * nearness;
  }

  /** The lead over which h first falls. Each other member adds its kernel's slope, and each that of the mass. */
  private fallingLead(): number {
    const { decay } = this;
    const ofMass = this.count * anyExp(this.logPeak + decay.logKernel(decay.quantile(this.first, 1)));
    return 1 / (decay.exponent * Math.max(0, this.nearness - 1 / decay.delay) + ofMass + 1e-3);
  }

  private integrate(): number {
    const { first } = this;
    const unit = this.decay.delay / Math.max(1, this.decay.exponent + this.decay.delay / this.fallingLead());
    const longest = first - this.start;
    const end = Math.log1p(longest / unit);
    const logTop = this.logLikelihood(first);
    let total = 0;
    for (let low = 0, height = 1; low < end && height * longest > NEGLIGIBLE * total; ) {
      const high = Math.min(end, low + (low < PANELS.bend ? PANELS.narrow : PANELS.wide));
      for (let i = 0; i < NODES.length; i++) {
        const stretch = anyExp(0.5 * (low + high + NODES[i] * (high - low)));
        height = anyExp(this.logLikelihood(first - unit * (stretch - 1)) - logTop);
        total += 0.5 * (high - low) * WEIGHTS[i] * unit * stretch * height;
      }
      low = high;
    }
    return logTop + Math.log(total);
  }
}
