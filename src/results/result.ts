/** Pools the chains' records into the result of a fit. */

import { coOccupancyMatrix } from "../analysis/co-occupancy.ts";
import { summariseDraws } from "../analysis/diagnostics.ts";
import { type Estimate, estimateClusters } from "../analysis/estimate/estimate.ts";
import { joinGroups } from "../analysis/estimate/groups.ts";
import { scoreHeldOut } from "../analysis/held-out/score.ts";
import { independentProbability } from "../analysis/independence.ts";
import type { BackendName } from "../backends/open.ts";
import { type ChainRecord, comparedPoints } from "../chain/recorder.ts";
import type { Columns, Table } from "../data/table.ts";
import type { EventColumns, TableColumns, TraceColumns } from "../data/typed-columns.ts";
import { indices, sum } from "../math/arrays.ts";
import { checkFit, UNCHECKED } from "../problem/checks/run.ts";
import type { FullConfig, Problem } from "../problem/problem.ts";
import { samplerOn } from "../problem/sampler.ts";
import { intervalColumns, type PosteriorDraw } from "../process/model-definition.ts";
import { accountForRows } from "./accounting.ts";
import { contrastTable, sharedNotes } from "./contrasts.ts";
import type { Evidence } from "./evidence.ts";
import { FORMAT_VERSION } from "./format.ts";
import { inOwnWindows, replicateTable } from "./replicates.ts";
import { inTableOrder, numberGroups, numberSources, pointsOfRows, type RowLabels, sizesOf } from "./rows.ts";
import type { Seconds, Summary } from "./summary.ts";
import type { Cut, WayOn } from "./verdicts/advice.ts";
import { judgeAnswers } from "./verdicts.ts";

export interface FitResult {
  readonly summary: Summary;
  /** The full settings used. Passing them again repeats the fit. */
  readonly config: FullConfig;
  readonly table: Table;
  /** @internal The prepared data, which predictions reuse. */
  readonly problem: Problem;
  readonly points: RowLabels;
  /** One row for each cluster of the estimate, largest first. */
  readonly events: EventColumns;
  readonly trace: TraceColumns;
  /** The model's further tables, such as `templates`. */
  readonly tables: Record<string, TableColumns>;
  /** For the chosen rows, counted from 1: the probability that each pair shares a cluster. */
  readonly coOccupancy: { rows: number[]; matrix: Float64Array[] } | undefined;
  /** A few draws of every event and parameter, for predictions. */
  readonly wholeDraws: readonly PosteriorDraw[];
  /** With `saveDraws`: each draw's labels in the table's order; 0 is background and -1 a row that was not fitted. */
  draws(): Generator<{ chain: number; draw: number; labels: Int32Array }>;
}

export interface RunFacts {
  readonly backend: BackendName;
  readonly adapter: string | null;
  readonly seconds: Seconds;
  /** How the chains could be run longer; by default only by fitting again. */
  readonly wayOn?: WayOn;
  readonly cut?: Cut;
}

function traceOf(records: readonly ChainRecord[]): TraceColumns {
  const trace: Record<string, number[]> = {
    chain: records.flatMap(({ trace }, chain) => trace.clusters.map(() => chain + 1)),
    draw: records.flatMap(({ trace }) => trace.clusters.map((_, draw) => draw + 1)),
  };
  for (const name of Object.keys(records[0].trace)) trace[name] = records.flatMap((record) => record.trace[name]);
  return trace;
}

function eventsOf(
  { clusters }: Estimate,
  { rows, sources }: ReturnType<typeof sizesOf>,
  groups: readonly number[],
  ownColumns: Columns,
): EventColumns {
  const events: Columns = {
    cluster: clusters.map((_, k) => k + 1),
    size: rows.slice(1),
    ...(sources && { sources: sources.slice(1) }),
    ...intervalColumns("weight", clusters, 0, (logs) => logs.map(Math.exp)),
    support: clusters.map(({ support }) => support),
    group: groups.slice(1),
  };
  for (const [name, values] of Object.entries(ownColumns))
    events[Object.hasOwn(events, name) ? `${name}_input` : name] = values;
  return events as EventColumns;
}

/** Renumbers the clusters so that the one with the most rows comes first. */
export function sortByRows<Cluster>(
  estimate: { labels: Int32Array; clusters: Cluster[] },
  pointOfRow: Int32Array,
): void {
  const { labels, clusters } = estimate;
  const rows = new Int32Array(clusters.length + 1);
  for (const point of pointOfRow) if (point >= 0) rows[labels[point]]++;
  const order = indices(clusters.length).sort((a, b) => rows[b + 1] - rows[a + 1] || a - b);
  const labelOf = new Int32Array(rows.length);
  for (let rank = 0; rank < order.length; rank++) labelOf[order[rank] + 1] = rank + 1;
  estimate.labels = labels.map((label) => labelOf[label]);
  estimate.clusters = Array.from(order, (cluster) => clusters[cluster]);
}

