// Each package is installed and tested from a copy outside the checkout, against the command that the suite builds.
import { spawnSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/bundle.js";
import { blocksOf } from "../docs/pages.ts";
import { cliPath, scratch } from "../support/cli.ts";

/** The first program that can run `words`. Without one the calling test is skipped, or fails when CI is set. */
export function findProgram(context, programs, words, what) {
  const found = programs.find((program) => spawnSync(program, words).status === 0);
  if (found) return found;
  if (process.env.CI) throw new Error(`CI needs ${what}.`);
  return context.skip(`needs ${what}`);
}

/** A scratch folder with a copy of a package in `source`, and a function that runs a program there and gives its output. */
export function packageCopy(language) {
  const cwd = scratch();
  cpSync(join(root, "bindings", language), join(cwd, "source"), { recursive: true });
  const run = (program, words, variables = {}) => {
    const env = { ...process.env, NEYMAN: cliPath, LC_ALL: "C.UTF-8", ...variables };
    const { status, stdout, stderr } = spawnSync(program, words, { cwd, env, encoding: "utf8", timeout: 280_000 });
    if (status !== 0) throw new Error(`${program} ${words.join(" ")} ended with ${status}:\n${stdout}\n${stderr}`);
    return stdout;
  };
  return { cwd, run };
}

/** The manual's examples in a language, and a stand-in for the command that shortens their chains. */
export function manualExamples(language, cwd) {
  const blocks = blocksOf("docs/guide/python-and-r.md").filter((block) => block.language === language);
  const shorten = '[ "$1" != fit ] || set -- "$@" --chains 2 --warmup 8 --samples 6';
  const NEYMAN = join(cwd, "short-neyman");
  writeFileSync(NEYMAN, `#!/bin/sh\n${shorten}\nexec "${process.execPath}" "${cliPath}" "$@"\n`, { mode: 0o755 });
  return { code: blocks.map(({ code }) => code).join("\n"), NEYMAN };
}
