import { readdirSync } from "node:fs";
import { join } from "node:path";
import { findColumn } from "../../src/data/find-column.ts";
import { mean } from "../../src/math/arrays.ts";
import { adjustedRandIndex, fit, readPath } from "../../src/node.ts";
import { bestDbscan } from "../support/dbscan.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { definePart, UsageError } from "../support/part.ts";
import { sharedData } from "../support/shared.ts";

export default definePart({
  about: "Accuracy on the blinking half of that benchmark, beside DBSCAN tuned on each file's truth",
  options: { only: option.text("", "a pattern that picks files by name"), config: option.config },
  async run({ only, config }) {
    const folder = sharedData("smlm-blinking");
    const files = readdirSync(folder).filter((name) => name.startsWith("scenario") && new RegExp(only).test(name));
    if (files.length === 0) throw new UsageError(`No scenario in ${folder} matches "${only}".`);
    const row = startTable("From positions alone", [
      "file",
      "ARI",
      "DBSCAN's ARI",
      "clusters",
      "true clusters",
      "molecules, 90% interval",
      "true molecules",
      "posterior mean over that",
    ]);
    const ours: number[] = [];
    const theirs: number[] = [];
    const ratios: number[] = [];
    let covered = 0;
    for (const file of files) {
      const table = await readPath(join(folder, file));
      const [x, y, truth, molecules] = ["x", "y", "clusterIndex", "moleculeIndex"].map((name) =>
        findColumn(table, name).numbers(),
      );
      const { points, summary } = await fit({ x, y }, { repeats: "on", ...config });
      const { sources } = summary.posterior;
      const trueCount = new Set(molecules).size;
      ratios.push((sources?.mean ?? Number.NaN) / trueCount);
      if ((sources?.q05 ?? Infinity) <= trueCount && trueCount <= (sources?.q95 ?? 0)) covered++;
      ours.push(adjustedRandIndex(truth, points.cluster));
      theirs.push(bestDbscan(x, y, truth));
      row(
        file,
        show(ours.at(-1), 3),
        show(theirs.at(-1), 3),
        summary.estimate.clusters,
        new Set([0, ...truth]).size - 1,
        sources ? `${show(sources.q05, 0)} to ${show(sources.q95, 0)}` : "",
        trueCount,
        show(ratios.at(-1), 3),
      );
    }
    const coverage = `${covered} of ${files.length} cover`;
    row("mean", show(mean(ours), 3), show(mean(theirs), 3), "", "", coverage, "", show(mean(ratios), 3));
  },
});
