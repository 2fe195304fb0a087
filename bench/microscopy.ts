/** Accuracy with no settings on the simulated microscopy benchmark of Nieves et al. (2023). Argument: files a scenario. */
import { readdirSync } from "node:fs";
import { findColumn } from "../src/data/find-column.ts";
import { adjustedRandIndex, fit } from "../src/index.ts";
import { readPath } from "../src/io/node/read-path.ts";
import { mean } from "../src/math/arrays.ts";
import { sharedData } from "./support/shared.ts";

const filesEach = Number(process.argv[2] ?? 10);
const means: number[] = [];
for (let scenario = 1; scenario <= 10; scenario++) {
  const folder = ["smlm-nieves", `scenario-${scenario}`];
  const scores: number[] = [];
  for (const file of readdirSync(sharedData(...folder)).slice(0, filesEach)) {
    const table = await readPath(sharedData(...folder, file));
    const { points, summary } = await fit(table);
    const clustered = 1 - summary.estimate.backgroundPoints / summary.points;
    scores.push(scenario === 1 ? clustered : adjustedRandIndex(findColumn(table, "index").numbers(), points.cluster));
  }
  if (scenario > 1) means.push(mean(scores));
  console.log(`scenario ${scenario}: ${scenario === 1 ? "share clustered" : "ARI"} ${mean(scores).toFixed(3)}`);
}
console.log(`mean ARI of scenarios 2 to 10: ${mean(means).toFixed(3)}`);
