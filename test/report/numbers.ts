// What each number on a report's page should be, worked out from the result files alone.

export const NUMBER =
  /\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::[\d.]*\d)?)?|(?<![\w.])−?\d(?:,?\d)*(?:\.\d+)?(?:e[-+]\d+)?(?:%|°[EWNS])?/g;

/** Whether the text is the value to its last digit, and to 5% of itself. A date may be cut short. */
export function shows(text, value) {
  if (/^\d{4}-/.test(text)) return String(value).replace("T", " ").startsWith(text);
  const [, digits, decimals = "", power = 0, mark] = text
    .replaceAll(",", "")
    .match(/^(−?\d+(?:\.(\d+))?)(?:e(.\d+))?(.*)/);
  const unit = 10 ** power * (mark === "%" ? 0.01 : 1);
  const error = Math.abs(Number(digits.replace("−", "-")) * unit * (/[WS]/.test(mark) ? -1 : 1) - value);
  return error <= 0.5001 * unit * 10 ** -decimals.length && (mark === "%" || error <= 0.05 * Math.abs(value));
}

const column = (rows, name) => rows.map((row) => Number(row[name]));
const interval = (row, name) => ["", "_q05", "_q95"].map((suffix) => row[name + suffix]);
const total = (values) => values.reduce((a, b) => a + b, 0);
const whole = (...values) => values.map(Math.round);

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
}

/** For each table, by its id: the values of a cell, given its row's first cell and its column. */
export function cellValues({ events, types, bursts, replicates, points, summary, cv }) {
  const from = (rows, key) => (name, head) => {
    const row = rows.find((each) => each[key].endsWith(name.replace("…", "")));
    return interval(row, head).filter((value) => value !== undefined);
  };
  return {
    "cluster-table": (name, head) => interval(events[name - 1], head).filter((value) => value !== undefined),
    "type-table": from(types, "type"),
    "burst-table": from(bursts, "neuron"),
    "replicate-table": from(replicates, "replicate"),
    "group-table"(name, _, place) {
      const own = events.filter(({ group }) => group === name);
      const counts = ["size", ...(own[0].sources ? ["sources"] : [])].map((key) => [total(column(own, key))]);
      return [...counts, [own.length], column(own, "cluster").slice(0, 8)][place - 1];
    },
    "source-table"(name, head, place) {
      const first = points.findIndex(({ source }) => source === name);
      const size = points.filter(({ source }) => source === name).length;
      return [[size, points[first].cluster, first + 1][place - 1] ?? points[first][head]].filter((v) => v !== "0");
    },
    diagnostics(name, head) {
      const { mean, q05, q95, rhat, essBulk, essTail } = summary.posterior[name];
      const byHead = { mean: [mean], "90% interval": [q05, q95], "R-hat": [rhat] };
      return { ...byHead, "bulk ESS": whole(essBulk), "tail ESS": whole(essTail), verdict: [] }[head];
    },
    "cv-table"(name, head) {
      const { score, gain, standardError, difference, differenceError } = cv.rows.find((row) =>
        name.startsWith(row.name),
      );
      const byHead = { score: [score], gain: [gain], "standard error": [standardError], standing: [] };
      return { ...byHead, shortfall: [-difference], margin: [4.303 * differenceError] }[head];
    },
  };
}

