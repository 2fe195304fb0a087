import type { Gpu } from "../../src/backends/gpu/device.ts";
import type { Chain } from "../../src/chain/chain.ts";
import { readPath } from "../../src/node.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { openPool, warmUp } from "../support/chains.ts";
import { inScratchFolder } from "../support/command.ts";
import { LARGE_SETS } from "../support/large-sets.ts";
import * as option from "../support/options.ts";
import { show, startTable, whereOf } from "../support/output.ts";
import { definePart } from "../support/part.ts";

/** A multiple of every period at which the host takes a turn. */
const TIMED_SWEEPS = 16;

async function millisecondsOf(chain: Chain): Promise<number> {
  const started = performance.now();
  for (let sweep = 0; sweep < TIMED_SWEEPS; sweep++) await chain.step();
  return (performance.now() - started) / TIMED_SWEEPS;
}

export default definePart({
  about: "Where the time of a sweep on the device goes, on large data, with every other draw kept",
  takes: "a few minutes",
  options: {
    sets: option.keys(LARGE_SETS, "the data"),
    points: option.number(1e6, "about how many simulated rows"),
    config: option.config,
  },
  async run({ sets, points, config }) {
    for (const name of sets) {
      const problem = await inScratchFolder(async (folder) => {
        const { file, settings } = LARGE_SETS[name](folder, points);
        return prepareProblem(await readPath(file), { ...settings, warmup: 48, samples: 100, thin: 2, ...config });
      });
      const pool = await openPool(problem, "gpu");
      const gpu = pool.gpu as Gpu;
      const chain = await warmUp(problem, pool);
      // The first kept draws compile their kernels.
      await millisecondsOf(chain);
      const before = { ...gpu.counters };
      const whole = await millisecondsOf(chain);
      const gained = (counter: keyof typeof before): number => (gpu.counters[counter] - before[counter]) / TIMED_SWEEPS;
      const title = `${name}: ${problem.dataset.count} rows in ${chain.clusterCount} clusters, ${whereOf(pool)}`;
      const row = startTable(title, ["part", "a sweep"]);
      row("all, ms", show(whole, 2));
      row("in submits and waits, ms", show(1000 * gained("deviceSeconds"), 2));
      row("round trips", show(gained("roundTrips"), 1));
      row("kB up and down", show((gained("bytesUp") + gained("bytesDown")) / 1000, 0));
      gpu.timings = new Map();
      await millisecondsOf(chain);
      for (const [kernel, seconds] of gpu.timings) row(`${kernel}, ms`, show((1000 * seconds) / TIMED_SWEEPS, 2));
      chain.dispose();
      await pool.close();
    }
  },
});
