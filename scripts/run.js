// Runs a TypeScript file as the package would ship it: `node scripts/run.js [node flags] FILE [arguments]`.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { bundle, root } from "./bundle.js";

const words = process.argv.slice(2);
const position = words.findIndex((word) => !word.startsWith("-"));
const outDir = join(root, ".build", `run-${process.pid}`);
try {
  await bundle({ main: resolve(words[position]) }, outDir);
  const command = words.with(position, join(outDir, "main.js"));
  process.exitCode = spawnSync(process.execPath, command, { stdio: "inherit" }).status ?? 1;
} finally {
  rmSync(outDir, { recursive: true, force: true });
}
