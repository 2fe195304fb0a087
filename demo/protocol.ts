/** What the page and its worker say to each other. A worker serves one request, and is then ended. */
import type { Config, LivePoints, ModelCheck, Progress } from "neyman-scott";
import type { Nouns, ViewName } from "../src/process/outputs.ts";
import type { ShownVerdicts } from "../src/report/content/verdicts.ts";
import type { Line, Shares } from "../src/report/plots/posterior.ts";
import type { Ellipse } from "../src/report/plots/scatter.ts";
import type { TimelineEvent } from "../src/report/plots/timeline.ts";
import type { ExampleName } from "./examples.ts";

export type Model = NonNullable<Config["model"]>;
/** Settings, or JSON that the user typed. Of several, the later ones win. */
export type Settings = Config | string;

export interface Source {
  /** Several files are replicates. */
  readonly data: ExampleName | readonly File[];
  readonly settings: readonly Settings[];
  readonly maps?: Readonly<Record<"covariates" | "exposure", readonly File[]>>;
}

/** One of the chains that are watched. */
export interface Entrant {
  readonly title: string;
  readonly config: Config;
}

export interface FitRequest {
  readonly kind: "fit";
  readonly source: Source;
  readonly entrants: readonly Entrant[];
  readonly search: boolean;
  /** Whether the command line's fit runs too. */
  readonly isFull: boolean;
}

export type Command =
  | FitRequest
  | { readonly kind: "inspect"; readonly source: Source }
  | { readonly kind: "pace"; readonly isRunning: boolean; readonly startsSlowly: boolean }
  | { readonly kind: "step" }
  /** The last frame is on the screen, so another may be sent. */
  | { readonly kind: "shown" };

/** A file that could be read: its columns with their first cells, and the guess or why there is none. */
export interface Inspection {
  readonly rowCount: number;
  readonly columns: readonly { readonly name: string; readonly cells: readonly string[] }[];
  /** The models to choose from. */
  readonly models: readonly { readonly name: string; readonly title: string; readonly view: ViewName }[];
  readonly guess?: Config;
  readonly problem?: string;
}

/** What stays the same throughout a fit. */
export interface Stage {
  readonly name: string;
  readonly model: string;
  readonly view: ViewName;
  readonly nouns: Nouns;
  readonly points: LivePoints;
  readonly hasTruth: boolean;
  /** What to say of each row that is pointed at, if anything. */
  readonly captions: readonly string[];
  /** What was assumed. */
  readonly notes: readonly string[];
}

/** One draw, ready to plot. Cluster k is entry k - 1 of what describes clusters. */
export interface Picture {
  readonly labels: Int32Array;
  readonly colours: Uint8Array;
  readonly sizes: ArrayLike<number>;
  readonly ellipses?: readonly Ellipse[];
  readonly neuronOrder?: readonly number[];
  readonly typeNames?: readonly string[];
  readonly timeline?: readonly TimelineEvent[];
}

export interface Frame {
  readonly lane: number;
  readonly picture: Picture;
  readonly scalars: Record<string, number>;
  /** Of the rows, as in the picture. */
  readonly backgroundShare: number;
  readonly sampler: string;
  readonly backend: { readonly name: string; readonly adapter: string | null };
  readonly sweeps: number;
  readonly warmup: number;
  readonly lastSweep: number;
  readonly keptDraws: number;
  readonly sweepsPerSecond: number;
  /** The number of clusters after some of the sweeps, and the seconds that had passed by each. */
  readonly trace: Line & { readonly seconds: readonly number[] };
  /** Of the number of clusters, after warm-up. */
  readonly posterior: Shares;
  /** In a race, by the seconds: the adjusted Rand index against the truth if there is one, or the background's share. */
  readonly scores: Line;
  readonly warnings: readonly string[];
}

export interface FitProgress extends Progress {
  readonly chains: number;
  /** Whether these are the short fits that choose a number of types or try shuffles. */
  readonly isAside: boolean;
}

/** A finished fit. The picture and its figures are the point estimate's. */
export interface Outcome
  extends Pick<Frame, "picture" | "backgroundShare" | "sampler" | "backend" | "posterior" | "warnings"> {
  readonly clusters: number;
  readonly chains: number;
  /** Of each chain. */
  readonly draws: number;
  readonly headline: string;
  readonly paragraphs: readonly string[];
  readonly verdict: ShownVerdicts | undefined;
  readonly checks: readonly ModelCheck[];
  readonly notes: readonly string[];
  /** The settings of a longer run, if that would help. */
  readonly longer: Config | undefined;
  readonly means: Record<string, number>;
  /** Each chain's number of clusters. */
  readonly traces: readonly Line[];
  readonly results: File;
  readonly report: File | undefined;
}

export type Report =
  | { readonly kind: "inspected"; readonly inspection: Inspection }
  | { readonly kind: "opened"; readonly stage: Stage }
  | { readonly kind: "frame"; readonly frame: Frame }
  /** The watched chains have made the draws that the settings ask for. */
  | { readonly kind: "spent" }
  | { readonly kind: "progress"; readonly progress: FitProgress }
  | { readonly kind: "writing" }
  | { readonly kind: "finished"; readonly outcome: Outcome }
  | { readonly kind: "failed"; readonly message: string };
