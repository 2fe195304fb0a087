// The reference pages and the JSON Schema keep step with the code.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv";
import { describe, expect, it } from "vitest";
import { root } from "../../scripts/bundle.js";
import { optionsPage, PAGE, WRITE_COMMAND } from "../../scripts/reference/page.ts";
import { parseJsonConfig } from "../../src/io/json-config.ts";
import { settingsOfFormat } from "../../src/migrations/settings.ts";
import { MODELS } from "../../src/models/index.ts";
import { PPSEQ_KEYS } from "../../src/models/sequences/ppseq.ts";
import * as library from "../../src/node.ts";
import { configSchema, flagOf } from "../../src/problem/config.ts";
import { savedSettings } from "../../src/results/files.ts";
import { succeed } from "../support/cli.ts";
import { blocksOf, pages, proseOf, read, rowsOf } from "./pages.ts";

/** Its commands are the benchmarks', which have flags of their own. */
const MEASUREMENTS = "docs/measurements.md";
/** Of sbatch and Apptainer. */
const OTHER_PROGRAMS_FLAGS = ["--gpus", "--mem-per-gpu", "--nv"];

const schema = JSON.parse(succeed(root, ["schema"]).stdout);

/** The names of a module's exports, types included. */
function exportsOf(path) {
  const statements = readFileSync(path, "utf8").matchAll(
    /^export (?:type )?(?:\{([^}]*)\}|\* as (\w+)|\*) from "(.*)"/gm,
  );
  return [...statements].flatMap(
    ([, list, namespace, from]) =>
      (list ?? namespace)?.replace(/\btype /g, "").match(/\w+/g) ?? exportsOf(join(dirname(path), from)),
  );
}

it(`has a current page of options; write it again with: ${WRITE_COMMAND}`, () => {
  expect(read(PAGE)).toBe(optionsPage());
});

it("has every command and every key on the page of options", () => {
  const commands = succeed(root, ["--help"])
    .stdout.split("Commands:")[1]
    .split("\n\n")[0]
    .match(/(?<=^ {2})\w+/gm);
  expect([...read(PAGE).match(/(?<=^## neyman )\w+/gm), "help"]).toEqual(commands);
  const keys = Object.keys(configSchema.shape).filter((key) => key !== "$schema");
  expect(keys.filter((key) => !read(PAGE).includes(`\n- \`${flagOf(key)}`))).toEqual([]);
});

it("has every key of PPSeq.jl", () => {
  const listed = rowsOf("docs/reference/ppseq.md", /^PPSeq/).flatMap(({ names }) => names);
  expect(listed.toSorted()).toEqual(PPSEQ_KEYS.toSorted());
});

it("names no flag that the commands lack", () => {
  const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];
  const known = new Set([...flagsIn(read(PAGE)), "--help", "--help-all", "--version", ...OTHER_PROGRAMS_FLAGS]);
  const isKnown = (flag) => known.has(flag) || known.has(flag.replace("--no-", "--"));
  expect(
    pages
      .filter((page) => page !== MEASUREMENTS)
      .flatMap((page) => flagsIn(read(page)))
      .filter((flag) => !isKnown(flag)),
  ).toEqual([]);
});

it("says what makes a config of format 1 keep its model", () => {
  const text = proseOf("docs/reference/results.md");
  for (const model of MODELS.map(({ definition }) => definition.name)) {
    const { model: _, ...settings } = settingsOfFormat(1, { model });
    for (const [key, value] of Object.entries(settings))
      expect(text).toContain(`\`"${key}": ${JSON.stringify(value)}\``);
  }
});

it("docs/reference/api.md has every export and no other", () => {
  const exported = exportsOf(join(root, "src", "node.ts"));
  expect(exported).toEqual(expect.arrayContaining(Object.keys(library)));
  expect(new Set(rowsOf("docs/reference/api.md", /^Export$/).flatMap(({ names }) => names))).toEqual(new Set(exported));
});

it("docs/method/theory.md has every function of the theory", () => {
  const text = [proseOf("docs/method/theory.md"), ...blocksOf("docs/method/theory.md").map(({ code }) => code)].join();
  expect(Object.keys(library.theory).filter((name) => !text.includes(`${name}(`))).toEqual([]);
});

describe("the JSON Schema", () => {
  const validate = new Ajv({ strict: false }).compile(schema);
  const configs = pages.flatMap(blocksOf).filter(({ language }) => /^jsonc?$/.test(language));

  it.each(configs)("accepts the config at $place", ({ code, place }) => {
    expect(validate(parseJsonConfig(code, place)), JSON.stringify(validate.errors)).toBe(true);
  });

  it("accepts the config that a fit saves", async () => {
    const { config } = await library.fit(library.simulate(), { chains: 1, warmup: 2, samples: 2 });
    expect(validate(savedSettings(config)), JSON.stringify(validate.errors)).toBe(true);
  });

  it.for([
    { window: "coast.geojson", masks: "masks.json", templates: "templates.csv", vocabulary: "words.txt" },
    { window: { polygon: "coast.geojson" }, background: { grid: "people.csv" } },
    { num_sequence_types: 2, max_sequence_length: "Inf", split_merge_window: null },
  ])("accepts %j", (config) => expect(validate(config)).toBe(true));

  it.for([{ chain: 2 }, { chains: "two.json" }, { background: "smoth" }, { eventRate: { shape: 1 } }, { max_warp: 0 }])(
    "refuses %j",
    (config) => expect(validate(config)).toBe(false),
  );
});
