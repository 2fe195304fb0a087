/** The examples, as the page introduces them. The worker makes their data. */
import type { Config } from "neyman-scott";

interface Example {
  readonly title: string;
  readonly summary: string;
  readonly story: string;
  /** Whether the watched chain needs a search for its start. The others begin with every point in the background. */
  readonly search: boolean;
  /** Settings of the watched chain, outside a race. */
  readonly alone?: Config;
}

export const EARTHQUAKE_CREDIT = "Data: U.S. Geological Survey, public domain, by way of vega-datasets.";

export type ExampleName = "points" | "earthquakes" | "spikes" | "documents" | "large";

export const EXAMPLES: Record<ExampleName, Example> = {
  points: {
    title: "Points in a plane",
    summary: "Simulated clusters",
    story: "Hidden events each scatter a cloud of points over noise. The sampler must find how many, and how large.",
    search: false,
    // With the usual number of proposals, nearly every cluster is there after one sweep.
    alone: { raiseMoves: 8 },
  },
  earthquakes: {
    title: "Earthquakes",
    summary: "Real, on the globe",
    story:
      "A week of earthquakes, 31 January to 7 February 2018. Zoom in on California or Alaska. " +
      `${EARTHQUAKE_CREDIT} Coasts: Natural Earth.`,
    search: false,
  },
  spikes: {
    title: "Neural sequences",
    summary: "Simulated spike trains",
    story:
      "Two patterns of firing recur among unrelated spikes. As recorded they are a blur, but their order shows once the " +
      "neurons are sorted by what the sampler has learned.",
    search: true,
  },
  documents: {
    title: "Documents",
    summary: "Simulated texts",
    story:
      "Each event sets off a burst of documents that share words and authors, amid everyday writing. The words of " +
      "these documents are drawn at random.",
    search: false,
  },
  large: {
    title: "100,000 points",
    summary: "Simulated, to test speed",
    story: "About 2,500 clusters at once. Zoom in to watch any of them.",
    search: false,
  },
};
