// One tiny fit of each kind that has a report of its own. Each is made once, with its page and its result files.
import Papa from "papaparse";
import { cv, fit, renderCvReport, renderReport, resultFiles, simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";

const SHORT = { chains: 2, warmup: 30, samples: 15, thin: 1, backend: "cpu" };
export const PLOTS = Array.from(
  { length: 14 },
  (_, k) => `A folder with a long name that all the files share/day 3/a further folder/plot ${k + 1}.csv`,
);

/** Tight clusters of 8 points, well apart, in the unit cube. */
function blobs(names, count, seed = 1) {
  const random = new Random(seed);
  const column = (d) => (_, i) =>
    0.1 + 0.8 * ((((i % count) + 1) * Math.sqrt(2 + 5 * d)) % 1) + 0.004 * random.normal();
  return Object.fromEntries(names.map((name, d) => [name, Array.from({ length: 8 * count }, column(d))]));
}

function stacked(column, labels, tables) {
  const joined = Object.keys(tables[0]).map((name) => [name, tables.flatMap((table) => [...table[name]])]);
  const own = tables.flatMap((table, k) => Array.from(Object.values(table)[0], () => labels[k]));
  return { [column]: own, ...Object.fromEntries(joined) };
}

/** Two sequences, on 11 and 41 January, whose lags are even in their logarithm: the Omori law with p = 1. */
function quakes() {
  const random = new Random(3);
  const rows = Array.from({ length: 150 }, (_, i) => {
    if (i < 20) return [5 * i, 19 + 2 * random.uniform(), 39 + 2 * random.uniform()];
    const [onset, east] = i < 110 ? [10, 20.5] : [40, 19.5];
    return [onset + 0.01 * (5000 ** random.uniform() - 1), east + 0.02 * random.normal(), 40 + 0.02 * random.normal()];
  });
  return {
    time: rows.map(([day]) => new Date(Date.UTC(2021, 0, 1) + day * 864e5).toISOString()),
    longitude: rows.map((row) => row[1]),
    latitude: rows.map((row) => row[2]),
    mag: rows.map((_, i) => (i === 20 ? 6.5 : 3)),
  };
}

/** Each spike starts a burst, whose gaps are all nearly the same. */
function bursting(seed, backgroundRate) {
  const { neuron, time } = simulate({
    model: "sequences",
    neurons: 12,
    duration: 20,
    eventRate: 0.4,
    backgroundRate,
    seed,
  });
  const random = new Random(seed);
  const spikes = Array.from(time).flatMap((start, row) => {
    const size = 1 + Math.floor(Math.log(1 - random.uniform()) / Math.log(0.6));
    return Array.from({ length: size }, (_, i) => [neuron[row], start + 0.002 * i]);
  });
  return { neuron: spikes.map(([name]) => name), time: spikes.map(([, at]) => at) };
}

function without(columns, ...names) {
  return Object.fromEntries(Object.entries(columns).filter(([name]) => !names.includes(name)));
}

const AXES = ["x", "y", "a_third_long_name", "a_fourth_long_name", "a_fifth_long_name", "a_sixth_long_name"];
const FITS = {
  points: () => fit(blobs(AXES, 45), { ...SHORT, coords: AXES }),
  replicates: () =>
    fit(
      stacked(
        "plot",
        PLOTS,
        PLOTS.map((_, k) => blobs(["x", "y"], 2 + (k % 3), k)),
      ),
      { ...SHORT, replicate: "plot" },
    ),
  conditions: () => {
    const study = { replicates: 3, spread: 0.1, conditions: { control: {}, "<b>treated</b>": { width: 3 } } };
    const data = without(simulate({ eventRate: 6, backgroundRate: 30, study }), "cluster");
    return fit(data, { ...SHORT, replicate: "replicate", condition: "condition" });
  },
  maps: () => {
    const window: [number, number][] = [
      [0, 1],
      [0, 1],
    ];
    const covariates = [
      { name: "elev", window, values: [100, 130, 120, 170].map((west) => [west, west + 9, west + 5]) },
      { name: "soil", axes: ["y"], window: window.slice(1), values: ["clay", "sand", "clay", "sand"] },
    ];
    const exposure = { window, values: [[0.5, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, null]] };
    return fit(blobs(["x", "y"], 20), { ...SHORT, window, covariates, exposure });
  },
  molecules: () =>
    fit(without(simulate({ repeats: "on", eventRate: 3, backgroundRate: 30, seed: 2 }), "cluster", "source"), SHORT),
  omori: () => fit(quakes(), { ...SHORT, warmup: 80, timeShape: "omori", time: "time" }),
  spikes: () =>
    fit(stacked("trial", ["quiet", "busy"], [bursting(1, 2), bursting(2, 12)]), {
      ...SHORT,
      replicate: "trial",
      types: 1,
      sequenceLength: 0.5,
    }),
  shuffles: () => fit(bursting(3, 2), { ...SHORT, chains: 1, types: 1, sequenceLength: 0.5, shuffles: 3 }),
  documents: () =>
    fit(without(simulate({ model: "documents", documents: 200, authors: 5, seed: 2 }), "cluster"), SHORT),
};

/** JSON as it is, and CSV as records of text. */
function filesOf(result) {
  const texts = resultFiles(result).filter(({ name }) => /\.(csv|json)$/.test(name));
  const read = ({ name, chunks }) => {
    const text = [...chunks()].join("");
    return name.endsWith(".json") ? JSON.parse(text) : Papa.parse(text.trim(), { header: true }).data;
  };
  return Object.fromEntries(texts.map((file) => [file.name.split(".")[0], read(file)]));
}

async function make(kind) {
  if (kind === "cv") {
    const compared = await cv(blobs(["x", "y"], 12), { ...SHORT, chains: 1, folds: 3 }, { weightShape: [1, 5] });
    return { html: await renderCvReport(compared), files: { cv: JSON.parse(JSON.stringify(compared)) } };
  }
  const result = await FITS[kind]();
  return { html: await renderReport(result), files: filesOf(result) };
}

const made = new Map();
export const KINDS = [...Object.keys(FITS), "cv"];

export function reportOf(kind) {
  if (!made.has(kind)) made.set(kind, make(kind));
  return made.get(kind);
}
