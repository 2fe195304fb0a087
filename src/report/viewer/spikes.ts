/** The sections on spikes: the rasters, the templates and the co-occupancy matrix. */
import * as Plot from "@observablehq/plot";
import { extent } from "../../math/arrays.ts";
import { CERTAIN, type FitContent, type Interval, type SpikeContent } from "../content/types.ts";
import { Chart } from "../plots/chart.ts";
import { BLUES, colourOf, INK, PALETTE, ramp } from "../plots/colours.ts";
import { html } from "../plots/dom.ts";
import { padded, type Range, showPlace } from "../plots/format.ts";
import { drawFrame, drawGrid } from "../plots/frame.ts";
import { pictureOf } from "../plots/layers.ts";
import { rasterScene, sortNeurons, typeKeys } from "../plots/raster.ts";
import { volumeScene } from "../plots/timeline.ts";
import { Camera } from "../plots/view.ts";
import { ZoomPlot } from "../plots/zoom-plot.ts";
import { clusterList } from "./clusters.ts";
import { bringIntoView, describePoint, figure, HOW_TO_ZOOM, remark, section, timesOf } from "./parts.ts";
import { table } from "./tables.ts";

/** With over twice as many sequences or spikes, the rasters open on about this many, so that single ones can be seen. */
const AT_FIRST = { sequences: 40, spikes: 15_000 };

/** The stretch of `length` that holds most of the times. */
function busiest(times: Float64Array, length: number, [low, high]: Range): Range {
  const sorted = times.filter((time) => time >= low && time <= high).sort();
  let [start, most] = [low, 0];
  for (let first = 0, last = 0; first < sorted.length; first++) {
    while (sorted[last] < sorted[first] + length) last++;
    if (last - first > most) [start, most] = [sorted[first], last - first];
  }
  return [Math.min(start, high - length), Math.min(start + length, high)];
}

function templateFigure({ responses, typeNames, neuronNames, points }: SpikeContent, noun: string): HTMLElement {
  if (responses.length === 0) return remark("No neuron takes part in a sequence, so there are no templates to show.");
  const unit = points.axes[0].unit ? ` (${points.axes[0].unit})` : "";
  const plots = typeNames.flatMap((name, type) => {
    const members = responses.filter((response) => response.type === type).sort((a, b) => a.offset - b.offset);
    if (members.length === 0) return [];
    const x = {
      label: "neuron, by offset",
      range: [-1, members.length],
      names: members.map(({ neuron }) => neuronNames[neuron]),
    } as const;
    const colour = PALETTE[colourOf(type + 1)];
    const panel =
      (title: string, label: string, intervals: Interval[], range: Range) =>
      (width: number): SVGSVGElement => {
        const place = (_: unknown, i: number): number => i;
        const radius = Math.max(1, Math.min(3, (0.3 * width) / members.length));
        const marks = [
          Plot.ruleX(intervals, {
            x: place,
            y1: ([, low]) => low,
            y2: ([, , high]) => high,
            stroke: colour,
            strokeOpacity: 0.55,
            clip: true,
          }),
          Plot.dot(intervals, { x: place, y: ([value]) => value, r: radius, fill: colour }),
        ];
        return drawFrame({ x, y: { label, range }, title: `Type ${name}: ${title}`, left: 62 }, marks, [width, 220]);
      };
    const [amplitudes, offsets] = [members.map((member) => member.amplitudes), members.map((member) => member.offsets)];
    // A weak neuron's offset can be so uncertain that its interval would flatten all the others.
    const [widest, allowed] = [
      padded(extent(offsets.flat()), 0.04),
      padded(extent(members.map(({ offset }) => offset)), 0.5),
    ];
    return [
      panel("amplitudes", `${noun}s in a sequence`, amplitudes, [0, 1.05 * extent(amplitudes.flat())[1]]),
      panel("offsets", `offset${unit}`, offsets, [Math.max(widest[0], allowed[0]), Math.min(widest[1], allowed[1])]),
    ];
  });
  const chart = new Chart("Amplitudes and offsets").show((width) => drawGrid(plots, width, width > 640 ? 2 : 1));
  const caption =
    `How many ${noun}s each neuron gives a sequence, and when, with 90% intervals. ` +
    "Neurons that give less than a tenth of one are left out; templates.csv has them all.";
  return figure("templates", "Amplitudes and offsets", chart, caption);
}

