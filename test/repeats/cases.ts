// A few rows each, for which the posterior of molecules and clusters can be enumerated.
const RATES = { eventRate: 4, weightShape: 2, weightRate: 1, backgroundRate: 8 };
const ROWS = [
  [0.4, 0.5, 0.5],
  [0.44, 0.53, 0.52],
  [0.5, 0.47, 0.45],
  [0.58, 0.55, 0.5],
  [0.62, 0.42, 0.58],
];
const ALIKE = 1e6;
export const PLAIN = {
  ...RATES,
  width: 0.1,
  rows: ROWS.map((row) => row.slice(0, 2)),
  sources: { rows: 1.6, error: 0.045, outlierShare: 0.15, errorShape: ALIKE },
};
export const CASES = {
  "positions alone": PLAIN,
  "frames, learned counts and an uneven background": {
    ...PLAIN,
    frames: [0, 1, 6, 3, 3],
    backgroundRates: [20, 3, 8, 2, 14],
    sources: { error: 0.045, outlierShare: 0.15, errorShape: ALIKE },
  },
  "a single frame": { ...PLAIN, rows: PLAIN.rows.slice(1), frames: [3, 3, 3, 3] },
  "frames that are a coordinate of time": {
    ...PLAIN,
    frames: [0, 1, 6, 3, 3],
    timeWidth: 1.5,
    eventRate: 0.8,
    backgroundRate: 1,
    sources: { rows: 2.5, error: 0.045, outlierShare: 0, errorShape: ALIKE },
  },
  "uncertainties in three dimensions": {
    ...PLAIN,
    rows: ROWS,
    eventRate: 10,
    backgroundRate: 30,
    uncertainties: [1, 3, 0.4, 2, 1.5],
    sources: { rows: 1.6, error: 0.05, outlierShare: 0, errorShape: ALIKE },
  },
  "errors that differ between molecules": {
    ...PLAIN,
    rows: PLAIN.rows.slice(1),
    sources: { rows: 1.6, error: 0.04, outlierShare: 0, errorShape: 2.5, unevenShare: 0 },
  },
  "errors that differ between axes": {
    ...PLAIN,
    rows: [
      [0.4, 0.5],
      [0.47, 0.502],
      [0.56, 0.499],
      [0.562, 0.58],
    ],
    sources: { rows: 2.5, error: 0.02, outlierShare: 0, errorShape: 2 },
  },
};
