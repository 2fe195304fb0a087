import { fitFile } from "../support/command.ts";
import * as option from "../support/options.ts";
import { check, show, startTable, whereOf } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { accuracyOf, POINT_FILE, withPointFile } from "../support/point-files.ts";

const MOST_SHARE = 0.08;

export default definePart({
  about: "What a default fit on the device leaves to the host, from file to report, against a whole fit on cpu",
  takes: "a few minutes",
  options: { points: option.number(1e6, "about how many points"), baseline: option.baseline },
  run: ({ points, baseline }) =>
    withPointFile(points, async (folder, data) => {
      const row = startTable(`${data.truth.length} points`, ["backend", "ARI", "host's processor seconds", "share"]);
      const onCpu = fitFile(folder, POINT_FILE, ["--backend=cpu"], baseline);
      row(
        baseline ? "the baseline's cpu" : "cpu",
        show(await accuracyOf(folder, data), 3),
        show(onCpu.cpuSeconds, 1),
        1,
      );
      const onGpu = fitFile(folder, POINT_FILE, ["--backend=gpu"]);
      const share = onGpu.hostSeconds / onCpu.cpuSeconds;
      row(whereOf(onGpu), show(await accuracyOf(folder, data), 3), show(onGpu.hostSeconds, 1), show(share, 3));
      check(share > 0 && share <= MOST_SHARE, `the host's share is not within ${MOST_SHARE}`);
    }),
});
