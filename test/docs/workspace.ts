// A folder in which the manual's examples run as in a built clone, but with short chains.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/bundle.js";
import { built, cliPath } from "../support/cli.ts";
import { sharedPath } from "../support/shared-data.ts";

export const SHORT = { chains: 2, warmup: 8, samples: 6 };

/**
 * Comes before each shell example. A later flag overrides an earlier one. `sbatch` runs the tasks of its script on the
 * spot, and npm keeps to the folder and off the network.
 */
export const SHELL_PRELUDE = `set -e -o pipefail
short=(--warmup ${SHORT.warmup} --samples ${SHORT.samples})
neyman() {
  case "$*" in
    *--help*) ;;
    "fit "*) set -- fit --chains ${SHORT.chains} "\${@:2}" "\${short[@]}" ;;
    "cv "*) set -- "$@" "\${short[@]}" --folds 2 ;;
    "resume "*--samples*) set -- "$@" --samples ${2 * SHORT.samples} ;;
    "resume "*--ess*) set -- "$@" --max-sweeps ${4 * SHORT.warmup} ;;
    doctor) set -- doctor --points 1000 ;;
  esac
  "${process.execPath}" "${cliPath}" "$@"
}
sbatch() {
  local script="\${@: -1}"
  for task in $(seq "$(sed -n 's/^#SBATCH --array=1-//p' "$script")"); do SLURM_ARRAY_TASK_ID=$task sh "$script"; done
}
npm() {
  [[ "$1" != start ]] || set -- start -- --chains ${SHORT.chains} "\${short[@]}"
  npm_config_prefix="$PWD/global" npm_config_offline=true npm_config_audit=false command npm "$@"
  [[ "$1" != link ]] || global/bin/neyman --version
}
`;

/** Stands in for the package. */
const PACKAGE = `import * as library from "LIBRARY";
export * from "LIBRARY";
const shorten = (config) => ({ ...config, ...${JSON.stringify(SHORT)}, folds: 2 });
export const fit = (data, config, ...rest) => library.fit(data, shorten(config), ...rest);
export const cv = (data, config, ...rest) => library.cv(data, shorten(config), ...rest);
export class LiveChain extends library.LiveChain {
  constructor(data, config) {
    super(data, shorten(config));
  }
}
`.replaceAll("LIBRARY", pathToFileURL(join(built, "node.js")).href);

/** Where a workspace's scripts run. */
export const PROJECT = "project";

/** The real files of the guide, each with its folder among the public data. */
const PUBLIC_FILES = {
  "redwood.csv": "trees",
  "bei.csv": "trees",
  "elev.asc": "trees",
  "grad.asc": "trees",
  "fgfr1.csv": "smlm-blinking",
  "songbird_spikes.txt": "songbird-hvc",
  "2013-q1.csv": "congress-press",
};

/** Copies in the public files that an example names. Without them its test is skipped. */
export function addPublicFiles(context, code, folder) {
  for (const [name, set] of Object.entries(PUBLIC_FILES))
    if (code.includes(name)) cpSync(sharedPath(context, "data", set, name), join(folder, name), { dereference: true });
}

/** The folder holds no data but those that a clone has, so an example must make its input or name a public file. */
export function makeWorkspace(folder) {
  for (const path of ["scripts", "node_modules", "global/lib", PROJECT])
    mkdirSync(join(folder, path), { recursive: true });
  for (const path of ["package.json", "scripts/start.js"]) cpSync(join(root, path), join(folder, path));
  symlinkSync(join(root, "node_modules", "vega-datasets"), join(folder, "node_modules", "vega-datasets"));
  symlinkSync(built, join(folder, "dist"));
  const files = {
    "scripts/build.js": "",
    [`${PROJECT}/index.js`]: PACKAGE,
    [`${PROJECT}/package.json`]: JSON.stringify({ name: "neyman-scott", type: "module", exports: "./index.js" }),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
}
