import { expect, it } from "vitest";
import { fit } from "../../src/fit/fit.ts";

it("counts a type's spikes though a neuron of its template never fired", async () => {
  const time = Array.from({ length: 30 }, (_, i) => [i, i + 0.004, i + 0.1, i + 0.104]).flat();
  const neuron = time.map((_, spike) => (spike % 4 < 2 ? "a" : "b"));
  const templates = ["a", "b", "c"].map((neuron, k) => ({ type: 1, neuron, weight: 1, offset: 0.1 * k, width: 0.02 }));
  const { tables } = await fit({ neuron, time }, { templates, repeats: "on", chains: 1, warmup: 20, samples: 10 });
  expect(tables.templates.neuron).toContain("c");
  expect([...tables.templates.spikes, ...tables.types.spikes].filter((count) => !(count >= 0))).toEqual([]);
});
