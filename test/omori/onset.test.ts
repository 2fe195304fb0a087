import { describe, expect, it } from "vitest";
import { fewTerms } from "../../src/math/few-terms.ts";
import { Random } from "../../src/math/random.ts";
import { Decay, START } from "../../src/parts/kernel/omori/decay.ts";
import { OnsetPosterior } from "../../src/parts/kernel/omori/onset-posterior.ts";
import { Singles } from "../../src/parts/kernel/omori/singles.ts";
import { drawLag, logTimeMarginal } from "./support.ts";

/** The stated bound on the relative error of a marginal. */
const BOUND = 1e-5;
const logUniform = (low, high, random) => low * (high / low) ** random.uniform();
const anyDecay = (random) =>
  new Decay(
    logUniform(1e-7, 0.1, random),
    logUniform(0.1, 5, random),
    random.uniform() < 0.5 ? START.corrected : START.ignored,
  );

function clusterOf(times, decay) {
  const cluster = new OnsetPosterior(decay);
  for (const time of times) cluster.add(time);
  return cluster;
}

it("sums the log masses of many onsets from a few, under any decay", () => {
  const random = new Random(4);
  const places = Float64Array.from({ length: 3000 }, () => logUniform(1e-5, 2, random));
  const weights = places.map(() => 1 + random.integer(20));
  const few = fewTerms({ places, weights });
  expect(few.places.length).toBeLessThan(250);
  for (let trial = 0; trial < 100; trial++) {
    const { delay, exponent } = anyDecay(random);
    const logMass = (place) => Math.log(Math.expm1((1 - exponent) * Math.log1p(place / delay)) / (1 - exponent));
    const sumOf = (terms) => terms.places.reduce((sum, place, k) => sum + terms.weights[k] * logMass(place), 0);
    expect(Math.abs(sumOf(few) - sumOf({ places, weights }))).toBeLessThan(1e-10 * 10 * places.length);
  }
});

describe("an onset's posterior", () => {
  it("has the marginal of a fine quadrature over the whole range of the priors, while members come and go", () => {
    const random = new Random(1);
    for (let trial = 0; trial < 60; trial++) {
      const decay = anyDecay(random);
      const onset = 1 - logUniform(1e-4, 1, random);
      const drawTime = () =>
        onset + (trial % 3 === 0 ? random.uniform() * (1 - onset) : drawLag(1 - onset, decay, random));
      const times = Array.from({ length: Math.floor(logUniform(1, 100, random)) }, drawTime);
      const cluster = clusterOf(times, decay);
      for (let round = 0; round < 3; round++) {
        expect(Math.abs(cluster.logMarginal() - logTimeMarginal(times, decay))).toBeLessThan(BOUND);
        // A poor guess would only slow the chain.
        expect(Math.abs(cluster.guessLogMarginal() - cluster.logMarginal())).toBeLessThan(1);
        for (let change = 0; change < 4; change++) {
          if (times.length > 1 && random.uniform() < 0.5)
            cluster.remove(times.splice(random.integer(times.length), 1)[0]);
          else cluster.add(times[times.push(drawTime()) - 1]);
          const time = drawTime();
          expect(cluster.guessLogPredictive(time)).toBeCloseTo(clusterOf(times, decay).guessLogPredictive(time), 6);
        }
      }
    }
  });

  const clusters = [[0.3], [0.999], [0.2, 0.21, 0.6], Array.from({ length: 40 }, (_, i) => 0.5 + 1e-4 * i * i)];
  it.each(
    clusters.flatMap((times) => [
      [times, 0.002, 1.2],
      [times, 1e-6, 0.5],
    ]),
  )("is drawn from exactly, case %#", (times, delay, exponent) => {
    const [random, decay, draws] = [new Random(2), new Decay(delay, exponent, START.corrected), 8000];
    const cluster = clusterOf(times, decay);
    const onsets = Float64Array.from({ length: draws }, () => cluster.draw(random)).sort();
    for (const share of [0.02, 0.2, 0.5, 0.8, 0.98]) {
      const from = onsets[Math.floor(share * draws)];
      const later = Math.exp(logTimeMarginal(times, decay, { from }) - logTimeMarginal(times, decay));
      expect(Math.abs(1 - later - share)).toBeLessThan(4 * Math.sqrt((share * (1 - share)) / draws));
    }
  });

  it("gives a kept onset once, and only while the members and the decay stay", () => {
    const [random, cluster] = [new Random(5), clusterOf([0.2, 0.3], new Decay(0.002, 1.2, START.ignored))];
    cluster.keep(0.19);
    expect(cluster.draw(random)).toBe(0.19);
    expect(cluster.draw(random)).not.toBe(0.19);
    for (const change of [() => cluster.add(0.4), () => cluster.remove(0.4), () => cluster.forget()]) {
      cluster.keep(0.19);
      change();
      expect(cluster.draw(random)).not.toBe(0.19);
    }
  });

  it("gives lone points no more mass than the prior pays for, where edges are ignored", () => {
    const times = Float64Array.from({ length: 4000 }, (_, i) => (i + 0.5) / 4000);
    const logs = new Float64Array(times.length);
    for (const exponent of [0.1, 1.1, 5]) {
      new Singles(times, new Decay(0.01, exponent, START.ignored)).write(logs);
      expect(logs.reduce((total, log) => total + Math.exp(log), 0) / times.length).toBeCloseTo(1, 1.5);
    }
  });

  it("gives lone points the same marginal through the series", () => {
    const random = new Random(3);
    const times = Float64Array.of(0, 1e-3, 0.3, 0.7, 0.99, 0.9999, 1);
    const logs = new Float64Array(times.length);
    for (let trial = 0; trial < 20; trial++) {
      const decay = anyDecay(random);
      new Singles(times, decay).write(logs);
      for (const [i, time] of times.entries()) {
        expect(Math.abs(logs[i] - logTimeMarginal([time], decay))).toBeLessThan(BOUND);
      }
    }
  });
});
