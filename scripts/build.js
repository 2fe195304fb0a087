// Builds the package into dist: the library for browsers and for Node, the command, its worker, and the types.
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { bundle, root } from "./bundle.js";

const dist = join(root, "dist");
await bundle({ index: "src/index.ts", node: "src/node.ts", cli: "src/cli/main.ts" }, dist);
chmodSync(join(dist, "cli.js"), 0o755);
const compiler = join(root, "node_modules", "typescript", "bin", "tsc");
execFileSync(process.execPath, [compiler, "--project", join(root, "scripts", "tsconfig.types.json")], {
  stdio: "inherit",
});
