/** The two charts under the chains: the trace, and the posterior or, in a race, the agreement with the truth. */
import { Chart, type Draw } from "../../src/report/plots/chart.ts";
import { html } from "../../src/report/plots/dom.ts";
import { countChart, lineKeys, type Shares, traceChart } from "../../src/report/plots/posterior.ts";
import type { Frame, Outcome } from "../protocol.ts";

const HEIGHT = 190;
/** The charts take turns, one in each period of this many milliseconds. */
const PERIOD = 200;

/** The central 90% interval. */
function intervalOf({ values, shares }: Shares): [number, number] {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const quantile = (level: number): number => {
    let total = 0;
    for (const i of order) {
      total += shares[i];
      if (total >= level) return values[i];
    }
    return values[order[order.length - 1]];
  };
  return [quantile(0.05), quantile(0.95)];
}

class Panel {
  readonly element: HTMLElement;
  private readonly chart: Chart;
  private readonly waiting = html("p", { class: "waiting" }, "This appears once warm-up is over.");

  constructor(
    title: string,
    private readonly draw: () => Draw | undefined,
  ) {
    this.chart = new Chart(title);
    this.element = html("figure", {}, html("figcaption", {}, title), this.chart.element);
  }

  refresh(): void {
    const draw = this.draw();
    const shown = draw ? this.chart.show(draw).element : this.waiting;
    if (!shown.isConnected) this.element.lastChild?.replaceWith(shown);
  }
}

export class Charts {
  readonly elements: HTMLElement[];
  private readonly panels: Panel[];
  private readonly due = new Set<Panel>();
  private readonly frames: Frame[] = [];
  private outcome: Outcome | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `titles` names the chains, and `noun` is what they count, in the plural. */
  constructor(titles: readonly string[], noun: string, hasTruth: boolean) {
    const { frames } = this;
    const race = { xLabel: "seconds of computing", legend: lineKeys(titles), height: HEIGHT };
    const trace = (): Draw => {
      if (this.outcome) {
        const { traces } = this.outcome;
        const legend = lineKeys(traces.map((_, chain) => `chain ${chain + 1}`));
        return traceChart(traces, { xLabel: "draw", yLabel: noun, legend, height: HEIGHT });
      }
      if (titles.length === 1) return traceChart([frames[0].trace], { xLabel: "sweep", yLabel: noun, height: HEIGHT });
      const lines = frames.map(({ trace: { seconds, y } }) => ({ x: seconds, y }));
      return traceChart(lines, { ...race, yLabel: noun });
    };
    const posterior = (): Draw | undefined => {
      const shares = (this.outcome ?? frames[0]).posterior;
      return shares.values.length > 0 ? countChart(shares, noun, intervalOf(shares), HEIGHT) : undefined;
    };
    const yLabel = hasTruth ? "adjusted Rand index" : "share of the data";
    this.panels = [
      new Panel(`The number of ${noun} as the sampler runs`, trace),
      titles.length === 1
        ? new Panel(`How many ${noun} are there?`, posterior)
        : new Panel(hasTruth ? "Agreement with the truth" : "Background", () =>
            traceChart(
              frames.map(({ scores }) => scores),
              { ...race, yLabel },
            ),
          ),
    ];
    this.elements = this.panels.map(({ element }) => element);
  }

  show(frame: Frame): void {
    this.frames[frame.lane] = frame;
    this.refreshSoon();
  }

  finish(outcome: Outcome): void {
    this.outcome = outcome;
    for (const panel of this.panels) panel.refresh();
  }

  private refreshSoon(): void {
    for (const panel of this.panels) this.due.add(panel);
    this.timer ??= setTimeout(() => this.refreshNext(), PERIOD);
  }

  private refreshNext(): void {
    const [panel] = this.due;
    this.due.delete(panel);
    panel.refresh();
    this.timer = this.due.size > 0 ? setTimeout(() => this.refreshNext(), PERIOD) : undefined;
  }
}
