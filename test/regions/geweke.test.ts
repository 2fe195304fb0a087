import { describe, expect, it } from "vitest";
import { findColumn } from "../../src/data/find-column.ts";
import { documents } from "../../src/models/documents/index.ts";
import { logPoisson } from "../../src/models/documents/rising.ts";
import { wordsOf } from "../../src/models/documents/texts.ts";
import { GEWEKE_LIMIT, geweke, gewekeFailures, learnedCovariance } from "../support/geweke.ts";

const REPLICATES = Number(process.env.GEWEKE_REPLICATES ?? 120);
const TIMEOUT = 600_000;
const prior = (mean) => ({ shape: 4, rate: 4 / mean });
const rates = (volume) => ({
  eventRate: prior(6 / volume),
  weightShape: 3,
  weightRate: prior(0.6),
  backgroundRate: prior(10 / volume),
});
const square = (low, high) => [
  [low, low],
  [high, low],
  [high, high],
  [low, high],
  [low, low],
];

const VOCABULARY = ["alpha", "beta"];
const WORD_RATE = { shape: 8, rate: 1.6 };
/** Zipf's law as `simulate` has it, for two words or two authors. */
const SHARES = [21 / 41, 20 / 41];

/** The document model estimates its background before it samples. A Geweke test needs the one that was simulated. */
const documentsWithTrueBackground = {
  ...documents,
  select(table, settings, remarks) {
    const { selection, ...rest } = documents.select(table, settings, remarks);
    const labels = ["author1", "author2"];
    const codes = Int32Array.from({ length: table.rowCount }, (_, row) =>
      labels.indexOf(findColumn(table, "author").text(row)),
    );
    return { ...rest, selection: { ...selection, marks: { labels, codes } } };
  },
  prepare(...inputs) {
    const { dataset, settings } = documents.prepare(...inputs);
    const logBackgroundMark = Float64Array.from(dataset.authors, (author, point) => {
      const words = wordsOf(dataset.corpus, point);
      const logLength = logPoisson(words.length, (VOCABULARY.length * WORD_RATE.shape) / WORD_RATE.rate);
      return words.reduce((total, word) => total + Math.log(SHARES[word]), Math.log(SHARES[author]) + logLength);
    });
    return { dataset: { ...dataset, logBackgroundMark, authorShares: Float64Array.from(SHARES) }, settings };
  },
};

const MODELS = {
  gaussian: {
    model: {
      ...rates(1),
      window: [
        [0, 1],
        [0, 1],
      ],
      covariance: { dof: 12, scale: 0.06 },
    },
    patch: 0.15,
  },
  sequences: {
    model: {
      ...rates(10),
      model: "sequences",
      window: [[0, 10]],
      neurons: 4,
      types: 2,
      typeConcentration: 3,
      neuronConcentration: 2,
      backgroundNeuronConcentration: 2,
      widthScale: 0.3,
      widthPseudoCount: 20,
      offsetPseudoCount: 0.5,
    },
    patch: 1.5,
  },
  documents: {
    model: {
      ...rates(10),
      model: "documents",
      window: [[0, 10]],
      eventWidth: 0.6,
      authorConcentration: 1,
      vocabulary: VOCABULARY,
      wordRate: WORD_RATE,
      countRepeats: true,
      backgroundConcentration: 1e9,
    },
    simulation: { authors: 2 },
    fit: { time: "time", author: "author", text: ["text"] },
    definition: documentsWithTrueBackground,
    patch: 1.5,
  },
};

async function expectInvariant(settings) {
  const scores = await geweke({ replicates: REPLICATES, ...settings });
  if (process.env.GEWEKE_REPLICATES)
    console.log(
      expect.getState().currentTestName,
      JSON.stringify(scores, (_, v) => (typeof v === "number" ? +v.toFixed(2) : v)),
    );
  expect(gewekeFailures(scores)).toEqual([]);
}

describe.each(Object.entries(MODELS))("%s: imputation with corrected edges", (_, { model, patch, ...rest }) => {
  it.each(["collapsed", "conditional", "rjmcmc"])(
    "keeps the posterior under the %s sampler",
    (sampler) => expectInvariant({ model, ...rest, fit: { ...rest.fit, sampler, holdOut: { share: 0.3, patch } } }),
    TIMEOUT,
  );
});

