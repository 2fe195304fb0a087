import { variance } from "../../src/analysis/diagnostics.ts";
import { mean } from "../../src/math/arrays.ts";
import { CLEAN, fitClean } from "../support/clean-data.ts";
import { cpuSeconds } from "../support/clock.ts";
import * as option from "../support/options.ts";
import { check, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { releasesOf } from "../support/release.ts";

const MOST_LOSS = 0.01;

export default definePart({
  about: "How often default fits of data from the model warn about it or drop a row",
  options: {
    kinds: option.keys(CLEAN, "the data"),
    seeds: option.seeds(50),
    first: option.first,
    config: option.config,
    baseline: option.baseline,
  },
  async run({ kinds, seeds, first, config, baseline }) {
    const head = ["data", "release", "warn or drop a row", "mean ARI", "current less this", "processor seconds"];
    const row = startTable(`Fits of ${seeds} seeds`, head);
    const releases = await releasesOf(baseline);
    const alarms: string[] = [];
    for (const kind of kinds) {
      let current: readonly number[] | undefined;
      for (const { name, library } of releases) {
        const [started, before] = [cpuSeconds(), alarms.length];
        const scores: number[] = [];
        for (let seed = first; seed < first + seeds; seed++) {
          const { index, complaints } = await fitClean(kind, seed, { threads: 1, ...config }, { library });
          scores.push(index);
          if (complaints.length > 0) alarms.push(`${kind}, ${name}, seed ${seed}: ${complaints[0]}`);
        }
        const gains = current?.map((index, i) => index - scores[i]);
        const error = gains && Math.sqrt(variance(Float64Array.from(gains)) / seeds);
        const gain = gains ? `${show(mean(gains), 4)} ± ${show(error, 4)}` : "";
        row(kind, name, alarms.length - before, show(mean(scores), 3), gain, show(cpuSeconds() - started, 0));
        if (gains) check(mean(gains) >= -MOST_LOSS, `the ARI of ${kind} is over ${MOST_LOSS} below the baseline's`);
        current ??= scores;
      }
    }
    if (alarms.length > 0) console.log(`\n${alarms.join("\n")}`);
  },
});
