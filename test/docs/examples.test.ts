// Runs the manual's examples with short chains, each page's in order in a folder of its own.
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { root } from "../../scripts/bundle.js";
import { parseJsonConfig } from "../../src/io/json-config.ts";
import { parseConfig } from "../../src/problem/config.ts";
import { succeed, until } from "../support/cli.ts";
import { describeOnOneAdapter } from "../support/gpu.ts";
import { readCsv, readJson } from "../support/results.ts";
import { blocksOf, pages } from "./pages.ts";
import { addPublicFiles, makeWorkspace, PROJECT, SHELL_PRELUDE, SHORT } from "./workspace.ts";

const home = mkdtempSync(join(tmpdir(), "neyman-docs-"));
afterAll(() => rmSync(home, { recursive: true, force: true }));

/**
 * The commands that are run elsewhere: the first two by .ci/run, the demo below, packing and installing by
 * test/package/install.test.ts, and benchmarks by hand.
 */
const RUN_ELSEWHERE = /^npm (ci|test|run demo|pack|install \S+|run bench.*)$/;

/** What `npm test` says of this package must not reach another npm. */
function environment() {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));
}

function run(cwd, command, ...words) {
  const options = { cwd, env: environment(), encoding: "utf8", timeout: 240_000 };
  const { status, stdout, stderr } = spawnSync(command, words, options);
  expect(status, stderr).toBe(0);
  return stdout;
}

function commandsOf({ code }) {
  const lines = code.replaceAll("\\\n", " ").split("\n");
  return lines.map((line) => line.replace(/(^| )#.*/, "").trim()).filter((line) => line !== "");
}

function runCommands(block, cwd) {
  const commands = commandsOf(block).filter((command) => !RUN_ELSEWHERE.test(command));
  run(cwd, "bash", "-c", SHELL_PRELUDE + commands.join("\n"));
}

function runScript({ code }, cwd) {
  writeFileSync(join(cwd, PROJECT, "example.js"), code);
  run(join(cwd, PROJECT), process.execPath, "example.js");
}

const RUNNERS = {
  sh: runCommands,
  js: runScript,
  json: ({ code, place }) => parseConfig(parseJsonConfig(code, place), place),
};

/** The commands of the measurements take hours. */
const examplePages = pages.filter((page) => page !== "docs/measurements.md");
const shellCommands = examplePages
  .flatMap(blocksOf)
  .filter(({ language }) => language === "sh")
  .flatMap(commandsOf);

for (const page of examplePages) {
  const blocks = blocksOf(page).filter(({ language }) => language in RUNNERS);
  if (blocks.length === 0) continue;
  describe(page, () => {
    const cwd = join(home, page);
    beforeAll(() => makeWorkspace(cwd));
    for (const block of blocks) {
      const check = () =>
        it(block.place, (context) => {
          addPublicFiles(context, block.code, cwd);
          RUNNERS[block.language](block, cwd);
        });
      if (/neyman doctor|backend:? "?gpu/.test(block.code)) describeOnOneAdapter("the GPU", check);
      else check();
    }
  });
}

it("has no example in a language that nothing here runs", () => {
  const known = [...Object.keys(RUNNERS), "r", "python", "text", "bibtex"];
  expect(examplePages.flatMap(blocksOf).filter(({ language }) => !known.includes(language))).toEqual([]);
});

it("never writes to one place twice, so that all pages can be followed in one folder", () => {
  const outputs = shellCommands.flatMap((command) => /^neyman (?!merge).*--out (\S+)/.exec(command)?.[1] ?? []);
  expect(outputs.length).toBeGreaterThan(10);
  expect(["fit", ...outputs].filter((output, at, all) => all.indexOf(output) < at)).toEqual([]);
});

it("installs the file that npm pack writes", () => {
  const { name, version } = readJson(root, "package.json");
  expect(shellCommands.join("\n").match(/[\w.-]+\.tgz/g)).toEqual([`${name}-${version}.tgz`]);
});

it("serves the demo with npm run demo", async () => {
  const server = spawn("npm", ["run", "demo"], { cwd: root, env: { ...environment(), NO_COLOR: "1" }, detached: true });
  onTestFinished(() => void process.kill(-server.pid));
  let output = "";
  server.stdout.on("data", (chunk) => {
    output += chunk;
  });
  const address = () => /http:\/\/localhost:\d+\//.exec(output)?.[0];
  await until(address, "the demo's address was printed", 60);
  expect(await (await fetch(address())).text()).toContain("<title>neyman-scott");
});

describe("the lines that load results", () => {
  beforeAll(() => {
    const flags = Object.entries(SHORT).flatMap(([key, value]) => [`--${key}`, value]);
    succeed(home, ["simulate", "--out", "points.csv"]);
    succeed(home, ["fit", "points.csv", "--out", "fit", "--no-report", ...flags]);
  });

  function load(context, language, [command, flag], probe, check) {
    if (spawnSync(command, [flag, probe]).status !== 0 && !process.env.CI) context.skip(`needs ${command}: ${probe}`);
    const { code } = blocksOf("docs/reference/results.md").find((block) => block.language === language);
    expect(code.trim().split("\n")).toHaveLength(2);
    return run(home, command, flag, code + check)
      .trim()
      .split(/\s+/)
      .map(Number);
  }

  it("give R's posterior the chains", (context) => {
    const check =
      "cat(posterior::nchains(draws), posterior::niterations(draws), sum(draws$clusters[draws$.chain == 2]))";
    const second = readCsv(home, "fit", "trace.csv").filter(({ chain }) => chain === "2");
    const total = second.reduce((sum, { clusters }) => sum + Number(clusters), 0);
    expect(load(context, "r", ["Rscript", "-e"], "library(posterior)", check)).toEqual([
      SHORT.chains,
      SHORT.samples,
      total,
    ]);
  });

  it("give pandas the labels", (context) => {
    const labels = readCsv(home, "fit", "points.csv").map(({ cluster }) => Number(cluster));
    expect(load(context, "python", ["/usr/bin/python3", "-c"], "import pandas", "print(*points.cluster)")).toEqual(
      labels,
    );
  });
});
