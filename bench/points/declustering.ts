import { mean } from "../../src/math/arrays.ts";
import { type Config, fit } from "../../src/node.ts";
import { byNearestNeighbours, byWindows } from "../support/declustering.ts";
import { columnsOf, etasCatalogue } from "../support/etas.ts";
import * as option from "../support/options.ts";
import { check, percent, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";

const SETTINGS: Config = { time: "time", timeShape: "omori", chains: 2, warmup: 200, samples: 150, backend: "cpu" };
const TARGETS = { shareError: 0.1, right: 0.85, rightWithout: 0.97 };

export default definePart({
  about: "Which quakes are independent, on simulated faults, against windows and nearest neighbours",
  options: { seeds: option.seeds(20), first: option.number(301, "the first seed"), config: option.config },
  async run({ seeds, first, config }) {
    for (const hasAftershocks of [true, false]) {
      const row = startTable(`ETAS catalogues ${hasAftershocks ? "with" : "without"} aftershocks`, [
        "seed",
        "quakes",
        "independent",
        "our share",
        "right: ours",
        "windows",
        "nearest neighbours",
      ]);
      const scores: number[][] = [];
      const errors: number[] = [];
      for (let seed = first; seed < first + seeds; seed++) {
        const quakes = etasCatalogue(seed, hasAftershocks);
        const { points } = await fit(columnsOf(quakes), { ...SETTINGS, seed, ...config });
        const ours = Array.from(points.independentProbability ?? []);
        const answers = [ours.map((p) => p > 0.5), byWindows(quakes), byNearestNeighbours(quakes)];
        const right = answers.map((answer) => mean(quakes.map((quake, i) => +(quake.isIndependent === answer[i]))));
        const truth = mean(quakes.map(({ isIndependent }) => +isIndependent));
        scores.push(right);
        errors.push(Math.abs(mean(ours) - truth));
        row(seed, quakes.length, show(truth, 2), show(mean(ours), 2), ...right.map((share) => percent(share)));
      }
      const [ours, ...others] = [0, 1, 2].map((method) => mean(scores.map((right) => right[method])));
      row("mean", "", "", "", ...[ours, ...others].map((share) => percent(share)));
      const least = hasAftershocks ? TARGETS.right : TARGETS.rightWithout;
      const worst = Math.max(...errors);
      check(worst <= TARGETS.shareError, `the independent share is off by up to ${show(worst, 3)}`);
      check(ours >= least, `fewer than ${percent(least)} of the quakes are labelled right`);
      check(ours > Math.max(...others), "another method labels more of them right");
    }
  },
});
