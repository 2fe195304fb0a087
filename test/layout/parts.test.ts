// The rules that keep the models made of parts.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";

const root = new URL("../../src/", import.meta.url);
const read = (path) => readFileSync(new URL(path, root), "utf8");

/** What a model implements, by the file that declares it. */
const INTERFACES = {
  "process/cluster-model.ts": ["ClusterModel", "Marginals", "GaussianForm", "WidthLaw"],
  "process/background.ts": ["Background"],
  "process/parallel-model.ts": ["ParallelModel", "ParallelSupport"],
  "process/model-shader.ts": ["ModelShader"],
  "process/model-definition.ts": ["ModelDefinition"],
  "process/outputs.ts": ["ModelOutputs", "TermSource"],
  "process/pooling/varying.ts": ["Varying"],
  "process/guides.ts": ["Guides", "MarkGuides"],
  "process/sources.ts": ["Sources", "ParallelSources"],
  "process/emission.ts": ["Emission", "ParallelEmission"],
  "parts/kernel/factor.ts": ["KernelFactor", "FactorKind", "ParallelFactor"],
};

/** An optional member of one of these types is a value, which no caller runs. */
const VALUE = /^: (boolean|string|Int32Array|PointValues|PowerLawForm);/;

it("leaves a model at most a dozen optional hooks", () => {
  const hooks = Object.entries(INTERFACES).flatMap(([path, names]) =>
    names.flatMap((name) => {
      const [body] = read(path).match(new RegExp(`^export interface ${name}\\b[^]*?^}`, "m"));
      const optional = [...body.matchAll(/^ {2}(?:readonly )?(\w+)\?(.*)/gm)];
      return optional.flatMap(([, hook, type]) => (VALUE.test(type) ? [] : hook));
    }),
  );
  expect(hooks).toEqual(expect.arrayContaining(["shader", "widthLaw", "move", "drawHeld"]));
  expect(hooks.length, hooks.join(", ")).toBeLessThanOrEqual(12);
});

it("replaces no method of a model, and keeps no hidden state about one", () => {
  const paths = readdirSync(root, { recursive: true }).filter((path) =>
    /^(process|parts|models|moves|chain)\b.*\.ts$/.test(path),
  );
  const patches =
    /Object\.assign\((model|this|state|domain)|\b(model|marginals)\.\w+ = (\(|async)|new WeakMap|"\w+" in dataset/;
  expect(paths.length).toBeGreaterThan(100);
  expect(paths.filter((path) => patches.test(read(path)))).toEqual([]);
});