function coOccupancyFigure({ coOccupancy, points }: SpikeContent): HTMLElement {
  if (!coOccupancy)
    return remark('For a co-occupancy matrix, fit again with the rows of some spikes in "coOccupancy".');
  if ("cause" in coOccupancy) return remark(coOccupancy.cause);
  const { times, labels, matrix } = coOccupancy;
  const count = times.length;
  const image = pictureOf(matrix, count, ramp(BLUES, CERTAIN + 1));
  const range = [0.5, count + 0.5] as const;
  const [first, last] = extent(times);
  const showTime = (time: number): string => showPlace(time, points.axes[0], (last - first) / 1000 || 1e-3);
  const describe = (spike: number): string =>
    `${labels[spike] > 0 ? `Sequence ${labels[spike]}` : "Background"}, at ${showTime(times[spike])}`;
  const plot = new ZoomPlot("Co-occupancy").show({
    x: { label: "spike", kind: "count", range },
    y: { label: "spike", kind: "count", range: [range[1], range[0]] },
    height: 520,
    aspect: () => 1,
    legend: [{ label: "probability", colours: ramp(BLUES, 36), shape: "bar", ends: ["0", "1"] }],
    layers: () => [{ kind: "picture", image, x: range, y: range }],
    tip(view, across, down) {
      const [x, y] = [view.xAt(across), view.yAt(down)].map(Math.round);
      if (Math.min(x, y) < 1 || Math.max(x, y) > count) return undefined;
      const probability = matrix[(y - 1) * count + x - 1] / CERTAIN;
      return { x, y, lines: [`Together with probability ${probability.toFixed(2)}`, describe(x - 1), describe(y - 1)] };
    },
  });
  const caption =
    `The posterior probability that two spikes are in one sequence, for ${count} spikes from ${showTime(first)} to ` +
    `${showTime(last)}. They are in order of time, with those of a sequence kept together. A crisp block is a sequence beyond doubt.`;
  return figure("co-occupancy", "Co-occupancy", plot, caption, { subject: points.subject });
}

export function spikeSections(fit: FitContent, model: SpikeContent): HTMLElement[] {
  const { points, neurons, neuronNames, typeNames, responses, sequences } = model;
  const { labels, subject } = points;
  const { axis, range, times } = timesOf(points);
  const camera = new Camera();
  const describe = (spike: number): string[] => {
    const [place, ...rest] = describePoint(points, spike, "Sequence");
    const type = typeNames[sequences.types[labels[spike] - 1]];
    return [type === undefined ? place : `${place}, type ${type}`, ...rest];
  };
  const common = { axis, range, times, neurons, neuronNames, describe };
  const raw = new ZoomPlot("Spikes as recorded", camera);
  raw.show(rasterScene({ ...common, colours: new Uint8Array(times.length), palette: [INK] }));
  if (fit.clusterCount === 0) {
    const caption = `No sequence was found, so there is nothing to sort them by. ${HOW_TO_ZOOM}`;
    return [section("Spikes", figure("raster", "Spikes as recorded", raw, caption, { subject }))];
  }
  const colours = new Uint8Array(labels.map((label) => colourOf(sequences.types[label - 1] + 1)));
  const legend = typeKeys(typeNames);
  const sorted = new ZoomPlot("Spikes sorted by type and offset", camera);
  sorted.show(rasterScene({ ...common, order: sortNeurons(neuronNames.length, responses), colours, legend }));

  const zoom = Math.max(
    sequences.times.filter((time) => time <= range[1]).length / AT_FIRST.sequences,
    times.length / AT_FIRST.spikes,
  );
  const isLong = zoom > 2;
  if (isLong) sorted.lookAt(busiest(sequences.times, (range[1] - range[0]) / zoom, range));
  const overview = (): HTMLElement => {
    const whole = extent([...range, ...extent(sequences.times)]);
    const volume = {
      axis,
      range: whole,
      times: sequences.times,
      groups: sequences.types,
      legend: legend.slice(0, -1),
      noun: "sequences",
    };
    const plot = new ZoomPlot("Sequences over time").show(volumeScene(volume));
    return figure("sequences", "Sequences over the whole recording", plot, "The number of sequences of each type.", {
      subject,
    });
  };
  const showSequence = (label: number): void => {
    const members = times.filter((_, spike) => labels[spike] === label);
    sorted.lookAt(padded(extent([sequences.times[label - 1], ...members]), 2));
    bringIntoView(sorted);
  };
  const counted = fit.repeats ? fit.nouns.source : fit.nouns.point;
  const opening = isLong ? "Both rasters open on the stretch with most sequences. " : "";
  return [
    section(
      "Sequences",
      figure("raster", "Spikes as recorded", raw, opening + HOW_TO_ZOOM, { subject }),
      figure(
        "sorted-raster",
        "The same spikes, sorted",
        sorted,
        "Neurons are sorted by the type in which they fire most, then by offset, so that a sequence is a rising streak. The two rasters move together.",
        { subject },
      ),
      isLong && overview(),
      clusterList(fit, { onPick: showSequence, canPick: (label) => labels.includes(label) }),
    ),
    section(
      "Types",
      fit.types &&
        html(
          "div",
          { id: "type-table", class: "block" },
          table("Types", fit.types),
          remark(
            `Posterior estimates, with 90% intervals beneath. Amplitude is the expected number of ${counted}s in a sequence.`,
          ),
        ),
      templateFigure(model, counted),
    ),
    section("Which spikes belong together?", coOccupancyFigure(model)),
  ];
}
