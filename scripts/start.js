// `npm start`: fits the week of earthquakes in the vega-datasets package, into the folder "fit".
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { root } from "./bundle.js";

const data = join(root, "node_modules", "vega-datasets", "data", "earthquakes.json");
const words = [join(root, "dist", "cli.js"), "fit", data, "--out", "fit", "--force", ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, words, { stdio: "inherit" }).status ?? 1;
