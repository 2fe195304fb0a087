/**
 * Tests whether each sequence's neurons fire in their template's order, or merely together.
 *
 * The fit chose each sequence, and perhaps its template, because they match. Three things allow for that: learned
 * orders leave out the spikes under test, scrambled orders search the sequence's whole tile, and the p-value is
 * multiplied by the number of like tiles that the fit passed over.
 */
import { mean, sum } from "../../../math/arrays.ts";
import { falseDiscoveryRates } from "../../../math/false-discovery.ts";
import { Random } from "../../../math/random.ts";
import { FALSE_DISCOVERY_RATE, type ModelCheck } from "../../../process/model-check.ts";
import type { FittedClusters, OrderTest } from "../../../process/model-definition.ts";
import type { SequenceDataset } from "../dataset.ts";
import { firstFrom, pointsInOrder } from "../search/raster.ts";
import { Orders } from "./orders.ts";
import { chanceOfOrder } from "./permutation.ts";
import { Scan } from "./scan.ts";
import { tilesForEachChosen } from "./tiles.ts";

/** A tile holds the middles that are tried. Its stretch has the spikes within this many tiles' lengths of it. */
const MARGIN = 0.6;
/** Warps closer than this ratio score alike. */
const WARP_STEP = 1.1;
/** A p-value can reach 1 in the `first`. Those that are `promising` are then refined, as far as the `work` allows. */
const RESOLUTION = { first: 100, promising: 0.03, usual: 2000, work: 2e8, mostScrambles: 50_000 };
/** The check fails if a smaller share of the sequences is ordered. */
const LEAST_ORDERED = 0.5;

function distinctWarps(values: Float64Array): number[] {
  const kept: number[] = [];
  for (const warp of values) {
    if (kept.every((other) => warp / other < 0 || warp / other >= WARP_STEP)) kept.push(warp);
  }
  return kept;
}

function orderPValues(dataset: SequenceDataset, fitted: FittedClusters): Float64Array {
  const orders = new Orders(dataset, fitted);
  const { sequences } = orders;
  const warps = distinctWarps(dataset.warps.values);
  const span = orders.length * Math.max(...warps);
  const ordered = pointsInOrder(dataset);
  const all = { times: Float64Array.from(ordered, (point) => dataset.positions[point]) };
  const starts = sequences.map(({ time }) => span * Math.floor(time / span));
  const stretches = starts.map((start) =>
    ordered.subarray(firstFrom(all, start - MARGIN * span), firstFrom(all, start + (1 + MARGIN) * span)),
  );
  const choices = tilesForEachChosen(
    all.times,
    sequences.map(({ time }) => time),
    span,
    (orders.length * mean(warps.map(Math.abs))) / 2,
  );
  const pValueOf = (k: number, resolution: number): number => {
    const stretch = {
      times: Float64Array.from(stretches[k], (point) => dataset.positions[point] - starts[k]),
      neurons: stretches[k].map((point) => dataset.neurons[point]),
      span,
    };
    const scans = orders.without(stretches[k]).map((places, type) => new Scan(stretch, places, orders.widths[type]));
    const scrambles = Math.min(RESOLUTION.mostScrambles, Math.ceil(resolution * choices[k]));
    const inTile = { ...sequences[k], time: sequences[k].time - starts[k] };
    return Math.min(1, choices[k] * chanceOfOrder(inTile, scans, warps, scrambles, new Random(k)));
  };
  const rough = Float64Array.from(sequences, (_, k) => pValueOf(k, RESOLUTION.first));
  const costs = rough.map((p, k) => (p <= RESOLUTION.promising ? choices[k] * Scan.cost(stretches[k].length) : 0));
  const affordable = RESOLUTION.work / (warps.length * orders.widths.length * sum(costs));
  // So that even a lone sequence among many bursts can be a discovery.
  const resolution = Math.min(affordable, Math.max(RESOLUTION.usual, (2 * sequences.length) / FALSE_DISCOVERY_RATE));
  return rough.map((p, k) => (costs[k] > 0 && resolution > 2 * RESOLUTION.first ? pValueOf(k, resolution) : p));
}

function checkOrder(ordered: number, count: number): ModelCheck {
  const name = "neurons fire in order";
  const rate = `at a false discovery rate of ${100 * FALSE_DISCOVERY_RATE}%`;
  const bursts = "population bursts, in which neurons fire together in no set order";
  if (ordered >= LEAST_ORDERED * count) {
    return {
      name,
      passed: true,
      text: `${ordered === count ? "All" : "At least half of the"} sequences are ordered, ${rate}.`,
    };
  }
  const text =
    ordered === 0
      ? `No sequence is ordered, ${rate}. Take them for ${bursts}, unless they are too few or too small to show one.`
      : `Most sequences are not ordered, ${rate}, and may be ${bursts}. Rely only on those whose order_q in events.csv ` +
        `is ${FALSE_DISCOVERY_RATE} or less.`;
  return { name, passed: false, text };
}

export function testOrder(dataset: SequenceDataset, fitted: FittedClusters): OrderTest {
  const count = fitted.clusters.length;
  const pValues = count > 0 ? orderPValues(dataset, fitted) : new Float64Array();
  const rates = falseDiscoveryRates(pValues);
  const ordered = rates.filter((rate) => rate <= FALSE_DISCOVERY_RATE).length;
  return {
    events: { order_p: pValues, order_q: rates },
    ordered,
    checks: count > 0 ? [checkOrder(ordered, count)] : [],
  };
}
