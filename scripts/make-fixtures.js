// Stores a results folder and an unfinished checkpoint of the present format version, for each model, which every
// later release must open: `npm run build && node scripts/make-fixtures.js [FOLDER]`. Run it once for each version.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { root } from "./bundle.js";

const FORMAT_VERSION = 1;
const SIMULATIONS = {
  gaussian: ["--window", "0:0.15,0:1"],
  sequences: [
    "--types",
    "1",
    "--neurons",
    "8",
    "--duration",
    "10",
    "--event-rate",
    "0.5",
    "--background-rate",
    "5",
    "--weight-shape",
    "20",
    "--weight-rate",
    "1",
  ],
  documents: ["--documents", "60", "--authors", "5", "--words", "40", "--document-length", "6"],
};

const folder = resolve(process.argv[2] ?? join(root, "test", "fixtures", `format-${FORMAT_VERSION}`));
if (existsSync(folder)) throw new Error(`${folder} exists, and stored fixtures are never made again.`);

mkdirSync(folder, { recursive: true });
// The stored data are known by their hash, so Git must not convert their line ends.
writeFileSync(join(folder, ".gitattributes"), "* -text\n");

for (const [model, settings] of Object.entries(SIMULATIONS)) {
  const cwd = join(folder, model);
  const neyman = (words, input) =>
    execFileSync(process.execPath, [join(root, "dist", "cli.js"), ...words, "--quiet"], { cwd, input, stdio: "pipe" });
  mkdirSync(cwd, { recursive: true });
  // Piped data are kept in the checkpoint, which therefore names no path of this machine.
  const data = neyman(["simulate", "--model", model, "--out", "-", ...settings]);
  const schedule = ["--chains", "2", "--warmup", "20", "--samples", "4", "--backend", "cpu"];
  const types = model === "sequences" ? ["--types", "1"] : [];
  neyman(["fit", "-", "--out", ".", "--model", model, "--save-draws", "--no-report", ...schedule, ...types], data);
  // This is the state of an extension that was killed before its first checkpoint.
  const path = join(cwd, "checkpoint", "run.json");
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  if (manifest.formatVersion !== FORMAT_VERSION) throw new Error(`The build writes format ${manifest.formatVersion}.`);
  manifest.settings.samples = 8;
  writeFileSync(path, `${JSON.stringify(manifest, null, 2)}\n`);
}
