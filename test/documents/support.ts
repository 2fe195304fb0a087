// A small corpus, and its posterior written out from the model's definition with none of the model's code.
import { logGamma } from "../../src/math/special.ts";
import { clustersOf, logClusterPrior } from "../support/enumerate.ts";

export const VOCABULARY = ["harbour", "storm", "vote", "treaty", "unused"];
export const SMALL = {
  time: [3.1, 3.6, 4.4, 4.9, 7.2, 7.7],
  author: ["north", "south", "north", "east", "south", "north"],
  text: ["harbour harbour storm", "storm harbour", "", "vote storm vote", "vote treaty treaty", "treaty vote"],
};
export const RATES = { eventRate: 0.5, weightShape: 2, weightRate: 1, backgroundRate: 0.25 };
export const SETTINGS = {
  model: "documents",
  window: [[0, 10]],
  edges: "ignore",
  vocabulary: VOCABULARY,
  backgroundConcentration: 4,
  ...RATES,
};
/** With no bursts to measure, an author's documents within an eighth of the window are at the same time. */
const GAP = 10 / 8;

const documents = SMALL.text.map((text) => text.split(" ").filter(Boolean));
const everyone = [...documents.keys()];
const count = (items, item) => items.filter((other) => other === item).length;
const total = (values) => values.reduce((a, b) => a + b, 0);
const shareOf = (items, kinds) => (item) => (count(items, item) + 0.5) / (items.length + kinds / 2);
const wordShare = shareOf(documents.flat(), VOCABULARY.length);
const authorShare = shareOf(SMALL.author, 3);

/** The log probability of a sequence of items from a Pólya urn that starts with `shape(item)` of a total. */
function logUrn(items, shape, totalShape) {
  return total(items.map((item, i) => Math.log((shape(item) + count(items.slice(0, i), item)) / (totalShape + i))));
}

function otherDocuments(point) {
  return everyone.filter(
    (other) => SMALL.author[other] === SMALL.author[point] && Math.abs(SMALL.time[other] - SMALL.time[point]) > GAP,
  );
}

export function logBackground(point) {
  const words = otherDocuments(point).flatMap((other) => documents[other]);
  const b = SETTINGS.backgroundConcentration;
  const logWords = logUrn(documents[point], (word) => b * wordShare(word) + count(words, word), b + words.length);
  return Math.log(RATES.backgroundRate * authorShare(SMALL.author[point])) + logWords;
}

/** The authors and words of a cluster. `authorTotal` spreads by output, and `authorEach` evenly. */
export function logMarks(points, { wordConcentration, authorTotal, authorEach }) {
  const authors = points.map((point) => SMALL.author[point]);
  const words = points.flatMap((point) => documents[point]);
  const logAuthors = authorEach
    ? logUrn(authors, () => authorEach, 3 * authorEach)
    : logUrn(authors, (author) => authorTotal * authorShare(author), authorTotal);
  return logAuthors + logUrn(words, (word) => wordConcentration * wordShare(word), wordConcentration);
}

export function logTimes(points, width) {
  const times = points.map((point) => SMALL.time[point]);
  const mean = total(times) / times.length;
  const scatter = total(times.map((time) => (time - mean) ** 2));
  const n = times.length;
  return -0.5 * ((n - 1) * Math.log(2 * Math.PI * width ** 2) + Math.log(n) + scatter / width ** 2);
}

/** The paper's model, word by word: Poisson counts with gamma rates, here without the counts' factorials. */
export function logPoissonWords(points, { shape, rate }) {
  const words = points.flatMap((point) => documents[point]);
  const logRates = VOCABULARY.map((word) => {
    const n = shape + count(words, word);
    return shape * Math.log(rate) - logGamma(shape) + logGamma(n) - n * Math.log(rate + points.length);
  });
  return total(logRates);
}

export function logBackgrounds(labels) {
  return total(labels.map((label, point) => (label < 0 ? logBackground(point) : 0)));
}

/** The unnormalised log posterior of a partition, where `logCluster(points)` is a cluster's marginal likelihood. */
export function logPosterior(labels, logCluster) {
  const clusters = clustersOf(labels).map((points) => logClusterPrior(points.length, RATES) + logCluster(points));
  return logBackgrounds(labels) + total(clusters);
}
