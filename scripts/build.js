// Builds the package into dist: the library for browsers and for Node, the command, its worker, the types and the schema.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bundle, root } from "./bundle.js";
import { publicTypes } from "./public-types.js";

const dist = join(root, "dist");

function node(...words) {
  return execFileSync(process.execPath, words, { stdio: ["ignore", "pipe", "inherit"], encoding: "utf8" });
}

function writeTypes() {
  const all = join(dist, "all-types");
  const project = join(root, "scripts", "tsconfig.types.json");
  node(join(root, "node_modules", "typescript", "bin", "tsc"), "--project", project, "--outDir", all);
  for (const [name, text] of publicTypes(all, ["index.d.ts", "node.d.ts"])) {
    const path = join(dist, "types", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  rmSync(all, { recursive: true });
}

await bundle({ index: "src/index.ts", node: "src/node.ts", cli: "src/cli/main.ts" }, dist);
chmodSync(join(dist, "cli.js"), 0o755);
writeFileSync(join(dist, "config.schema.json"), node(join(dist, "cli.js"), "schema"));
writeTypes();
