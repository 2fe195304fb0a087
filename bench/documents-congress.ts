/**
 * The default fit of a quarter's press releases against its known events, and against the weekly baseline.
 * Arguments: `events` (with a seed) or `held-out`; by default both.
 */
import { readPath } from "../src/io/node/read-path.ts";
import { type Config, cv, type FitResult, fit } from "../src/node.ts";
import { MILLISECONDS_PER_DAY } from "../src/process/axes.ts";
import { sharedData } from "./support/shared.ts";

const LARGEST = 30;
const DAYS = 3;
const [part, seed = "1"] = process.argv.slice(2);
const table = await readPath(sharedData("congress-press", "2013-q1.csv"));
const known = await readPath(sharedData("congress-press", "events.csv"));
const columns: Config = { time: "date", author: "member", text: ["title", "lead"], seed: Number(seed) };

/** The number of the largest event near a date with a keyword in its top words, or 0. */
function findEvent({ events }: FitResult, date: string, keyword: string): number {
  const isNear = (time: string): boolean =>
    Math.abs(Date.parse(time) - Date.parse(date)) <= DAYS * MILLISECONDS_PER_DAY;
  return (
    1 + (events.time as string[]).findIndex((time, k) => isNear(time) && String(events.top_words[k]).includes(keyword))
  );
}

async function compareEvents(): Promise<void> {
  const started = process.cpuUsage();
  const result = await fit(table, columns);
  const seconds = process.cpuUsage(started).user / 1e6;
  console.log(`${result.summary.estimate.clusters} events in ${seconds.toFixed(0)} s of CPU`);
  const baseline = await fit(table, { ...columns, period: 7 });
  const [dates, keywords] = known.columns;
  const found = { model: 0, baseline: 0 };
  for (let row = 0; row < known.rowCount; row++) {
    const [ours, weekly] = [result, baseline].map((each) => findEvent(each, dates.text(row), keywords.text(row)));
    if (ours > 0 && ours <= LARGEST) found.model++;
    if (weekly > 0) found.baseline++;
    console.log(`${dates.text(row)} ${keywords.text(row)}: event ${ours || "none"}, weekly event ${weekly || "none"}`);
  }
  console.log(
    `Among the ${LARGEST} largest: ${found.model} of ${known.rowCount} (target 12); weekly ${found.baseline}`,
  );
  for (const keyword of ["union", "violence"]) {
    const event = findEvent(result, "2013-02-12", keyword);
    const weekly = baseline.points.cluster.filter((_, row) => result.points.cluster[row] === event);
    const shares = [...new Set(weekly)].map(
      (k) => `${weekly.filter((other) => other === k).length} in ${k || "background"}`,
    );
    console.log(`12 February, "${keyword}" is event ${event}. Its documents in the baseline: ${shares.join(", ")}`);
  }
}

async function compareHeldOut(): Promise<void> {
  // The paper holds out four days of each author at a time, a tenth of the whole.
  const settings = { ...columns, holdOut: { share: 0.1, patch: 4 }, folds: 5, chains: 1 };
  const { rows } = await cv(table, settings, { period: [0, 7] });
  for (const { settings: chosen, score, gain, difference, differenceError } of rows) {
    const behind = `${difference.toFixed(2)} ± ${differenceError.toFixed(2)} from the best`;
    console.log(
      `${chosen.period ? "weekly" : "model"}: ${score.toFixed(2)} nats a document, gain ${gain.toFixed(2)}, ${behind}`,
    );
  }
}

if (part !== "held-out") await compareEvents();
if (part !== "events") await compareHeldOut();
