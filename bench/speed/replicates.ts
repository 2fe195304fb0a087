import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { timed } from "../support/clock.ts";
import { check, show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";

const ROWS_A_PLOT = 20;
/** Three times the replicates may take this many times as long. A cost for each pair of them would give 9. */
const MOST_RATIO = 4.5;

async function secondsFor(plots: number): Promise<number> {
  const random = new Random(plots);
  const column = (entry: (row: number) => number): number[] =>
    Array.from({ length: plots * ROWS_A_PLOT }, (_, row) => entry(row));
  const data = {
    x: column(() => random.uniform()),
    y: column(() => random.uniform()),
    plot: column((row) => row % plots),
  };
  return (await timed(async () => prepareProblem(data, { replicate: "plot" })))[1];
}

export default definePart({
  about: "Whether preparing replicates takes time in proportion to their number",
  options: {},
  async run() {
    await secondsFor(1000);
    const [few, many] = [await secondsFor(1000), await secondsFor(3000)];
    const row = startTable("Processor seconds to prepare", ["1,000 replicates", "3,000 replicates", "ratio"]);
    row(show(few, 2), show(many, 2), show(many / few, 1));
    check(many / few < MOST_RATIO, `three times the replicates take ${show(many / few, 1)} times as long`);
  },
});
