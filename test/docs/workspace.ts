// A folder in which the manual's examples run: the files that they name, and the package with short chains.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { csvChunks } from "../../src/io/csv.ts";
import { simulate } from "../../src/run/simulate.ts";
import { xlsx } from "../io/support.ts";
import { built, cliPath, succeed } from "../support/cli.ts";

export const SHORT = { chains: 2, warmup: 8, samples: 6 };

/** Comes before each shell example. A later flag overrides an earlier one, and `sbatch` runs its tasks on the spot. */
export const SHELL_PRELUDE = `set -e -o pipefail
neyman() {
  case "$*" in
    *--help*) ;;
    "fit "* | "cv "*) set -- "$1" --chains ${SHORT.chains} "\${@:2}" --warmup ${SHORT.warmup} --samples ${SHORT.samples} --force ;;
    "resume "*--samples*) set -- "$@" --samples ${2 * SHORT.samples} ;;
    "simulate "* | "predict "* | "merge "*) set -- "$@" --force ;;
  esac
  "${process.execPath}" "${cliPath}" "$@"
}
npx() { "$@"; }
sbatch() { neyman resume "$(dirname "\${@: -1}")"; }
`;

const PACKAGE = `import * as library from "LIBRARY";
export * from "LIBRARY";
const shorten = (config) => ({ ...config, ...${JSON.stringify(SHORT)} });
export const fit = (data, config, ...rest) => library.fit(data, shorten(config), ...rest);
export const cv = (data, config, ...rest) => library.cv(data, shorten(config), ...rest);
export const writeResults = (result, folder) => library.writeResults(result, folder, { force: true });
globalThis.data = globalThis.points = await library.readPath("points.csv");
`.replaceAll("LIBRARY", pathToFileURL(join(built, "node.js")).href);

function csv(columns) {
  return [...csvChunks(columns)].join("");
}

function datesOf(days) {
  return Array.from(days, (day) => new Date(Date.UTC(2020, 0, 1) + day * 86_400_000).toISOString());
}

function inputFiles() {
  const { x, y } = simulate({ eventRate: 8, backgroundRate: 60 });
  const { neuron, time } = simulate({ model: "sequences", neurons: 20, duration: 30 });
  const releases = simulate({ model: "documents", documents: 200, authors: 8, words: 200 });
  const square = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
    [0, 0],
  ];
  return {
    "points.csv": csv({ x, y }),
    "points.csv.gz": gzipSync(csv({ x, y })),
    "cells.csv": csv({ x, y }),
    "sites.csv": csv({ x: [0.2, 0.7], y: [0.5, 0.1] }),
    "quakes.csv": csv({ time: datesOf(x.map((value) => 30 * value)), latitude: y, longitude: x }),
    "spikes.csv": csv({ neuron, time }),
    "releases.csv": csv({ date: datesOf(releases.time), author: releases.author, text: releases.text }),
    "survey.xlsx": xlsx({ "Plot 2": [["east", "north"], ...Array.from(x, (east, row) => [east, y[row]])] }),
    "coast.geojson": JSON.stringify({ type: "Polygon", coordinates: [square] }),
  };
}

/** Fills the folder, and fits `points.csv` into `fit`. */
export function makeWorkspace(folder) {
  const module = join(folder, "node_modules", "neyman-scott");
  mkdirSync(module, { recursive: true });
  writeFileSync(join(module, "index.js"), PACKAGE);
  const exports = { ".": "./index.js", "./node": "./index.js" };
  writeFileSync(join(module, "package.json"), JSON.stringify({ type: "module", exports }));
  for (const [name, content] of Object.entries(inputFiles())) writeFileSync(join(folder, name), content);
  const flags = Object.entries(SHORT).flatMap(([key, value]) => [`--${key}`, value]);
  succeed(folder, ["fit", "points.csv", "--out", "fit", "--no-report", ...flags]);
}
