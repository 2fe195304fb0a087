// Runs the command as users do. It is built once for each state of the sources, whichever test file asks first.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { bundle, root } from "../../scripts/bundle.js";

const STALE_MILLISECONDS = 3_600_000;

function sourceHash() {
  const hash = createHash("sha1");
  for (const folder of ["src", "shaders", "scripts"].map((name) => join(root, name)).filter(existsSync)) {
    for (const name of readdirSync(folder, { recursive: true }).sort()) {
      if (statSync(join(folder, name)).isFile()) hash.update(name).update(readFileSync(join(folder, name)));
    }
  }
  return hash.digest("hex").slice(0, 12);
}

async function build() {
  const builds = join(root, ".build", "cli");
  const folder = join(builds, sourceHash());
  if (existsSync(folder)) return folder;
  const aside = `${folder}-${process.pid}`;
  await bundle({ node: "src/node.ts", cli: "src/cli/main.ts" }, aside);
  if (existsSync(folder)) rmSync(aside, { recursive: true });
  else renameSync(aside, folder);
  for (const path of readdirSync(builds).map((name) => join(builds, name))) {
    const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    if (Date.now() - changed > STALE_MILLISECONDS) rmSync(path, { recursive: true, force: true });
  }
  return folder;
}

/** The folder with `cli.js` and the Node library, `node.js`. */
export const built = await build();
export const cliPath = join(built, "cli.js");

/** Runs `neyman` to its end: `{ status, stdout, stderr }`. The options are those of `spawnSync`, such as `cwd` and `input`. */
export function neyman(words, options = {}) {
  return spawnSync(process.execPath, [cliPath, ...words.map(String)], {
    encoding: "utf8",
    timeout: 240_000,
    ...options,
  });
}

/** Starts `neyman`: `{ child, ended }`, where `ended` resolves to `{ status, signal, stderr }`. */
export function startNeyman(words, options = {}) {
  const child = spawn(process.execPath, [cliPath, ...words.map(String)], {
    stdio: ["ignore", "ignore", "pipe"],
    ...options,
  });
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    stderr += chunk;
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  return {
    child,
    ended: new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, stderr }))),
  };
}

/** An empty folder that is removed when the calling test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "neyman-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
