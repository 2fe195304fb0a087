/** The sections on documents: the timeline, and each event's words, authors and typical documents. */
import type { DocumentContent, DocumentEvent } from "../content/types.ts";
import { BACKGROUND, COLOURS } from "../plots/colours.ts";
import { button, html } from "../plots/dom.ts";
import { showCount, showPlace } from "../plots/format.ts";
import { timelineScene, volumeScene } from "../plots/timeline.ts";
import { Camera } from "../plots/view.ts";
import { ZoomPlot } from "../plots/zoom-plot.ts";
import { bringIntoView, figure, HOW_TO_ZOOM, remark, section, timesOf, titled } from "./parts.ts";
import { fillInSteps } from "./tables.ts";

const WORDS_IN_TIMELINE = 4;
const LEFT = 56;

function factsOf({ size, sources = size, authorCount, isBulk }: DocumentEvent): string {
  return (
    showCount(size, "document") +
    (sources < size ? ` (${showCount(sources, "distinct text")})` : "") +
    (authorCount > 0 ? ` by ${showCount(authorCount, "author")}` : "") +
    (isBulk ? ", a bulk upload" : "")
  );
}

function searchText({ words, authors, typical }: DocumentEvent): string {
  return [...words, authors, ...typical.map(({ text }) => text)].join(" ").toLowerCase();
}

function eventList(
  events: readonly DocumentEvent[],
  showTime: (time: number) => string,
  onPick: (event: DocumentEvent) => void,
): HTMLElement {
  const card = (event: DocumentEvent): HTMLElement => {
    const { label, time, words, authors, typical } = event;
    const when = button(showTime(time), () => onPick(event), `${showTime(time)}: show event ${label} in the timeline`);
    const quotes = typical.map(({ row, text }) => html("li", {}, text, html("small", {}, ` row\u00a0${row}`)));
    return html(
      "li",
      {},
      html("div", { class: "event-facts" }, when, html("div", {}, `Event ${label}`), html("div", {}, factsOf(event))),
      html(
        "div",
        {},
        html(
          "p",
          {},
          html("strong", {}, words.slice(0, WORDS_IN_TIMELINE).join(", ")),
          ...words.slice(WORDS_IN_TIMELINE).map((word) => `, ${word}`),
        ),
        html("ul", { "aria-label": "Typical documents" }, ...quotes),
        authors && html("p", { class: "remark" }, `Most by ${authors}`),
      ),
    );
  };
  const results = html("div");
  const search = html("input", { type: "search", placeholder: "a word or an author" });
  const list = (): void => {
    const wanted = search.value.trim().toLowerCase();
    const found = events.filter((event) => searchText(event).includes(wanted));
    const cards = html("ol", { class: "events" });
    const extent = fillInSteps(cards, found, { first: 8, noun: "events" }, card);
    const matching = `${found.length > 0 ? "Only events that match" : "No event matches"} “${wanted}”.`;
    results.replaceChildren(...(wanted ? [remark(matching)] : []), cards, extent);
  };
  search.addEventListener("input", list);
  list();
  return html("div", { id: "events" }, html("div", { class: "controls" }, html("label", {}, "Find", search)), results);
}

export function documentSections({ points, events }: DocumentContent): HTMLElement[] {
  const { labels, subject } = points;
  const { axis, range, times } = timesOf(points);
  const camera = new Camera();
  const common = { axis, range, times, left: LEFT };
  const showTime = (time: number): string => showPlace(time, axis, (range[1] - range[0]) / 100);
  const volume = new ZoomPlot("Documents over time", camera).show(
    volumeScene({
      ...common,
      groups: labels.map((label) => (label > 0 ? 1 : 0)),
      legend: [
        { label: "background", colours: [BACKGROUND], shape: "bar" },
        { label: "in events", colours: [COLOURS[0]], shape: "bar" },
      ],
      noun: "documents",
      weight: points.fitted / times.length,
    }),
  );
  const volumeFigure = figure(
    "volume",
    "All documents",
    volume,
    "How many documents belong to an event, and how many to their authors' usual output.",
    { subject },
  );
  if (events.length === 0) return [section("Timeline", remark("No event was found."), volumeFigure)];

  const timeline = new ZoomPlot("Timeline of events", camera).show(
    timelineScene({
      ...common,
      labels,
      events: events.map(({ label, time, words }) => ({
        label,
        time,
        text: words.slice(0, WORDS_IN_TIMELINE).join(", ") || `event ${label}`,
      })),
      describe({ label }) {
        const event = events.find((each) => each.label === label) ?? events[0];
        const quote = event.typical[0]?.text;
        const lines = [
          event.words.join(", "),
          `Event ${label}, ${showTime(event.time)}: ${factsOf(event)}`,
          event.authors,
          quote && `“${quote}”`,
        ];
        return lines.filter(Boolean);
      },
    }),
  );
  const showEvent = ({ time, label }: DocumentEvent): void => {
    const reach = times.reduce(
      (most, at, point) => (labels[point] === label ? Math.max(most, Math.abs(at - time)) : most),
      0,
    );
    const half = Math.max(1.5 * reach, (range[1] - range[0]) * Math.min(0.2, 6 / events.length));
    timeline.lookAt([time - half, time + half]);
    bringIntoView(timeline);
  };
  const caption = `Each row is an event with its most telling words; a dot's area counts its documents. Zooming in brings out smaller events. ${HOW_TO_ZOOM}`;
  return [
    section("Timeline", figure("timeline", "The largest events", timeline, caption, { subject }), volumeFigure),
    section(titled("Events, largest first", subject), eventList(events, showTime, showEvent)),
  ];
}
