import { fitFile, inScratchFolder } from "../support/command.ts";
import { flagsOf, LARGE_SETS } from "../support/large-sets.ts";
import * as option from "../support/options.ts";
import { show, startTable, whereOf } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { accuracyOf } from "../support/point-files.ts";

export default definePart({
  about: "Default fits of large data, from file to report",
  takes: "a few minutes for each set",
  options: {
    sets: option.keys(LARGE_SETS, "the data", ["points"]),
    points: option.number(1e6, "about how many simulated rows"),
    backends: option.backends("cpu", "gpu"),
    config: option.config,
  },
  async run({ sets, points, backends, config }) {
    const row = startTable("The peak is that of the main process", [
      "data",
      "backend",
      "chains",
      "sweeps",
      "seconds",
      "ARI",
      "clusters",
      "count's ESS",
      "count is",
      "peak MB",
    ]);
    for (const name of sets) {
      await inScratchFolder(async (folder) => {
        const { file, settings, truth } = LARGE_SETS[name](folder, points);
        for (const backend of backends) {
          const result = fitFile(folder, file, flagsOf(folder, { ...settings, ...config, backend }));
          row(
            name,
            whereOf(result),
            result.chains,
            result.sweeps,
            show(result.wallSeconds, 1),
            show(truth && (await accuracyOf(folder, { truth })), 3),
            show(result.posterior.clusters.mean, 0),
            show(result.posterior.clusters.essBulk, 0),
            result.verdicts?.count.status ?? "",
            show(result.peak / 1e6, 0),
          );
        }
      });
    }
  },
});
