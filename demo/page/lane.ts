/** The card of one chain, or of a full fit: its plots, its figures and its progress. */
import { html } from "../../src/report/plots/dom.ts";
import { showCount, showNumber, showShare } from "../../src/report/plots/format.ts";
import type { Camera } from "../../src/report/plots/view.ts";
import { ZoomPlot } from "../../src/report/plots/zoom-plot.ts";
import type { FitProgress, Frame, Outcome, Picture } from "../protocol.ts";
import { setText } from "./elements.ts";
import { allBackground, PLOT_LABELS, type Setting, scenesOf } from "./scenes.ts";

function machineryOf({ sampler, backend: { name, adapter } }: Pick<Frame, "sampler" | "backend">): string {
  const backend = { gpu: `WebGPU (${adapter})`, cpu: "CPU" }[name] ?? "CPU (reference)";
  return `${backend} · ${sampler} sampler${sampler === "collapsed" && name === "gpu" ? ", which assigns on the CPU" : ""}`;
}

function progressText({ chains, isAside, phase, ess, targetEss }: FitProgress): string {
  if (isAside) return `Running ${chains} short fits for comparison`;
  const doing = `${phase === "warmup" ? "Warming up" : "Sampling"}: ${showCount(chains, "chain")}`;
  if (ess === undefined || !targetEss) return doing;
  const reached = ess < targetEss ? `${showNumber(Math.floor(ess))} of ${showNumber(targetEss)} effective draws` : "";
  return `${doing}, ${reached || "until they agree"}`;
}

export interface Manner {
  /** That of a chain in a race. */
  readonly heading: HTMLElement | undefined;
  /** What the lane says until its first news. */
  readonly waitingFor: string;
  /** Whether the chain is only something to watch, while those of a full fit run. */
  readonly isFull: boolean;
}

export class Lane {
  readonly element: HTMLElement;
  private readonly plots: ZoomPlot[];
  private readonly figures = {
    clusters: html("dd", { "data-figure": "clusters" }, "–"),
    background: html("dd", { "data-figure": "background" }, "–"),
    sweeps: html("dd", { "data-figure": "sweeps" }, "–"),
    speed: html("dd", { "data-figure": "speed" }, "–"),
  };
  private readonly showing = html("p", { class: "showing" });
  private readonly progress = html("progress", { "aria-label": "Progress" });
  private readonly phase = html("span", { class: "phase" });
  private readonly backend = html("span", { class: "backend" });
  private picture: Picture | undefined;

  constructor(
    private setting: Setting,
    camera: Camera,
    private readonly manner: Manner,
  ) {
    const { view, nouns } = setting.stage;
    const { clusters, background, sweeps, speed } = this.figures;
    const figure = (name: string, value: HTMLElement): HTMLElement => html("div", {}, html("dt", {}, name), value);
    this.plots = PLOT_LABELS[view].map((label) => new ZoomPlot(label, camera));
    this.phase.textContent = manner.waitingFor;
    if (manner.isFull) this.showing.textContent = "Not the result yet: one draw of a chain that runs beside the fit.";
    this.element = html(
      "article",
      { class: "lane" },
      manner.heading,
      this.showing,
      html(
        "dl",
        { class: "figures" },
        figure(`${nouns.cluster}s`, clusters),
        figure("background", background),
        figure("sweeps", sweeps),
        figure("sweeps/s", speed),
      ),
      ...this.plots.map(({ element }) => element),
      this.progress,
      html("footer", {}, this.phase, this.backend),
    );
  }

  /** Shows the latest picture, or before the first the points as background. */
  repaint(setting: Setting = this.setting): void {
    this.setting = setting;
    const scenes = scenesOf(setting, this.picture ?? allBackground(setting.stage));
    for (const [i, scene] of scenes.entries()) this.plots[i].show(scene);
  }

  show(frame: Frame): void {
    const { scalars, sweeps, warmup, lastSweep, keptDraws } = frame;
    this.paint(frame.picture, scalars.clusters, frame.backgroundShare);
    setText(this.figures.sweeps, showNumber(sweeps));
    setText(this.figures.speed, showNumber(frame.sweepsPerSecond, 2));
    setText(this.backend, machineryOf(frame));
    if (this.manner.isFull) return;
    const drawn = showCount(keptDraws, "draw");
    const kept = sweeps < lastSweep ? `Sampling: ${drawn}` : `Stopped after ${drawn}. For results, choose “Full fit”.`;
    this.say(sweeps < warmup ? `Warming up until sweep ${showNumber(warmup)}` : kept, sweeps / lastSweep);
  }

  showProgress(progress: FitProgress): void {
    this.say(progressText(progress), progress.sweeps / progress.totalSweeps);
  }

  finish(outcome: Outcome): void {
    this.paint(outcome.picture, outcome.clusters, outcome.backgroundShare);
    for (const figure of [this.figures.sweeps, this.figures.speed]) figure.parentElement?.remove();
    this.showing.textContent = "The result: the best single summary of all the draws, as in the download.";
    this.backend.textContent = machineryOf(outcome);
    this.say(`Finished: ${showCount(outcome.chains, "chain")} of ${showCount(outcome.draws, "draw")}`, 1);
  }

  /** Without a share of the work that is done, the bar only shows that something is going on. */
  say(phase: string, share?: number): void {
    setText(this.phase, phase);
    if (share === undefined) this.progress.removeAttribute("value");
    else this.progress.value = share;
  }

  private paint(picture: Picture, clusters: number, backgroundShare: number): void {
    this.picture = picture;
    this.repaint();
    setText(this.figures.clusters, showNumber(clusters));
    setText(this.figures.background, showShare(backgroundShare).replace("under ", "<").replace("over ", ">"));
  }
}
