/** The table of the groups that hold several clusters. */
import { nounsOf } from "../../process/outputs.ts";
import type { FitResult } from "../../results/result.ts";
import { showNumber } from "../plots/format.ts";
import { numbersOf } from "./points.ts";
import type { GroupContent } from "./types.ts";

const MOST_ROWS = 200;
const MOST_LISTED = 8;

/** Undefined if no clusters touch. */
export function groupContent(result: FitResult): GroupContent | undefined {
  const { events } = result;
  const { cluster, point, source } = nounsOf(result.problem);
  const members: number[][] = [];
  for (const [k, group] of numbersOf(events, "group").entries()) {
    members[group - 1] ??= [];
    members[group - 1].push(k);
  }
  const joined = [...members.keys()].filter((group) => members[group].length > 1);
  if (joined.length === 0) return undefined;
  const counted = result.points.source ? { size: point, sources: source } : { size: point };
  const counts = Object.keys(counted).map((name) => numbersOf(events, name));
  const numbers = joined.slice(0, MOST_ROWS).map((group) => group + 1);
  const rows = numbers.map((group) => {
    const clusters = members[group - 1];
    const listed = clusters.slice(0, MOST_LISTED).map((k) => k + 1);
    return [
      String(group),
      ...counts.map((values) => showNumber(clusters.reduce((total, k) => total + values[k], 0))),
      showNumber(clusters.length),
      listed.join(", ") + (clusters.length > MOST_LISTED ? ", …" : ""),
    ];
  });
  const head = ["group", ...Object.values(counted).map((noun) => `${noun}s`), `${cluster}s`, "their numbers"];
  return { count: joined.length, numbers, table: { head, rows, rowCount: joined.length } };
}
