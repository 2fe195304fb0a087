// The prior of what differs between replicates, written out apart from the sampler's, for Geweke tests.
import { mean } from "../../src/math/arrays.ts";

/** The scales of the half-normal spread, and of the differences between conditions. */
const SCALES = { eventRate: [1, 1.5], meanWeight: [0.5, 0.6], width: [0.5, 0.6], backgroundRate: [1, 1.5] };
const SETTINGS = { eventRate: "eventRate", meanWeight: "weightRate", width: "width", backgroundRate: "backgroundRate" };

/** Draws the factors of the quantities whose settings in `learned` are priors. */
export function drawVariation(conditions, learned, random) {
  const saved = {};
  for (const [name, [ofSpread, ofConditions]] of Object.entries(SCALES)) {
    if (typeof learned[SETTINGS[name]] !== "object") continue;
    const spread = ofSpread * Math.abs(random.normal());
    const drawn = [...new Set(conditions)].map(() => ofConditions * random.normal());
    const centres = drawn.map((centre) => centre - mean(drawn));
    const logFactors = conditions.map((condition) => centres[condition] + spread * random.normal());
    saved[name] = Float64Array.of(...logFactors, ...centres, Math.log(spread), 0);
  }
  function ownProcess(process, plot) {
    const factor = (name) => Math.exp(saved[name]?.[plot] ?? 0);
    const { covariance } = process;
    return {
      ...process,
      eventRate: process.eventRate * factor("eventRate"),
      weightRate: process.weightRate / factor("meanWeight"),
      backgroundRate: process.backgroundRate * factor("backgroundRate"),
      ...(saved.width && {
        covariance: { ...covariance, scale: covariance.scale.map((entry) => entry * factor("width") ** 2) },
      }),
    };
  }
  return { saved, ownProcess };
}

/** The spreads and ratios, and the first replicate's factors. Their means would miss a wrong scale, so their squares too. */
export function variationStatistics(variation) {
  const logs = [
    ...Object.entries(variation.scalars()).map(([name, value]) => [name, Math.log(value)]),
    ...Object.entries(variation.save()).map(([name, [first]]) => [`${name}Factor`, first]),
  ];
  return Object.fromEntries([...logs, ...logs.map(([name, log]) => [`${name}Squared`, log ** 2])]);
}
