import { findColumn } from "../../src/data/find-column.ts";
import { selectRows } from "../../src/data/select-rows.ts";
import { indices } from "../../src/math/arrays.ts";
import { type Config, cv, fit, readPath } from "../../src/node.ts";
import { printFolds } from "../support/folds.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { sharedData } from "../support/shared.ts";
import { studentClusters } from "../support/tailed-data.ts";

const SHORT: Config = { chains: 1, warmup: 150, samples: 100, thin: 1, threads: 1, backend: "cpu" };
const FIRST_SEED = 101;

async function countClusters(datasets: number): Promise<void> {
  const row = startTable("Twelve clusters of 150 points", [
    "true dof",
    "seed",
    "tails",
    "clusters",
    "tailDof",
    "halos",
  ]);
  for (const dof of [2, Infinity]) {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + datasets; seed++) {
      const { x, y } = studentClusters(dof, seed);
      for (const tails of ["gaussian", "heavy"] as const) {
        const { posterior, checks } = (await fit({ x, y }, { ...SHORT, tails })).summary;
        const halos = checks?.some(({ name, passed }) => name === "no halos" && !passed);
        const [clusters, tailDof] = [posterior.clusters, posterior.tailDof].map(
          (own) => own && show(Number(own.mean), 1),
        );
        row(String(dof), String(seed), tails, clusters, tailDof ?? "", halos ? "seen" : "");
      }
    }
  }
}

export default definePart({
  about: "Heavy against Gaussian tails: counts of simulated clusters, and held-out scores of trees and earthquakes",
  options: {
    datasets: option.number(5, "simulations of each kind", 0),
    folds: option.number(5, "folds of the trees and the earthquakes", 0),
    magnitude: option.number(3, "the least magnitude of the earthquakes"),
  },
  async run({ datasets, folds, magnitude }) {
    if (datasets > 0) await countClusters(datasets);
    if (folds === 0) return;
    const settings = { ...SHORT, folds };
    const grid = { tails: ["gaussian", "heavy"] };
    printFolds(await cv(await readPath(sharedData("trees", "bei.csv")), settings, grid));
    const catalogue = await readPath(sharedData("quakes-socal", "2009-2010.csv.gz"));
    const magnitudes = findColumn(catalogue, "mag").numbers();
    const rows = indices(catalogue.rowCount).filter((row) => magnitudes[row] >= magnitude);
    printFolds(await cv(selectRows(catalogue, rows), { ...settings, time: "time", timeShape: "omori" }, grid));
  },
});
