/**
 * Finds the events that tell one story from several angles. Their documents are too unlike to pass between them, so
 * they do not touch. But they happen together, and they share a good part of the words that mark them.
 */
import { indices, mean, quantileOfSorted, sum } from "../../math/arrays.ts";
import { Random } from "../../math/random.ts";
import type { FittedClusters } from "../../process/model-definition.ts";
import type { DocumentDataset } from "./dataset.ts";
import { wordsOf } from "./texts.ts";

/** Events happen together if they are at most this many widths apart. */
const MOST_WIDTHS = 3;
/** A word marks an event if so many of its documents have it, and this is more than chance by so many nats. */
const MARK = { documents: 2, nats: 1 };
/** Events of one story share this many marks, and this part of their weight. */
const LEAST_SHARED = { marks: 2, part: 0.1 };
/** They are also more alike than this share of the events that do not happen together, of which so many pairs are tried. */
const CHANCE = { level: 0.99, pairs: 2000 };

/** The words that mark an event. Each weighs its log-likelihood ratio against the corpus, for one document. */
interface Marks {
  readonly weights: Map<number, number>;
  readonly total: number;
}

function marksOf({ corpus, count }: DocumentDataset, { clusters, labels }: FittedClusters): Marks[] {
  const inCorpus = new Float64Array(corpus.shares.length);
  const inEvents = clusters.map(() => new Map<number, number>());
  const sizes = new Float64Array(clusters.length + 1);
  for (let point = 0; point < count; point++) {
    const own = inEvents[labels[point] - 1];
    sizes[labels[point]]++;
    for (const word of new Set(wordsOf(corpus, point))) {
      inCorpus[word]++;
      own?.set(word, (own.get(word) ?? 0) + 1);
    }
  }
  return inEvents.map((own, k) => {
    const weights = new Map<number, number>();
    for (const [word, seen] of own) {
      const due = (sizes[k + 1] * inCorpus[word]) / count;
      const nats = seen > due ? seen * Math.log(seen / due) - seen + due : 0;
      if (seen >= MARK.documents && nats >= MARK.nats) weights.set(word, nats / sizes[k + 1]);
    }
    return { weights, total: sum([...weights.values()]) };
  });
}

function likeness(one: Marks, other: Marks): number {
  let [marks, shared] = [0, 0];
  for (const [word, weight] of one.weights) {
    const own = other.weights.get(word);
    if (own === undefined) continue;
    marks++;
    shared += Math.min(weight, own);
  }
  return marks < LEAST_SHARED.marks ? 0 : shared / Math.sqrt(one.total * other.total);
}

/** Pairs of events, numbered from 0. */
export function linkStories(dataset: DocumentDataset, fitted: FittedClusters): [number, number][] {
  const { clusters, draws } = fitted;
  if (dataset.periods || clusters.length < 2) return [];
  const marks = marksOf(dataset, fitted);
  const reach = MOST_WIDTHS * mean(draws.flat().map(({ shared }) => shared[0]));
  const times = clusters.map((cluster) => cluster.mean[1]);
  const random = new Random(0);
  const ofChance: number[] = [];
  for (let pair = 0; pair < Math.min(CHANCE.pairs, 4 * clusters.length ** 2); pair++) {
    const [one, other] = [random.integer(clusters.length), random.integer(clusters.length)];
    if (Math.abs(times[one] - times[other]) > reach) ofChance.push(likeness(marks[one], marks[other]));
  }
  const byChance = ofChance.length > 0 ? quantileOfSorted(Float64Array.from(ofChance).sort(), CHANCE.level) : 0;
  const least = Math.max(LEAST_SHARED.part, byChance);
  const order = indices(clusters.length).sort((a, b) => times[a] - times[b]);
  const links: [number, number][] = [];
  for (const [place, one] of order.entries()) {
    for (const other of order.subarray(place + 1)) {
      if (times[other] - times[one] > reach) break;
      if (likeness(marks[one], marks[other]) > least) links.push([one, other]);
    }
  }
  return links;
}
