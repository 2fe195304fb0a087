/** One chain, with the history that the page shows of it. */
import { adjustedRandIndex, type LiveChain } from "neyman-scott";
import { sum } from "../../src/math/arrays.ts";
import type { Frame, Stage } from "../protocol.ts";
import { ColourKeeper } from "./colours.ts";
import { pictureOf } from "./picture.ts";
import type { Wording } from "./wording.ts";

/** Past this length, every other entry of the trace is dropped. */
const LONGEST_TRACE = 600;
/** The speed is an average in which each earlier sweep counts this much less. */
const MEMORY = 0.95;
/** A race is scored whenever the sweeps have grown by this factor. */
const SCORE_SPACING = 1.1;

export interface Role {
  readonly isRacing: boolean;
  /** Whether it runs beside a full fit, for as long as that takes. */
  readonly isAside: boolean;
}

export class Runner {
  /** Whether there is anything that the page has not been sent. */
  hasNews = true;
  private readonly searchSeconds: number;
  private lastSweep: number;
  private history: { sweep: number; seconds: number; clusters: number }[] = [];
  private stride = 1;
  private readonly counts = new Map<number, number>();
  private readonly recent = { sweeps: 0, seconds: 0 };
  private readonly scores: { x: number[]; y: number[] } = { x: [], y: [] };
  private nextScored = 0;
  private readonly keeper = new ColourKeeper();

  constructor(
    readonly chain: LiveChain,
    private readonly truth: ArrayLike<number> | undefined,
    readonly role: Role,
    private readonly wording: Wording,
  ) {
    this.searchSeconds = chain.seconds.warmup;
    this.lastSweep = chain.config.warmup;
    this.extend();
    if (role.isRacing) this.score();
  }

  /** The time spent in sweeps. The search is left out: it is the same for every sampler. */
  get seconds(): number {
    return this.chain.seconds.warmup + this.chain.seconds.sampling - this.searchSeconds;
  }

  get isDone(): boolean {
    return !this.role.isAside && this.chain.sweeps >= this.lastSweep;
  }

  /** Allows as many more draws as the settings ask for. */
  extend(): void {
    const { samples, thin } = this.chain.config;
    this.lastSweep += samples * thin;
  }

  async step(): Promise<void> {
    const { chain, recent, seconds: before } = this;
    await chain.step({ read: false });
    const { sweeps, clusterCount: clusters } = chain;
    recent.sweeps = MEMORY * recent.sweeps + 1;
    recent.seconds = MEMORY * recent.seconds + this.seconds - before;
    this.lastSweep = Math.max(this.lastSweep, sweeps);
    this.hasNews = true;
    if (this.role.isRacing && (sweeps >= this.nextScored || this.isDone)) {
      await chain.read();
      this.score();
    }
    if (sweeps > chain.config.warmup) this.counts.set(clusters, (this.counts.get(clusters) ?? 0) + 1);
    if ((sweeps - 1) % this.stride === 0) this.history.push({ sweep: sweeps, seconds: this.seconds, clusters });
    if (this.history.length > LONGEST_TRACE) {
      this.history = this.history.filter((_, i) => i % 2 === 0);
      this.stride *= 2;
    }
  }

  async frame(lane: number, stage: Stage): Promise<Frame> {
    const { chain, history, counts, lastSweep } = this;
    const { sweeps, keptDraws, backend, remarks, config } = chain;
    await chain.read();
    const draw = chain.draw();
    const background = draw.labels.filter((label) => label === 0).length;
    this.hasNews = false;
    return {
      lane,
      picture: pictureOf(stage, draw, this.keeper),
      scalars: draw.scalars,
      backgroundShare: background / (background + sum(draw.sizes)),
      sampler: chain.sampler,
      backend,
      sweeps,
      warmup: config.warmup,
      lastSweep,
      keptDraws,
      sweepsPerSecond: this.recent.sweeps / this.recent.seconds,
      trace: {
        x: history.map(({ sweep }) => sweep),
        y: history.map(({ clusters }) => clusters),
        seconds: history.map((entry) => entry.seconds),
      },
      posterior: {
        values: [...counts.keys()],
        shares: [...counts.values()].map((count) => count / (sweeps - config.warmup)),
      },
      scores: this.scores,
      warnings: remarks.warnings.map((warning) => this.wording.message(warning)),
    };
  }

  private score(): void {
    const { chain, truth, scores } = this;
    const { labels, scalars } = chain.draw();
    const fitted = (values: ArrayLike<number>): Int32Array =>
      Int32Array.from(values).filter((_, row) => labels[row] >= 0);
    scores.x.push(this.seconds);
    scores.y.push(truth ? adjustedRandIndex(fitted(truth), fitted(labels)) : scalars.backgroundShare);
    this.nextScored = SCORE_SPACING * chain.sweeps;
  }
}
