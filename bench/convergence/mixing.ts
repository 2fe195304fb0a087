import { mean } from "../../src/math/arrays.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import type { Config, Summary, TableInput } from "../../src/node.ts";
import { cpuSeconds, timed } from "../support/clock.ts";
import { DATA_SETS, type DataSetName, PRESS_COLUMNS } from "../support/data-sets.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { type Library, releasesOf } from "../support/release.ts";
import { slowestOf } from "../support/slowest.ts";

interface Case {
  /** A chain's sweeps at `--length 1`, of which a fifth are warm-up. */
  readonly sweeps: number;
  /** Whether the defaults that change the model are set as format 1 has them, so that both releases sample one posterior. */
  readonly keepsModel?: boolean;
  readonly settings?: Config;
  /** The scalar to compare, if not the slowest. */
  readonly scalar?: string;
}

const BEI_WINDOW: Config["window"] = [
  [0, 1000],
  [0, 500],
];
const CASES = {
  simulated: { sweeps: 1000, keepsModel: true },
  bei: { sweeps: 6000, keepsModel: true },
  "bei-half": { sweeps: 20_000, scalar: "clusters", settings: { window: BEI_WINDOW } },
  "california-1800": { sweeps: 10_000, keepsModel: true },
  songbird: { sweeps: 4000 },
  press: { sweeps: 1000, settings: PRESS_COLUMNS },
} satisfies Partial<Record<DataSetName, Case>>;
/** An ESS below this is too rough to compare. */
const RELIABLE_ESS = 100;

/** A fit's summary, with its processor seconds in all and after warm-up. */
async function timeFit(
  library: Library,
  data: TableInput,
  config: Config,
): Promise<{ summary: Summary; seconds: number; sampling: number }> {
  let [sampling, last] = [0, cpuSeconds()];
  const [{ summary }, seconds] = await timed(() =>
    library.fit(data, config, {
      onProgress({ phase }) {
        const now = cpuSeconds();
        if (phase === "sampling") sampling += now - last;
        last = now;
      },
    }),
  );
  return { summary, seconds, sampling };
}

export default definePart({
  about: "The slowest scalar's effective draws a second, at fixed lengths",
  options: {
    sets: option.keys(CASES, "the data"),
    length: option.number(1, "a factor on every chain's length"),
    chains: option.number(4, "how many chains"),
    seed: option.number(1, "the seed", 0),
    baseline: option.baseline,
    config: option.config,
    scalars: option.toggle("print every scalar's ESS"),
  },
  async run({ sets, length, chains, seed, baseline, config, scalars }) {
    const releases = await releasesOf(baseline);
    const row = startTable(
      "Processor time on one thread of cpu, with warm-up and the summary unless it is of sampling",
      [
        "data",
        "checkout",
        "clusters",
        "R-hat",
        "least ESS",
        "of",
        "seconds",
        "ESS a second",
        "of sampling",
        "current's over this",
      ],
    );
    const ratios: number[] = [];
    const notes: string[] = [];
    for (const set of sets) {
      const { sweeps, keepsModel, settings, scalar: chosen }: Case = CASES[set];
      const warmup = Math.ceil((length * sweeps) / 5);
      const common: Config = {
        ...settings,
        chains,
        seed,
        backend: "cpu",
        threads: 1,
        warmup,
        samples: 2 * warmup,
        thin: 2,
        ...config,
      };
      const rates: number[] = [];
      for (const { name, library } of releases) {
        const own =
          keepsModel && name === "current" ? settingsOfFormat(1, { ...common, model: "gaussian" as const }) : common;
        const { summary, seconds, sampling } = await timeFit(library, await DATA_SETS[set](library), own);
        const {
          name: scalar,
          ess,
          rhat,
        } = slowestOf(chosen ? { ...summary, posterior: { [chosen]: summary.posterior[chosen] } } : summary);
        rates.push(ess / seconds);
        const ratio = rates.slice(1).map((rate) => rates[0] / rate);
        ratios.push(...ratio);
        row(
          set,
          name,
          show(summary.posterior.clusters.mean, 1),
          show(rhat, 2),
          show(ess, 0),
          scalar,
          show(seconds, 1),
          show(ess / seconds, 2),
          show(ess / sampling, 2),
          ...ratio.map((each) => show(each, 2)),
        );
        if (ess < RELIABLE_ESS) notes.push(`${set}, ${name}: too few draws for a reliable figure, so raise --length.`);
        const sizes = Object.entries(summary.posterior).map(([each, { essBulk }]) => `${each} ${show(essBulk, 0)}`);
        if (scalars) notes.push(`${set}, ${name}: ESS of ${sizes.join(", ")}.`);
      }
    }
    if (ratios.length > 1)
      notes.push(`Geometric mean: ${show(Math.exp(mean(ratios.map(Math.log))), 2)} times the baseline.`);
    if (notes.length > 0) console.log(`\n${notes.join("\n")}`);
  },
});
