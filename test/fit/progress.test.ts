import { expect, it } from "vitest";
import { hostPool } from "../../src/backends/open.ts";
import { Chain } from "../../src/chain/chain.ts";
import { Recorder } from "../../src/chain/recorder.ts";
import { simulate } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { drawEvents } from "../../src/moves/draw-events.ts";
import { prepareProblem } from "../../src/problem/problem.ts";

const SQUARE = [
  [0, 1],
  [0, 1],
];
const SMALL_CLUSTERS = { weightShape: 1, weightRate: 0.3 };

it.each([
  [
    "events that show no point",
    { eventRate: 10, backgroundRate: 100 },
    { window: SQUARE, edges: "correct", edgeMargin: 0.3 },
  ],
  ["lone quakes", { timeShape: "omori" }, { timeShape: "omori" }],
])("leaves %s out of the count in warm-up, as a kept draw does", async (_, simulation, settings) => {
  const { cluster: __, ...data } = simulate(simulation);
  const problem = prepareProblem(data, { ...settings, ...SMALL_CLUSTERS, init: "random", warmup: 20 });
  const chain = await Chain.start(problem.definition, problem, 0, hostPool("cpu"));
  const { state } = chain;
  const recorder = new Recorder(problem.definition, problem, state.model.featureCount);
  const [shown, held] = [[], []];
  while (chain.isWarmingUp) {
    await chain.step();
    shown.push(chain.clusterCount);
    held.push(state.partition.clusterCount);
    drawEvents(state, new Random(chain.sweeps));
    recorder.add(state);
  }
  expect(held).not.toEqual(recorder.trace.clusters);
  expect(shown).toEqual(recorder.trace.clusters);
});
