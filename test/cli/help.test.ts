// What the command line says: its two lengths of help, flags in its messages, and the notices of its bundle.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { inFlagWords } from "../../src/cli/flag-words.ts";
import { configSchema, flagOf } from "../../src/problem/config.ts";
import { built, neyman, scratchWithPoints } from "../support/cli.ts";

function flagsIn(...words) {
  const { status, stdout } = neyman(words);
  expect(status).toBe(0);
  return [...stdout.matchAll(/^ {2}(?:-h, )?(--[a-z-]+)/gm)].map(([, flag]) => flag);
}

it("shows the common flags with --help, and all with --help-all", () => {
  const common = flagsIn("fit", "--help");
  expect(common).toEqual(expect.arrayContaining(["--out", "--coords", "--window", "--help-all"]));
  expect(common.length).toBeLessThanOrEqual(15);
  const keys = Object.keys(configSchema.shape).filter((key) => key !== "$schema");
  expect(flagsIn("cv", "--help-all")).toEqual(expect.arrayContaining(keys.map(flagOf)));
  expect(flagsIn("fit", "--help-all")).toEqual(expect.arrayContaining([...common, "--sampler", "--delimiter"]));
});

it.each([
  ['To leave such rows out, set "outside": "drop".', "To leave such rows out, pass --outside drop."],
  ['If not, set "geographic": false.', "If not, pass --no-geographic."],
  ['"types" is 2, but the templates have 3.', "--types is 2, but the templates have 3."],
  ['Give either "text" or "counts", not both.', "Give either --text or --counts, not both."],
  ['"holdOut.patch" is too small.', '"patch" in --hold-out is too small.'],
  ['as in "background": {"rhythm": {"period": 24}}.', `as in --background '{"rhythm": {"period": 24}}'.`],
  ['a.csv, row 2: column "time" holds "seed", which is not a number.'],
  ['a.csv has no column "eventRate". Its columns are "types", "sampleRate", "window".'],
])("names flags, and leaves columns alone: %s", (message, expected = message) => {
  expect(inFlagWords(message)).toBe(expected);
});

it("names the flag in an error, unless the fault is in a config file", () => {
  const cwd = scratchWithPoints();
  writeFileSync(join(cwd, "c.json"), '{"eventRate": -1}');
  const refusal = (...words) => neyman(["fit", "points.csv", "--out", "fit", ...words], { cwd }).stderr;
  expect(refusal("--window", "0:0.1,0:0.1")).toContain("--outside drop");
  expect(refusal("--config", "c.json")).toContain('c.json: "eventRate" is -1');
});

it("gives the notices of packages that are inlined in others, in the report, or as data", () => {
  const notices = readFileSync(join(built, "THIRD-PARTY-LICENSES.txt"), "utf8");
  for (const name of ["splaytree", "interval-tree-1d", "world-atlas", "d3-geo", "fft.js", "h5wasm-plugins"]) {
    expect(notices).toMatch(new RegExp(`^${name} \\d`, "m"));
  }
  for (const holder of ["Alexander Milevski", "Mikola Lysenko", "Michael Bostock"]) expect(notices).toContain(holder);
});
