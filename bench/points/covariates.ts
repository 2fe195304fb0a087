import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { type Config, fit, simulate } from "../../src/node.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { unitWindow } from "../support/paper-setup.ts";
import { definePart } from "../support/part.ts";

const CELLS = 24;
const EFFECTS = { real: 0.5, idle: 0 };
/** A Thomas process: about 15 clusters of 8 points, and 30 points of background. */
const PROCESS: Config = {
  window: unitWindow(2),
  edges: "correct",
  eventRate: 15,
  weightShape: 1000,
  weightRate: 125,
  backgroundRate: 30,
  covariance: { dof: 1000, scale: 1000 * 0.015 ** 2 },
};

/**
 * What each fit is told. Intervals cover as they say over truths that are drawn from the priors. This process is at the
 * edge of those, with clusters all alike, so only a fit that knows it tests the sampler alone.
 */
const ARMS = {
  clusters: { warmup: 150 },
  known: { ...PROCESS, warmup: 50 },
  poisson: { eventRate: 1e-12, covariance: { dof: 1000, scale: 1e-9 }, edges: "ignore", warmup: 50, samples: 300 },
} satisfies Record<string, Config>;

/** Hills several clusters wide, with a variance of about 1. */
function hills(name: string, random: Random): { name: string; window: [number, number][]; values: number[][] } {
  const waves = Array.from({ length: 8 }, () => [
    6 * random.normal(),
    6 * random.normal(),
    2 * Math.PI * random.uniform(),
  ]);
  const centres = Array.from({ length: CELLS }, (_, i) => (i + 0.5) / CELLS);
  const values = centres.map((x) =>
    centres.map((y) => 4 * mean(waves.map(([u, v, phase]) => Math.cos(u * x + v * y + phase)))),
  );
  return {
    name,
    window: [
      [0, 1],
      [0, 1],
    ],
    values,
  };
}

export default definePart({
  about:
    "How often the 90% intervals of a real and an idle covariate's effects hold the truth, beside a Poisson model's",
  options: {
    datasets: option.number(100, "how many data sets"),
    first: option.number(1, "the first seed"),
    arms: option.keys(ARMS, "the fits: by default, with the clusters' process known, or without clusters"),
    samples: option.number(1000, "the draws of each fit's one chain"),
  },
  async run({ datasets, first, arms, samples }) {
    const found: Record<string, { covers: number; error: number; length: number; square: number }[]> = {};
    for (let seed = first; seed < first + datasets; seed++) {
      const random = new Random(seed, 3);
      const covariates = Object.keys(EFFECTS).map((name) => hills(name, random));
      const { x, y } = simulate({ ...PROCESS, covariates, effects: EFFECTS, seed });
      for (const arm of arms) {
        const settings: Config = { samples, chains: 1, ...ARMS[arm] };
        const { summary } = await fit({ x, y }, { window: PROCESS.window, covariates, seed, threads: 1, ...settings });
        for (const [name, truth] of Object.entries(EFFECTS)) {
          const posterior = summary.posterior[`effect_${name}`];
          const [low, high, key] = [Number(posterior.q05), Number(posterior.q95), `${name}, ${arm}`];
          found[key] ??= [];
          found[key].push({
            covers: Number(low <= truth && truth <= high),
            error: Number(posterior.mean) - truth,
            length: high - low,
            square: ((Number(posterior.mean) - truth) / Number(posterior.sd)) ** 2,
          });
        }
      }
    }
    const row = startTable(`${datasets} data sets`, [
      "covariate and model",
      "covered",
      "mean error",
      "mean length",
      "mean z²",
    ]);
    for (const [key, fits] of Object.entries(found)) {
      row(
        key,
        ...(["covers", "error", "length", "square"] as const).map((figure) =>
          show(mean(fits.map((each) => each[figure])), 3),
        ),
      );
    }
  },
});
