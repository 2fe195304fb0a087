// The rules that keep the layout: which folder may import which, and who may know Node or a particular model.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { MODELS } from "../../src/models/index.ts";

/** A folder may import those before it. */
const ORDER =
  "math data io process parts theory models moves backends analysis decide problem migrations chain results predict fit report jobs cli".split(
    " ",
  );
const NAMES = MODELS.map(({ definition }) => definition.name).join("|");
const root = fileURLToPath(new URL("../../", import.meta.url));

function sourcesIn(folder: string) {
  const paths = readdirSync(root + folder, { recursive: true }).map((path) =>
    `${folder}/${path}`.replaceAll("\\", "/"),
  );
  return paths
    .filter((path) => path.endsWith(".ts") && !/\/(dist|node_modules)\//.test(path))
    .map((path) => {
      const text = readFileSync(root + path, "utf8");
      const named = [...text.matchAll(/(?:\bfrom |\bimport[ (]\s*)"([^"]+)"/g)].map(([, name]) => name);
      const imports = named.map((name) => (name.startsWith(".") ? posix.join(posix.dirname(path), name) : name));
      return { path, text, imports };
    });
}

const sources = sourcesIn("src");
const outsideModels = [...sources, ...sourcesIn("demo")].filter(({ path }) => !path.startsWith("src/models/"));
const importsOf = (files) => files.flatMap(({ path, imports }) => imports.map((target) => ({ path, target })));
/** The entry points, which lie in no folder, come last. */
const rankOf = (path: string) => (path.split("/").length > 2 ? ORDER.indexOf(path.split("/")[1]) : ORDER.length);
const isForNode = (path: string) => /^src\/(node\.ts$|jobs\/|cli\/|.*\/node\/)/.test(path);

it("knows the place of every folder, and finds their imports", () => {
  expect(sources.map(({ path }) => path).filter((path) => rankOf(path) < 0)).toEqual([]);
  expect(importsOf(sources)).toContainEqual({ path: "src/report/render.ts", target: "src/report/page.ts" });
  expect(importsOf(sources)).toContainEqual({ path: "src/jobs/open-results.ts", target: "node:fs" });
});

it("imports only from earlier folders", () => {
  const backwards = ({ path, target }) => target.startsWith("src/") && rankOf(target) > rankOf(path);
  expect(importsOf(sources).filter(backwards)).toEqual([]);
});

it("keeps Node's modules to the files that only Node loads", () => {
  expect(importsOf(sources).filter(({ path, target }) => target.startsWith("node:") && !isForNode(path))).toEqual([]);
});

it("reaches into a model's folder only from src/models", () => {
  const ofModel = new RegExp(`^src/models/(${NAMES})/`);
  expect(importsOf(outsideModels).filter(({ target }) => ofModel.test(target))).toEqual([]);
});

it("branches on a model's name only in src/models", () => {
  const name = `["'\`](${NAMES})["'\`]`;
  const branch = new RegExp(
    `[=!]==? ${name}|${name} [=!]=|case ${name}|includes\\(${name}|\\b(model|name)\\)?\\]\\(|\\bgaussian:`,
  );
  const lines = outsideModels.flatMap(({ path, text }) => text.split("\n").map((line) => `${path}: ${line.trim()}`));
  expect(lines.filter((line) => branch.test(line))).toEqual([]);
});
