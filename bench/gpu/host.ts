import { openGpu } from "../../src/backends/gpu/adapters.ts";
import { useDawn } from "../../src/backends/gpu/node/dawn.ts";
import { fitFile, inScratchFolder } from "../support/command.ts";
import { flagsOf, LARGE_SETS } from "../support/large-sets.ts";
import * as option from "../support/options.ts";
import { check, show, startTable, whereOf } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { accuracyOf } from "../support/point-files.ts";

const MOST_SHARES: Partial<Record<keyof typeof LARGE_SETS, number>> = { points: 0.08, window: 0.08, molecules: 0.15 };

export default definePart({
  about: "What a fit on the device leaves to the host, from file to report, against a default fit on cpu",
  takes: "a few minutes for each set",
  options: {
    sets: option.keys(LARGE_SETS, "the data", ["points"]),
    points: option.number(1e6, "about how many simulated rows"),
    baseline: option.baseline,
  },
  async run({ sets, points, baseline }) {
    useDawn();
    const gpu = await openGpu();
    gpu?.close();
    const header = ["data", "backend", "sweeps", "ARI", "host's processor seconds", "share"];
    const row = startTable("A software adapter's threads are left out", header);
    for (const name of sets) {
      await inScratchFolder(async (folder) => {
        const { file, settings, truth } = LARGE_SETS[name](folder, points);
        const accuracy = async (): Promise<string> => show(truth && (await accuracyOf(folder, { truth })), 3);
        // More threads would spend more, and on a GPU they are processes, whose time is not counted.
        const onCpu = fitFile(folder, file, flagsOf(folder, { ...settings, backend: "cpu", threads: 1 }), baseline);
        row(
          name,
          baseline ? "the baseline's cpu" : "cpu",
          onCpu.sweeps,
          await accuracy(),
          show(onCpu.cpuSeconds, 1),
          1,
        );
        // On hardware a default fit would go on until it settles.
        const limit = !gpu?.isSoftware && { maxSweeps: onCpu.sweeps };
        const own = { ...settings, backend: "gpu", threads: 1, ...limit } as const;
        const onGpu = fitFile(folder, file, flagsOf(folder, own));
        const seconds = gpu?.isSoftware ? onGpu.hostSeconds : onGpu.cpuSeconds;
        const [share, most = 1] = [seconds / onCpu.cpuSeconds, MOST_SHARES[name]];
        row(name, whereOf(onGpu), onGpu.sweeps, await accuracy(), show(seconds, 1), show(share, 3));
        check(share > 0 && share <= most, `the host's share of ${name} is not within ${most}`);
      });
    }
  },
});
