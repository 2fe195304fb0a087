/** The examples, as the page introduces them. The worker makes their data. */

export interface Example {
  readonly title: string;
  readonly summary: string;
  readonly story: string;
  /** Whether the chain needs a search for its start. The others begin with every point in the background. */
  readonly search: boolean;
}

export const EXAMPLES = {
  points: {
    title: "Points",
    summary: "Simulated, in a plane",
    story:
      "Hidden events each scatter a cloud of points over a background of noise. The sampler is told neither how " +
      "many there are nor how large.",
    search: false,
  },
  earthquakes: {
    title: "Earthquakes",
    summary: "Real, on the globe",
    story:
      "A week of earthquakes, 31 January to 7 February 2018. Zoom in on California or Alaska. Data: U.S. Geological " +
      "Survey, public domain, by way of vega-datasets. Coasts: Natural Earth.",
    search: false,
  },
  spikes: {
    title: "Neural sequences",
    summary: "Simulated spike trains",
    story:
      "Two patterns of firing recur among unrelated spikes. They cannot be seen as recorded, but stand out once the " +
      "neurons are sorted by what the sampler has learned.",
    search: true,
  },
  documents: {
    title: "Documents",
    summary: "Simulated stream of texts",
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
} as const satisfies Record<string, Example>;

export type ExampleName = keyof typeof EXAMPLES;
