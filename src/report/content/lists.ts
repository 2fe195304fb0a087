/** The tables of the largest clusters, and of the groups that hold several. */
import type { Columns } from "../../data/table.ts";
import { sum } from "../../math/arrays.ts";
import { nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { showNumber } from "../plots/format.ts";
import { resultTable } from "./tables.ts";
import type { Lists, NumberedTable } from "./types.ts";

const MOST_LISTED = 8;

function clusterTable(result: FitResult, clusters: readonly number[], most: number): NumberedTable | undefined {
  const { summary, events, config, problem } = result;
  const outputs = problem.definition.outputs;
  if (clusters.length === 0 || outputs.view === "timeline") return undefined;
  const { replicate: _, largest_time: __, largest_row: ___, ...shown }: Columns = events;
  if (summary.estimate.groups === summary.estimate.clusters) delete shown.group;
  const listed = clusters.slice(0, most);
  const columns = Object.entries(shown).map(([name, cells]) => [name, listed.map((k) => cells[k])]);
  const table = resultTable(Object.fromEntries(columns), outputs.names(config).minorColumns);
  return { ...table, rowCount: clusters.length, numbers: listed.map((k) => k + 1) };
}

function groupTable(result: FitResult, clusters: readonly number[], most: number): NumberedTable | undefined {
  const { events } = result;
  if (!events.group) return undefined;
  const { cluster, point, source } = nounsOf(result.problem);
  const members: number[][] = [];
  for (const k of clusters) {
    members[Number(events.group[k])] ??= [];
    members[Number(events.group[k])].push(k);
  }
  const joined = members.flatMap((own, group) => (own.length > 1 ? group : []));
  if (joined.length === 0) return undefined;
  const counted = result.points.source ? { size: point, sources: source } : { size: point };
  const numbers = joined.slice(0, most);
  const rows = numbers.map((group) => {
    const own = members[group];
    const listed = own.slice(0, MOST_LISTED).map((k) => k + 1);
    return [
      String(group),
      ...Object.keys(counted).map((name) => showNumber(sum(own.map((k) => Number(events[name][k]))))),
      showNumber(own.length),
      listed.join(", ") + (own.length > MOST_LISTED ? ", …" : ""),
    ];
  });
  const head = ["group", ...Object.values(counted).map((noun) => `${noun}s`), `${cluster}s`, "their numbers"];
  return { head, rows, rowCount: joined.length, numbers };
}

/** `clusters` are rows of `events.csv`, in order. Each table has at most `most` rows. */
export function listsOf(result: FitResult, clusters: readonly number[], most: number): Lists {
  return { clusters: clusterTable(result, clusters, most), groups: groupTable(result, clusters, most) };
}
