/** What the report of a fit to points shows: the points, the clusters' shapes, the intensity and Ripley's check. */
import { InputError } from "../../data/errors.ts";
import { checkRipley, intensityGrid } from "../../predict/index.ts";
import { patternOf } from "../../predict/pattern.ts";
import { inRange, ownCoordinates, type Site, shownBox, sitesOf } from "../../predict/site.ts";
import { isOnEarth, lengthName } from "../../process/axes.ts";
import { namesOf, nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { loadLand } from "../land.ts";
import { showNumber } from "../plots/format.ts";
import { mapContent } from "./maps.ts";
import { fittedRows, mostPoints, numbersOf, sampleRows, shownPoints } from "./points.ts";
import { MOST_ROWS } from "./tables.ts";
import type { Absent, SpatialContent } from "./types.ts";

const CLUSTER_BYTES = 1.2e6;
/** Ripley's check can afford more replicates with fewer points than this. */
const FEW_POINTS = 500;
const MOST_ONSETS = 5000;
const MOST_DECAYS = 400;
const MOST_VERTICES = 10_000;
const LEAST_VERTICES = 50;
const MOST_INTENSITIES = 12;
/** The intensity is averaged over as many draws as hold this many events, within limits. */
const INTENSITY = { events: 8000, leastDraws: 4, mostDraws: 40, cells: 160, cellsOfReplicate: 100, cellsOfLine: 800 };

function clustersOf({ summary, events, problem }: FitResult, omissions: string[]): SpatialContent["clusters"] {
  const { axes } = summary;
  const box = shownBox(problem);
  const most = Math.floor(CLUSTER_BYTES / (4 + 8 * axes.length + 2 * axes.length * (axes.length - 1)));
  const { clusters } = summary.estimate;
  if (clusters > most)
    omissions.push(`Only the largest ${showNumber(most)} of the ${showNumber(clusters)} clusters have ellipses.`);
  // A model's column gives way to one of the same name that every model has.
  const column = (name: string): Float64Array =>
    numbersOf(events, `${name}_input` in events ? `${name}_input` : name).slice(0, most);
  const names = axes.map(lengthName);
  return {
    sizes: new Int32Array(numbersOf(events, "size").slice(0, most)),
    groups: new Int32Array(numbersOf(events, "group").slice(0, most)),
    centres: axes.map((axis, d) => inRange(column(axis.name), axis, box[d])),
    sds: names.map((name) => new Float32Array(column(`sd_${name}`))),
    correlations: names.flatMap((name, i) =>
      names.slice(0, i).map((earlier) => new Float32Array(column(`correlation_${earlier}_${name}`))),
    ),
  };
}

/** For clusters that begin at one moment. */
function onsetsOf({ events, config, summary, trace, problem }: FitResult): SpatialContent["onsets"] {
  const { decay } = namesOf(problem);
  const axis = summary.axes.findIndex(({ name }) => name === config.time);
  if (!decay || !events.onset?.length || axis < 0) return undefined;
  const [times, magnitudes] = ["onset", "largest_magnitude"].map((name) =>
    numbersOf(events, name).slice(0, MOST_ONSETS),
  );
  const stride = Math.ceil(trace.draw.length / MOST_DECAYS);
  const [exponents, delays] = [decay.exponent, decay.delay].map((name) => {
    const draws =
      name in trace ? numbersOf(trace, name) : numbersOf(trace, "draw").fill(Number(Reflect.get(config, name)));
    return draws.filter((_, draw) => draw % stride === 0);
  });
  return { axis, times, magnitudes, decay: { exponents, delays } };
}

/** A panel that the fit does not allow is no reason to lose the report. */
async function ifPossible<Panel>(make: () => Panel | Promise<Panel>): Promise<Panel | Absent> {
  try {
    return await make();
  } catch (error) {
    if (error instanceof InputError) return { cause: error.message };
    throw error;
  }
}

async function intensityOf(result: FitResult, replicate: string | undefined): Promise<SpatialContent["intensity"]> {
  const { point, source } = nounsOf(result.problem);
  const cellsOfMap = replicate === undefined ? INTENSITY.cells : INTENSITY.cellsOfReplicate;
  const affordable = Math.round(INTENSITY.events / Math.max(1, result.summary.posterior.clusters.mean ?? 1));
  const { axes, box, cells, values } = await intensityGrid(result, {
    draws: Math.max(INTENSITY.leastDraws, Math.min(INTENSITY.mostDraws, affordable)),
    cells: result.summary.axes.length > 1 ? cellsOfMap : INTENSITY.cellsOfLine,
    replicate,
    backend: "cpu",
  });
  return { axes, box, cells, values: new Float32Array(values), noun: result.points.source ? source : point };
}

function outlineOf({ domain }: Site, mostVertices: number, omissions: string[]): SpatialContent["outline"] {
  const rings = domain.gaps?.polygon?.flat();
  if (!rings) return undefined;
  const stride = Math.ceil(rings.flat().length / mostVertices);
  if (stride > 1) omissions.push(`The window's outline is drawn through one in ${stride} of its vertices.`);
  return rings.filter((ring) => ring.length > 2 * stride).map((ring) => ring.filter((_, i) => i % stride === 0).flat());
}

/** What differs between the windows of a fit. This one is at `place` among the `count` that are shown. */
export async function groundOfSite(
  result: FitResult,
  site: Site,
  place: number,
  count: number,
  omissions: string[],
): Promise<Pick<SpatialContent, "outline" | "intensity">> {
  const cause = `Only the first ${MOST_INTENSITIES} replicates' intensities are drawn. "neyman predict --replicate" gives any.`;
  return {
    outline: outlineOf(site, Math.max(LEAST_VERTICES, MOST_VERTICES / count), omissions),
    intensity: place < MOST_INTENSITIES ? await ifPossible(() => intensityOf(result, site.replicate)) : { cause },
  };
}

export async function spatialContent(result: FitResult, omissions: string[]): Promise<SpatialContent> {
  const { axes } = result.summary;
  const { point, source } = nounsOf(result.problem);
  const sites = sitesOf(result.problem);
  const sources = result.summary.posterior.sources && patternOf(result, result.problem);
  // Points and their sources share the page.
  const most = mostPoints(result, axes.length) / (sources ? 2 : 1);
  const rows = sampleRows(fittedRows(result), most, point, omissions);
  return {
    kind: "scatter",
    points: shownPoints(result, rows, ownCoordinates(result.problem)),
    sources:
      sources &&
      shownPoints(
        result,
        sampleRows(sources.rows.toSorted(), most, source, omissions),
        ownCoordinates(result.problem, sources.coordinates),
      ),
    clusters: clustersOf(result, omissions),
    onsets: onsetsOf(result),
    maps: mapContent(result, omissions),
    land: isOnEarth(axes) ? await loadLand() : undefined,
    ...(await groundOfSite(result, sites[0], 0, Math.min(sites.length, MOST_ROWS), omissions)),
    ripley: await ifPossible(() => checkRipley(result, { replicates: result.summary.points < FEW_POINTS ? 99 : 39 })),
  };
}