/** Patterns of the page's sentences, in which # is a number, each with a function that gives the values. */
export function claims({ summary, contrasts, points, events, types, cv }) {
  const { posterior, estimate, shuffleControl, axes } = summary ?? {};
  const bounds = ({ mean, q05, q95 }) => [mean, q05, q95];
  const ratioOf = (name) =>
    interval(
      contrasts.find(({ quantity }) => quantity === name),
      "ratio",
    );
  const sizes = () => column(events, "size");
  const share = (isCounted) => [points.filter(isCounted).length / points.length];
  const repeats = () =>
    [...new Set(column(points, "source"))].map((id) => points.filter(({ source }) => +source === id));
  return {
    "^(?:About |Probably )?# \\w+ among # ": () => [Math.round(posterior.clusters.mean), points.length],
    "in # replicates": () => [new Set(points.map((row) => row.plot ?? row.trial ?? row.replicate)).size],
    "rate of clusters is # times .*?\\(90% interval # to #": () => ratioOf("eventRate"),
    "mean size of a cluster is # times .*?\\(90% interval # to #": () => ratioOf("meanWeight"),
    "width of a cluster is # times .*?\\(90% interval # to #": () => ratioOf("width"),
    "rate of the background is # times .*?\\(90% interval # to #": () => ratioOf("backgroundRate"),
    "is between # and #": () => whole(posterior.clusters.q05, posterior.clusters.q95),
    "the number of \\w+ is #": () => [posterior.clusters.q05],
    "show, has # ": () => [events.length],
    "typically of # \\w+ and at most #": () => [Math.round(median(sizes())), sizes()[0]],
    "s? of # \\w+ and leaves": () => [sizes()[0]],
    "leaves # of the": () => share(({ cluster }) => cluster === "0"),
    "places # of the \\w+ with a probability of #": () => [...share(({ probability }) => probability >= 0.898), 0.9],
    "leaves # group": () => [new Set(column(events, "group")).size],
    "the # come from (?:about )?# ": () => [points.length, Math.round(posterior.sources.mean)],
    "(?:molecules|bursts) \\(90% interval # to #": () => whole(posterior.sources.q05, posterior.sources.q95),
    "# of them in the background": () => [estimate.backgroundSources / estimate.sources],
    "# of the # \\w+ in points.csv": () => [repeats().filter(({ length }) => length > 1).length, repeats().length],
    "all from # to #": () => [25, Math.max(...repeats().map(({ length }) => length))],
    "deviation, is # .* and # ": () => axes.map(({ name }) => median(column(events, `sd_${name}`))),
    "^The (?:largest )?(?:cluster|event) has # ": () => [sizes()[0]],
    "magnitude up to #": () => [events[0].largest_magnitude],
    "It lasts for # .* about # ": () => [events[0].duration, events[0].extent],
    "largest group holds # .* magnitude # at # UTC, is in cluster #": () => {
      const own = events.filter(({ group }) => group === "1");
      const main = own.reduce((a, b) => (Number(b.largest_magnitude) > Number(a.largest_magnitude) ? b : a));
      return [total(column(own, "size")), main.largest_magnitude, main.largest_time, main.cluster];
    },
    "centre is at #, #": () => [events[0].longitude, events[0].latitude],
    "began at # UTC \\(90% interval # to #": () => interval(events[0], "onset"),
    "p = # \\(90% interval # to #": () => bounds(posterior.omoriExponent),
    "c = # days \\(90% interval # to #": () => bounds(posterior.omoriDelay),
    "Type # occurs about # times?, and lasts # [a-z ]+ \\(90% interval # to #": () => [
      types[0].type,
      Math.round(types[0].sequences),
      ...interval(types[0], "length"),
    ],
    "rate of #, neurons fire in order in # of the #": () => [
      0.05,
      column(events, "order_q").filter((q) => q <= 0.05).length,
      events.length,
    ],
    "elev is higher by #, points are # times as dense \\(90% interval # to #": () => [
      10,
      ...bounds(posterior.effect_elev).map((effect) => Math.exp(10 * effect)),
    ],
    "soil is sand, points are # times as dense as where it is clay \\(90% interval # to #": () =>
      bounds(posterior.effect_soil_sand).map(Math.exp),
    "around the time #": () => [events[0].time],
    "Of # refits.*\\(p = #": () => [shuffleControl.shuffled.length, shuffleControl.pValue],
    "shuffles \\(p = #\\). With # shuffles, p cannot be less than #": () => {
      const { length } = shuffleControl.shuffled;
      return [shuffleControl.pValue, length, 1 / (length + 1)];
    },
    "[Tt]he # chains": () => [2],
    "Of # settings compared on held-out data in # folds": () => [cv.rows.length, cv.folds],
    "margin is # standard errors.* from # folds": () => [4.303, cv.folds],
    "^# Event # # documents by # authors": (_, label) => {
      const { time, size, author_count } = events[label - 1];
      return [time, label, size, author_count];
    },
  };
}

/** Numbers that state a convention, or that only the page works out, and so are in no file. */
export const UNFILED =
  /(90|95)% (interval|probability|confidence)|near 1 they|1 \/ \(c|takes 19 to reach 0\.05|and \d more|like \d+ data sets.*?\)|from \d+ data sets.*?\)|grid of \d+ by \d+|for \d+ spikes from \S+ to \S+|The first \d+ of \d+|row\s\d+/g;
