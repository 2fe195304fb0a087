/** Draws the rows of simulated molecules under a posterior draw, for data like the fitted ones. */
import type { Random } from "../../../../math/random.ts";
import type { SimulatedPoints } from "../../../../process/simulate.ts";
import { Blinking } from "./blinking.ts";
import type { MoleculeData } from "./data.ts";
import { loadParameters } from "./molecules.ts";
import { Scatter } from "./scatter.ts";

/** Each row has the uncertainty of a fitted row picked at random. `shared` are the draw's shared parameters. */
export function drawRows(
  data: MoleculeData,
  shared: Float64Array,
  molecules: SimulatedPoints,
  isSeen: (position: Float64Array, mark: number) => boolean,
  random: Random,
): SimulatedPoints & { readonly sources: Int32Array } {
  const width = molecules.coordinates.length;
  const dimensions = width - (data.frameLength ? 1 : 0);
  const scatter = new Scatter(data, new Float64Array(dimensions).fill(1));
  const blinking = new Blinking(data);
  loadParameters(shared, scatter, blinking);
  const [centre, position] = [new Float64Array(width), new Float64Array(width)];
  const spreads = new Float64Array(dimensions);
  const coordinates = molecules.coordinates.map((): number[] => []);
  const seen: number[] = [];
  for (let molecule = 0; molecule < molecules.clusters.length; molecule++) {
    for (let d = 0; d < width; d++) centre[d] = molecules.coordinates[d][molecule];
    scatter.spread.drawNew(random, spreads);
    const frames = [0];
    while (random.uniform() > blinking.endChance)
      frames.push(data.frameLength ? frames[frames.length - 1] + blinking.drawGap(random) : 0);
    const ofHead = frames[random.integer(frames.length)];
    for (const frame of frames) {
      const variance = scatter.variance(random.integer(data.variances?.length ?? 1));
      scatter.displace(variance, spreads, centre, 0, random, position.subarray(0, dimensions));
      if (data.frameLength) position[dimensions] = centre[dimensions] + (frame - ofHead) * data.frameLength;
      if (!isSeen(position, 0)) continue;
      for (let d = 0; d < width; d++) coordinates[d].push(position[d]);
      seen.push(molecule);
    }
  }
  const sources = Int32Array.from(seen);
  return {
    coordinates: coordinates.map((values) => Float64Array.from(values)),
    marks: new Int32Array(sources.length),
    clusters: sources.map((molecule) => molecules.clusters[molecule]),
    sources,
  };
}
