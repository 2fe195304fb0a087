// A seeded sample of the ways in which the parts combine, each under a joint-distribution test.
import { expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { Random } from "../../src/math/random.ts";
import { geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const SQUARE = [
  [0, 1],
  [0, 1],
];
const NOTCHED = {
  type: "Polygon",
  coordinates: [
    [
      [0, 0],
      [1, 0],
      [1, 1],
      [0.5, 0.6],
      [0, 1],
      [0, 0],
    ],
  ],
};
const OMORI = { time: "time", timeShape: "omori", omoriExponent: 1.5, omoriDelay: 0.02 };

const CHOICES = {
  covariance: ["full", "isotropic", "shared", "shared-isotropic"],
  time: ["no time", "omori"],
  window: ["box", "polygon"],
  hidden: ["all seen", "mask", "hold-out"],
  plots: [1, 2],
};

/** Each choice is dealt from a shuffled deck, so that every value comes up about equally often. */
function sample(choices, count, seed) {
  const random = new Random(seed);
  const decks = Object.entries(choices).map(([name, values]) => {
    const deck = Array.from({ length: count }, (_, i) => values[i % values.length]);
    random.shuffle(deck);
    return [name, deck];
  });
  return Array.from({ length: count }, (_, i) => Object.fromEntries(decks.map(([name, deck]) => [name, deck[i]])));
}

function settingsOf({ covariance, time, window, hidden, plots, sampler }) {
  const times = time === "omori" ? [[0, 1]] : [];
  const model = {
    eventRate: prior(6 / plots),
    weightShape: 3,
    weightRate: prior(0.6),
    backgroundRate: prior(14),
    window: window === "box" ? [...SQUARE, ...times] : { polygon: NOTCHED, ...(times.length > 0 && { ranges: times }) },
    covariance: { type: covariance, dof: 12, scale: 0.06 },
    edgeMargin: [0.5, 0.5, ...times.map(() => 1)],
    ...(time === "omori" && OMORI),
  };
  const fit = {
    sampler,
    ...(hidden === "mask" && { masks: [{ ranges: [[0.2, 0.5], [0, 0.6], ...times] }] }),
    ...(hidden === "hold-out" && { holdOut: { share: 0.25, patch: 0.2 } }),
  };
  return { model, fit, plots: plots > 1 ? plots : undefined, sweeps: 10 };
}

const POOLED = {
  part: ["nothing more", "exposure", "heavy tails"],
  time: ["omori"],
  window: CHOICES.window,
  hidden: CHOICES.hidden,
};
const PARTS = {
  "nothing more": {},
  exposure: {
    exposure: {
      window: SQUARE,
      values: [
        [1, 0.3],
        [0.15, 0.7],
      ],
    },
  },
  "heavy tails": { tailDof: 5 },
};

/** Two conditions of one plot each, with their own rates, sizes and learned widths. */
function pooledSettingsOf({ part, ...combination }) {
  const { model, fit } = settingsOf({ ...combination, covariance: "full", plots: 1 });
  const few = { eventRate: prior(2), weightRate: prior(1), backgroundRate: prior(4) };
  return {
    model: { ...model, ...few, ...PARTS[part], covariance: { dof: 12 } },
    fit: { ...fit, repeats: "off", background: "uniform" },
    ...learnedCovariance({ least: 0.01, most: 0.06, dof: 12 }),
    conditions: [0, 1],
    sweeps: 10,
  };
}

const POOLED_TITLE = "partly pooled, $part, $time, $window, $hidden, $sampler";
const TITLE = "$covariance, $time, $window, $hidden, $plots plots, $sampler";
const REPLICATES = Number(process.env.GEWEKE_REPLICATES ?? 100);

it.each(sample({ ...CHOICES, sampler: ["conditional", "collapsed", "parallel", "rjmcmc"] }, 8, 1))(
  TITLE,
  async (combination) =>
    expect(gewekeFailures(await geweke({ ...settingsOf(combination), replicates: REPLICATES }))).toEqual([]),
);

it.each(sample({ ...POOLED, sampler: ["conditional"] }, 3, 3))(POOLED_TITLE, async (combination) => {
  const scores = await geweke({ ...pooledSettingsOf(combination), replicates: REPLICATES });
  expect(scores).toHaveProperty("widthMisfit");
  expect(gewekeFailures(scores)).toEqual([]);
});

describeOnOneAdapter("combinations", (adapter) => {
  it.each(sample({ ...CHOICES, sampler: ["parallel"] }, 4, 2))(TITLE, async (combination) => {
    const backends = await gpuPool(adapter.gpu, true, { notes: [], warnings: [] });
    const scores = await geweke({ ...settingsOf(combination), replicates: REPLICATES, backends });
    expect(gewekeFailures(scores)).toEqual([]);
  });
});
