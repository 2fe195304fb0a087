// `npm start`: fits the places of a week of Southern California's earthquakes, into the folder "fit".
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
/** The catalogue's code for the Southern California Seismic Network. */
const NETWORK = "ci";

const catalogue = join(root, "node_modules", "vega-datasets", "data", "earthquakes.json");
const rows = JSON.parse(readFileSync(catalogue, "utf8"))
  .features.filter(({ properties }) => properties.net === NETWORK && properties.type === "earthquake")
  .map(({ geometry }) => `${geometry.coordinates.slice(0, 2)}\n`);
const data = join(root, ".build", "california.csv");
mkdirSync(dirname(data), { recursive: true });
writeFileSync(data, `longitude,latitude\n${rows.join("")}`);

const cli = join(root, "dist", "cli.js");
// `npm ci` has built it, unless its scripts were turned off.
if (!existsSync(cli)) execFileSync(process.execPath, [join(root, "scripts", "build.js")], { stdio: "inherit" });
const words = [cli, "fit", data, "--out", "fit", "--force", ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, words, { stdio: "inherit" }).status ?? 1;
