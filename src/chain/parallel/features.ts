/** The device's descriptions of events and identities, in the model's own terms. */

import type { TallySnapshot } from "../../analysis/estimate/tally.ts";
import type { Identities, PointCounters } from "../../backends/gpu/parallel/tally.ts";
import type { Records } from "../../process/model-shader.ts";
import { momentsOf, type ParallelModel, readPlace } from "../../process/parallel-model.ts";
import type { Partition } from "../../process/partition.ts";
import type { KeptEvents } from "../recorder.ts";

/** For each of `count` events: its log weight, then the `featureCount` numbers that the model's `describe` would write. */
export function eventsOf(model: ParallelModel, featureCount: number, descriptions: Records, count: number): KeptEvents {
  const { floats, integers, stride } = descriptions;
  const [logWeight, reference, features] = ["logWeight", "reference", "features"].map(descriptions.offsetOf);
  const place = new Float64Array(model.grid.origin.length);
  const [device, own] = [momentsOf(model.featureCount), momentsOf(featureCount)];
  const events = new Float64Array(count * (1 + featureCount));
  for (let at = 0, to = 0; to < events.length; at += stride) {
    readPlace(model.grid, integers, at + reference, place);
    for (let i = 0; i < model.featureCount; i++) device.means[i] = floats[at + features + i];
    model.restoreFeatures(place, device, own);
    events[to++] = floats[at + logWeight];
    for (let i = 0; i < featureCount; i++) events[to++] = own.means[i];
  }
  const pattern = descriptions.offsetOf("pattern");
  const patterns = new Int32Array(count);
  for (let rank = 0; rank < count; rank++) patterns[rank] = integers[rank * stride + pattern];
  return { values: events, patterns };
}

export function tallyOf(
  model: ParallelModel,
  featureCount: number,
  counters: PointCounters,
  identities: Identities,
): TallySnapshot {
  const { drawCount, appearances, lastSeen, references } = identities;
  const identityCount = appearances.length;
  const place = new Float64Array(model.grid.origin.length);
  const [device, own] = [momentsOf(model.featureCount), momentsOf(featureCount)];
  const sizeSums = new Float64Array(identityCount);
  const means = new Float64Array(identityCount * (1 + featureCount));
  const squaredDeviations = new Float64Array(means.length);
  for (let identity = 0, at = 0, to = 0; identity < identityCount; identity++) {
    const seen = appearances[identity];
    sizeSums[identity] = Math.round(seen * identities.means[at++]);
    means[to] = identities.means[at];
    squaredDeviations[to++] = identities.squaredDeviations[at++];
    for (let i = 0; i < model.featureCount; i++, at++) {
      device.means[i] = identities.means[at];
      device.variances[i] = Math.max(0, identities.squaredDeviations[at]) / seen;
    }
    readPlace(model.grid, references, identity * place.length, place);
    model.restoreFeatures(place, device, own);
    for (let i = 0; i < featureCount; i++, to++) {
      means[to] = own.means[i];
      squaredDeviations[to] = own.variances[i] * seen;
    }
  }
  const sizes = {
    pointCount: counters.backgroundCounts.length,
    featureCount: 1 + featureCount,
    drawCount,
    identityCount,
  };
  return { ...sizes, ...counters, appearances, lastSeen, sizeSums, means, squaredDeviations };
}

/** Each cluster takes the identity of the one that most of its points were in `before`, by Boyer and Moore's vote. */
export function inheritIdentities(
  before: Int32Array,
  identities: Int32Array,
  { labels, slotCount }: Partition,
): Int32Array {
  const leaders = new Int32Array(slotCount).fill(-1);
  const leads = new Int32Array(slotCount);
  for (let point = 0; point < before.length; point++) {
    const slot = labels[point];
    if (slot < 0 || before[point] < 0) continue;
    if (leads[slot] === 0) leaders[slot] = before[point];
    leads[slot] += leaders[slot] === before[point] ? 1 : -1;
  }
  return leaders.map((leader) => identities[leader] ?? -1);
}
