// Replicates share one frame, in which a smaller window starts later. Its molecules must lose rows at its own border.
// With the parameters held, plots of one row each are independent, and a molecule's place has a known posterior.
import { expect, it } from "vitest";
import { gpuPool } from "../../src/backends/open.ts";
import { mean } from "../../src/math/arrays.ts";
import { Random } from "../../src/math/random.ts";
import { startChain } from "../support/chains.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";

const PLOTS = 300;
const ROW = 0.02;
const SOURCES = { kind: "molecules", rows: 5, error: 0.1, outlierShare: 0, errorShape: 1e6 };
const SWEEPS = { warmup: 10, kept: 20 };

/** The posterior means of the molecule's place and of its number of lost rows. The window's far end is out of reach. */
function exactMeans() {
  const step = 1e-4;
  const density = (offset) => Math.exp(-0.5 * (offset / SOURCES.error) ** 2) / (SOURCES.error * Math.sqrt(2 * Math.PI));
  let [seenShare, total, place, lost] = [0, 0, 0, 0];
  for (let y = -0.7; y < 0.7; y += step) {
    seenShare += density(y) * step;
    const factor = 1 / (1 - (1 - 1 / SOURCES.rows) * (1 - seenShare));
    const weight = density(y - ROW) * factor;
    total += weight;
    place += weight * y;
    lost += weight * (factor - 1);
  }
  return { place: place / total, lost: lost / total };
}

function expectMean(values, exact) {
  const middle = mean(values);
  const error = Math.sqrt(mean(values.map((value) => (value - middle) ** 2)) / (values.length - 1));
  expect(Math.abs(middle - exact)).toBeLessThan(4.5 * error);
}

async function expectOwnBorders(sampler, pool) {
  // The last plot is four times as long as the others, and its row is far from its ends.
  const plot = Array.from({ length: PLOTS + 1 }, (_, k) => k);
  const { chain, state, problem } = await startChain(
    { x: plot.map((k) => (k < PLOTS ? ROW : -1)), plot },
    {
      ...{ eventRate: 1e-12, weightShape: 2, weightRate: 1, backgroundRate: 1, background: "uniform" },
      ...{ coords: ["x"], repeats: "on", sources: SOURCES, rounding: "off", covariance: { dof: 10, scale: 0.1 } },
      ...{ replicate: "plot", pooling: "complete", window: [[0, 1]], replicateWindows: { [PLOTS]: [[-3, 1]] } },
      ...{ edges: "ignore", init: "random", sampler },
    },
    undefined,
    pool,
  );
  const { grouping, border } = state.sources.parts;
  const points = plot.slice(0, PLOTS).map((row) => problem.dataset.rows.indexOf(row));
  const [places, lost] = [new Float64Array(PLOTS), new Float64Array(PLOTS)];
  const random = new Random(1);
  for (let done = -SWEEPS.warmup; done < SWEEPS.kept; done++) {
    await chain.step();
    if (done < 0) continue;
    await chain.sync();
    const { sizes } = border.drawLost(grouping, random);
    points.forEach((point, k) => {
      places[k] += (4 * grouping.positions[point] - 3) / SWEEPS.kept;
      lost[k] += sizes[point] / SWEEPS.kept;
    });
  }
  expect(chain.isOnDevice).toBe(pool !== undefined);
  chain.dispose();
  const exact = exactMeans();
  expectMean(places, exact.place);
  expectMean(lost, exact.lost);
}

it("molecules of a smaller replicate lose rows at its own border", () => expectOwnBorders("conditional"));

describeOnOneAdapter("molecules of a smaller replicate", (adapter) => {
  it("lose rows at its own border", { timeout: 120_000 }, async () =>
    expectOwnBorders("parallel", await gpuPool(adapter.gpu, true, { notes: [], warnings: [] })),
  );
});
