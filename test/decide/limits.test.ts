// Every row of the table of limits is refused, for that very reason. test/docs checks that the manual prints the table.
import { expect, it } from "vitest";
import { LIMITS } from "../../src/decide/limits.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { simulate } from "../../src/problem/simulate.ts";
import { capitalised } from "../../src/process/limits.ts";

const { x, y } = simulate({
  window: [
    [0, 0.1],
    [0, 1],
  ],
});
const column = (entry) => Array.from(x, (_, row) => entry(row));
const ROWS = {
  x,
  y,
  ...Object.fromEntries(
    ["a", "b", "c", "time"].map((name, k) => [name, column((row) => (row * Math.sqrt(5 + k)) % 1)]),
  ),
  plot: column((row) => row % 2),
  neuron: column((row) => row % 5),
  text: column((row) => `alpha${row % 7} beta${row % 11} gamma`),
};

const MOLECULES = { repeats: "on", sources: { kind: "molecules" } };

/** Settings that give a fit each feature. */
const SETTINGS = {
  "a background with a grid or a rhythm": { background: { rhythm: { period: 0.5 } } },
  "the layout of replicates in strips": { replicate: "plot", replicateLayout: "strips" },
  "replicates of Omori clusters": { replicate: "plot", timeShape: "omori", coords: ["time"] },
  "an exposure or covariates": { exposure: { window: [[0, 1]], values: [1, 2] } },
  "the sequences model": { neuron: "neuron" },
  "a background in steps": { background: "steps" },
  "a comparison of conditions": { condition: "plot" },
  "complete pooling": { pooling: "complete" },
  "the rjmcmc sampler": { sampler: "rjmcmc" },
  "the parallel sampler": { sampler: "parallel" },
  "a Dirichlet process": { prior: "dirichlet-process" },
  "more than 40 pairs of a type and a warp": { neuron: "neuron", types: 3, warps: 7, reverse: true },
  "an even background at each replicate's own rate": { replicate: "plot", background: "uniform" },
  "population bursts": { neuron: "neuron", populationBursts: true },
  "the documents model": { text: ["text"] },
  "the baseline with a period": { text: ["text"], period: 0.5 },
  "a prior on the weights' shape or rate": { weightRate: { shape: 1, rate: 1 } },
  molecules: MOLECULES,
  "molecules with a coordinate of time": { ...MOLECULES, time: "time" },
  "molecules with masks or held-out patches": { ...MOLECULES, holdOut: { share: 0.2 } },
  "molecules with corrected edges of anything but one box": { ...MOLECULES, replicate: "plot", edges: "correct" },
  "more than 3 coordinates of space": { coords: ["x", "y", "a", "b"] },
  "more than 4 coordinates": { coords: ["x", "y", "a", "b", "c"] },
  "more than 3 coordinates on the globe": { coords: ["x", "y", "a", "b"], geographic: true },
  "longitude and latitude": { geographic: true },
  "a time that does not follow the coordinates of space": { time: "time", coords: ["time", "x"] },
  "a shared covariance": { covariance: { type: "shared" } },
  "the covariance type auto": { covariance: { type: "auto" } },
  "a time shape without places": { timeShape: "omori", coords: ["time"] },
  "a background that is even along some axes only": { evenAlong: ["y"] },
  "another shape of background": { background: "smooth" },
  "a background rate of 0": { backgroundRate: 0 },
  "the collapsed sampler": { sampler: "collapsed" },
  "heavy tails": { tails: "heavy" },
  "known errors": { errors: ["x=a"] },
  "known errors of time": { errors: ["time=a"] },
  "Omori clusters": { timeShape: "omori" },
  "sequences that start where the background is": { timeShape: "omori", sequenceStarts: "background" },
  "clusters without Omori decay": { timeShape: "gaussian" },
  replicates: { replicate: "plot" },
};

it.each(LIMITS.flatMap(({ part, excludes }) => excludes.map((other) => [part.name, other.name])))(
  "refuses %s with %s",
  (part, other) => {
    const settings = { ...SETTINGS[part], ...SETTINGS[other] };
    const model = settings.neuron || settings.text ? {} : { model: "gaussian" };
    expect(() => prepareProblem(ROWS, { ...model, ...settings })).toThrow(
      `${capitalised(part)} cannot be combined with ${other}.`,
    );
  },
);
