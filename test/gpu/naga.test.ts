// Firefox compiles WGSL with naga, which is stricter than Dawn in places.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { hostPool } from "../../src/backends/open.ts";
import { compareLikelihoods } from "../../src/fit/doctor/likelihoods.ts";
import { chainAtTruth, simulateProblem } from "../../src/fit/doctor/specimen.ts";
import { parallelSources } from "../parallel/sources.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { findNaga } from "../support/naga.ts";

const root = new URL("../../", import.meta.url);
const FILES = ["shaders", "src"].flatMap((folder) =>
  readdirSync(new URL(folder, root), { recursive: true })
    .filter((name) => name.endsWith(".wgsl"))
    .map((name) => ({ name, text: readFileSync(new URL(`${folder}/${name}`, root), "utf8") })),
);
const SIMULATIONS = [
  { model: "gaussian" },
  { model: "gaussian", timeShape: "omori" },
  { model: "gaussian", tails: "heavy" },
  { model: "sequences" },
  { model: "documents" },
];

it("naga refuses shaders that do not parse or are invalid, and no other", (context) => {
  const complaints = findNaga(context)([
    "fn wrong() -> u32 { return 1.5; }",
    "fn right() -> u32 { return 1; }",
    "@group(0) @binding(0) var<storage> fixed: u32; fn change() { fixed = 1; }",
  ]);
  expect(complaints).toEqual([expect.stringMatching(/parsing error/), null, expect.stringMatching(/validation error/)]);
});

it("no function has a variable without a first value", () => {
  const bare = FILES.flatMap(({ name, text }) =>
    (text.match(/^\s+var \w+: [^=]*?;/gm) ?? []).map((line) => name + line),
  );
  expect(bare).toEqual([]);
});

describeOnOneAdapter("naga", (adapter) => {
  it("accepts every shader as it is compiled", async (context) => {
    const complaintsOf = findNaga(context);
    const spy = vi.spyOn(adapter.gpu.device, "createShaderModule");
    for (const config of SIMULATIONS) {
      const { state } = await chainAtTruth(simulateProblem(config, config), hostPool("cpu"));
      await compareLikelihoods(adapter.gpu, state, state.model.shader);
    }
    const sources = [...spy.mock.calls.map(([{ code }]) => code), ...Object.values(await parallelSources())];
    expect(complaintsOf(sources)).toEqual(sources.map(() => null));
    const lastFunction = (text) => text.slice(text.lastIndexOf("\nfn "));
    // A product numbers the names in its factors.
    const unnumbered = (code) => code.replace(/_\d\b/g, "");
    const plain = sources.map(unnumbered);
    const unseen = FILES.filter(({ text }) => !plain.some((code) => code.includes(unnumbered(lastFunction(text)))));
    expect(unseen.map(({ name }) => name)).toEqual([]);
  });
});