describe("windows with gaps", { timeout: TIMEOUT }, () => {
  it("keeps the posterior in two polygons far apart, one with a hole, under masks that touch", () => {
    const coordinates = [
      [square(0, 0.9), square(0.3, 0.6)],
      [
        [
          [2, 0],
          [2.8, 0],
          [2, 0.7],
          [2, 0],
        ],
      ],
    ];
    const masks = [
      {
        ranges: [
          [0, 0.2],
          [0, 0.5],
        ],
      },
      {
        ranges: [
          [0.2, 0.5],
          [0, 0.4],
        ],
      },
    ];
    const window = { type: "MultiPolygon", coordinates };
    return expectInvariant({ model: { ...MODELS.gaussian.model, window }, fit: { masks } });
  });

  it("keeps the posterior on intervals far apart, with one neuron masked", () => {
    const model = {
      ...MODELS.sequences.model,
      window: [
        [0, 4],
        [4.5, 7],
        [30, 33.5],
      ],
    };
    return expectInvariant({ model, fit: { masks: [{ ranges: [[1, 31]], marks: [2] }] } });
  });

  it("keeps the posterior with a stated margin and a shape of weights below 1", () => {
    const model = { ...MODELS.gaussian.model, eventRate: prior(25), weightShape: 0.25, weightRate: prior(0.25) };
    return expectInvariant({ model, fit: { edgeMargin: 0.4, holdOut: { share: 0.3 } } });
  });
});

const LEARNED = {
  ...learnedCovariance({ least: 0.03, most: 0.12, dof: 12 }),
  model: { ...MODELS.gaussian.model, covariance: { dof: 12 } },
};

it("keeps the posterior of cut clusters whose widths are learned", { timeout: TIMEOUT }, () =>
  expectInvariant({ ...LEARNED, fit: { edgeMargin: 0.6 } }),
);

describe("the test itself", { timeout: TIMEOUT }, () => {
  const failures = async (settings) =>
    Object.fromEntries(gewekeFailures(await geweke({ replicates: REPLICATES, ...settings })));
  /** A sweep, after which the log widths are what `change` makes of the old and the new. */
  const stepWith = (change) => async (chain) => {
    const before = chain.state.model.saveShared();
    await chain.step();
    chain.state.model.loadShared(chain.state.model.saveShared().map((after, i) => change(before[i], after)));
  };

  it("fails when edges that cut the clusters are ignored", async () => {
    const failed = await failures({ model: MODELS.gaussian.model, fit: { edges: "ignore" } });
    expect(Math.max(...Object.values(failed).map(({ drift }) => Math.abs(drift)))).toBeGreaterThan(GEWEKE_LIMIT);
  });

  it("fails for learned widths that are drawn too narrow", async () => {
    const step = stepWith((_, after) => Math.max(Math.log(0.031), after - 0.25));
    const { width_x } = await failures({ ...LEARNED, replicates: 60, step });
    expect(width_x.drift).toBeLessThan(-GEWEKE_LIMIT);
  });

  it("fails for clusters that are fitted too wide", async () => {
    const { clusterWidth } = await failures({
      model: MODELS.gaussian.model,
      fit: { covariance: { dof: 12, scale: 0.12 } },
      replicates: 60,
    });
    expect(clusterWidth.drift).toBeGreaterThan(GEWEKE_LIMIT);
  });

  it("fails for a chain that never moves", async () => {
    const failed = await failures({ ...LEARNED, replicates: 10, step: () => {} });
    expect(Object.keys(failed)).toEqual(expect.arrayContaining(["eventRate", "clusters", "clusterWidth", "width_x"]));
  });

  it("fails for a chain in which the widths alone stand still", async () => {
    const failed = await failures({ ...LEARNED, replicates: 20, sweeps: 10, step: stepWith((before) => before) });
    expect(Object.keys(failed)).toEqual(["width_x", "width_y"]);
  });
});