function* drawsOf(
  problem: Problem,
  sources: Int32Array | undefined,
  chains: readonly Int32Array[][],
): ReturnType<FitResult["draws"]> {
  const pointOfRow = pointsOfRows(problem, sources);
  for (const [chain, saved] of chains.entries()) {
    for (const [draw, slots] of saved.entries()) {
      const numbers = new Map([[-1, 0]]);
      for (const slot of slots) if (!numbers.has(slot)) numbers.set(slot, numbers.size);
      const labels = pointOfRow.map((point) => (point < 0 ? -1 : (numbers.get(slots[point]) ?? 0)));
      yield { chain: chain + 1, draw: draw + 1, labels };
    }
  }
}

/** Every record must hold at least one draw. They are left as they are. */
export function summarise(problem: Problem, records: readonly ChainRecord[], facts: RunFacts): FitResult {
  const { definition, dataset, config, table } = problem;
  const sampler = samplerOn(facts.backend, problem);
  const remarks = structuredClone(problem.remarks);
  const { draws, alignFeatures } = definition.align(
    dataset,
    records.map(({ wholeDraws }) => wholeDraws),
  );
  const estimate = estimateClusters(
    records.map(({ tally }) => tally),
    { alignFeatures },
  );
  const { heads } = records[0];
  const sources = definition.sources(dataset, { ...estimate, draws, heads }, table);
  const pointOfRow = pointsOfRows(problem, sources);
  if (sources) sortByRows(estimate, pointOfRow);
  const labelled: RowLabels = {
    cluster: inTableOrder(pointOfRow, estimate.labels),
    probability: inTableOrder(pointOfRow, estimate.probability),
    backgroundProbability: inTableOrder(pointOfRow, estimate.backgroundProbability),
    ...(sources && { source: numberSources(pointOfRow, sources) }),
  };
  const sizes = sizesOf(labelled, estimate.clusters.length);
  const { events, tables = {}, links } = definition.tabulate(dataset, { ...estimate, draws, heads }, table, remarks);
  const groups = numberGroups(joinGroups(estimate.clusters, links?.() ?? []), sizes.rows);
  const independent = independentProbability(records.flatMap(({ independence }) => independence ?? []));
  const points: RowLabels = {
    ...labelled,
    group: labelled.cluster.map((label) => (label >= 0 ? groups[label] : label)),
    ...(independent && { independentProbability: inTableOrder(pointOfRow, independent) }),
  };
  const posterior = Object.fromEntries(
    Object.keys(records[0].trace).map((name) => [name, summariseDraws(records.map(({ trace }) => trace[name]))]),
  );
  const evidence: Evidence = { problem, records, estimate, points, draws, posterior };
  const verdicts = judgeAnswers(evidence, facts.wayOn ?? "refit", facts.cut);
  const order = definition.testOrder(dataset, { ...estimate, draws });
  const checks = [...order.checks, ...checkFit(problem, { ...estimate, draws })];
  if (checks.length === 0) remarks.notes.push(UNCHECKED);
  const replicates = replicateTable(evidence);
  const contrasts = contrastTable(evidence);
  remarks.notes.push(...sharedNotes(evidence));
  const counters = records.flatMap(({ coOccupancy }) => coOccupancy ?? []);
  return {
    summary: {
      formatVersion: FORMAT_VERSION,
      model: definition.name,
      sampler,
      backend: facts.backend,
      adapter: facts.adapter,
      source: table.name,
      points: sum(sizes.rows),
      rows: accountForRows(evidence),
      axes: dataset.domain.axes,
      estimate: {
        clusters: estimate.clusters.length,
        groups: new Set(groups).size - 1,
        ...(order.ordered !== undefined && { ordered: order.ordered }),
        backgroundPoints: sizes.rows[0],
        ...(sizes.sources && { sources: sum(sizes.sources), backgroundSources: sizes.sources[0] }),
      },
      heldOut: scoreHeldOut(
        dataset,
        records.flatMap(({ heldOut }) => heldOut ?? []),
      ),
      seconds: facts.seconds,
      decisions: remarks.decisions,
      notes: remarks.notes,
      warnings: [
        ...remarks.warnings,
        ...checks.flatMap(({ passed, text }) => (passed ? [] : text)),
        ...verdicts.warnings,
      ],
      verdicts,
      checks,
      posterior,
    },
    config: { ...config, sampler, backend: facts.backend },
    table,
    problem,
    points,
    events: eventsOf(estimate, sizes, groups, inOwnWindows(evidence, { ...events, ...order.events })),
    trace: traceOf(records),
    tables: { ...tables, ...(replicates && { replicates }), ...(contrasts && { contrasts }) } as FitResult["tables"],
    coOccupancy:
      counters.length === 0
        ? undefined
        : {
            rows: comparedPoints(problem).map((point) => dataset.rows[point] + 1),
            matrix: coOccupancyMatrix(counters),
          },
    wholeDraws: draws.flat(),
    // A closure would keep every tally in memory for as long as the result.
    draws: drawsOf.bind(
      null,
      problem,
      sources,
      records.map(({ labels }) => labels),
    ),
  };
}
